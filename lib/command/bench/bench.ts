// `sextet --bench`: decides what to measure, and writes the report. command.ts calls `runBench`.
//
// The benchmark has two parts. codecs.ts times each codec (an implementation of Base64, such as the
// one for AVX2) from one buffer to another. calls.ts times "whole calls": `encode` and `decode` as
// a program uses them, with strings, allocation and garbage collection.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { availableParallelism, cpus } from 'node:os';
import manifest from '../../../package.json' with { type: 'json' };
import { ALPHABETS } from '../../base/alphabets.js';
import { availableCodecs, codecFor } from '../../codecs/registry.js';
import type { Settings } from '../../format/options.js';
import type { Arguments } from '../arguments.js';
import { decodeInput } from '../decoding/decode-input.js';
import { pathOf } from '../file-names.js';
import { READ_BYTES, openInput } from '../input.js';
import { openCommandOutput } from '../output.js';
import { showStatus } from '../progress.js';
import { measureCalls, threadsInUse } from './calls.js';
import { measureCodecs } from './codecs.js';
import { tabulate, type Report } from './report.js';
import { readSize, sizeName } from './sizes.js';

/** The default sizes in bytes for codecs: 64 KiB fits in the CPU's cache, and 64 MiB does not. */
const CODEC_SIZES = [2 ** 16, 2 ** 26];

/**
 * The default sizes in bytes for whole calls. They lie on each side of 1 MB, where Node starts to
 * make strings outside V8's heap.
 */
const CALL_SIZES = [2 ** 18, 2 ** 22];

/**
 * Reads the whole of FILE, as the binary data to measure. With -d the file holds Base64, and the
 * data is what that decodes to.
 */
async function readData(args: Arguments, settings: Settings): Promise<Buffer> {
  const input = await openInput(pathOf(args, 'file'));
  const pieces: Buffer[] = [];
  const write = (bytes: Uint8Array, length: number): unknown =>
    pieces.push(Buffer.from(bytes.subarray(0, length)));
  const chunk = Buffer.allocUnsafeSlow(READ_BYTES);
  if (args.decode) await decodeInput(settings, args, input, { write });
  else for (let count; (count = await input.read(chunk, 0)) > 0;) write(chunk, count);
  const data = Buffer.concat(pieces);
  if (data.length === 0) throw new Error(`${args.file}: there is no data to measure`);
  return data;
}

/** Makes a callback that shows how much of `what` is done, given a share from 0 to 1. */
const showProgress = (what: string) => (share: number) =>
  showStatus(`measuring ${what} (${Math.floor(share * 100)}%)`);

/**
 * Runs both parts of the benchmark. The codecs run on `file` if there is one, and whole calls
 * always run on random bytes.
 */
function measure(args: Arguments, settings: Settings, file: Buffer | undefined): Report {
  const chosenSizes = file ? [file.length] : args.size && [...new Set(args.size.map(readSize))];
  // Only the JSON lists Buffer beside the codecs, for programs that expect that row. The text
  // compares Buffer by whole calls alone, which is fair to it, because it must allocate a string.
  const rows = {
    codecs: settings.codec ? [settings.codec] : availableCodecs(),
    withBuffer: args.json === true,
  };
  const sizes = (chosenSizes ?? CODEC_SIZES).map((bytes) =>
    measureCodecs(
      file ?? randomBytes(bytes),
      settings,
      rows,
      showProgress(`at ${sizeName(bytes)}`),
    ),
  );
  const { alphabet, padding, lineLength, lineEnding, decoding } = settings;
  const name = Object.entries(ALPHABETS).find(([, symbols]) => symbols === alphabet)?.[0];
  return {
    cpu: cpus()[0]?.model ?? process.arch,
    arch: process.arch,
    platform: process.platform,
    cores: availableParallelism(),
    node: process.version,
    version: manifest.version,
    codec: codecFor(settings.codec),
    threads: threadsInUse(settings),
    unit: 'GB/s',
    format: { alphabet: name ?? alphabet, padding, lineLength, lineEnding, decoding },
    ...sizes[0],
    outOfCache: chosenSizes ? undefined : sizes[1],
    sizes,
    ...measureCalls(chosenSizes ?? CALL_SIZES, settings, showProgress('whole calls')),
  };
}

/** Measures the codecs and whole calls, and writes the report as text or JSON. */
export async function runBench(args: Arguments, given: Settings): Promise<void> {
  // The command wraps at 76 columns by default, but the benchmark wraps only under -w or --mime.
  const settings = args.wrap === undefined && !args.mime ? { ...given, lineLength: 0 } : given;
  const report = measure(
    args,
    settings,
    args.file === undefined ? undefined : await readData(args, given),
  );
  showStatus();
  const text = Buffer.from(args.json ? `${JSON.stringify(report, null, 2)}\n` : tabulate(report));
  const output = await openCommandOutput(pathOf(args, 'output'));
  try {
    output.write(text, text.length);
    await output.commit();
  } finally {
    await output.discard();
  }
}
