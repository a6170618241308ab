// `sextet --bench`: decides what to measure, and writes the report. command.ts calls `runBench`.
//
// The benchmark times each codec from one buffer to another. It then times "whole calls", as a program
// makes them, with their allocation and garbage collection: `encode` and `decode`, a server's JSON reply,
// and file to file. measuring/ runs them, jobs/ is the code of their child processes, and showing/ lays
// out the report.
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
import { withOutput } from '../output.js';
import { showStatus } from '../progress.js';
import { measureCalls, measureReplies, threadsInUse } from './measuring/calls.js';
import { measureCodecs } from './measuring/codecs.js';
import { identifyCpu } from './measuring/cpu.js';
import { measureFiles } from './measuring/files.js';
import type { Run } from './measuring/rounds.js';
import type { CodecTable, Report } from './report.js';
import { benchPage } from './showing/bench-page.js';
import { render } from './showing/page.js';
import { readSize, sizeName } from './sizes.js';

/** The default sizes in bytes for codecs: 64 KiB fits in the CPU's cache, and 64 MiB does not. */
const CODEC_SIZES = [2 ** 16, 2 ** 26];

/**
 * The default sizes in bytes for whole calls. They lie on each side of 1 MB, where Node starts to
 * make strings outside V8's heap.
 */
const CALL_SIZES = [2 ** 18, 2 ** 22];

/** The default size in bytes for files, which is large enough that opening them hardly counts. */
const FILE_SIZES = [2 ** 25];

/**
 * Reads the whole of FILE, as the binary data to measure. With -d the file holds Base64, and the
 * data is what that decodes to.
 */
async function readFileToMeasure(args: Arguments, settings: Settings): Promise<Buffer> {
  const input = await openInput(pathOf(args, 0));
  const pieces: Buffer[] = [];
  const write = (bytes: Uint8Array, length: number): unknown =>
    pieces.push(Buffer.from(bytes.subarray(0, length)));
  const chunk = Buffer.allocUnsafeSlow(READ_BYTES);
  if (args.decode) await decodeInput(settings, args, input, { write });
  else for (let count; (count = await input.read(chunk, 0)) > 0;) write(chunk, count);
  input.close();
  const data = Buffer.concat(pieces);
  if (data.length === 0) throw new Error(`${args.operands[0]}: there is no data to measure`);
  return data;
}

/** Makes a callback that shows how much of `what` is done, given a share from 0 to 1. */
const showProgress = (what: string) => (share: number) =>
  showStatus(`measuring ${what} (${Math.floor(share * 100)}%)`);

/**
 * Runs every part of the benchmark, at `chosenSizes` or else the default ones. The codecs run on `file`
 * if there is one, and whole calls always run on random bytes. `isForJson` adds the rows that programs
 * expect and the page leaves out: Buffer beside the codecs, and one thread at the default sizes.
 */
async function measureHost(
  settings: Settings,
  chosenSizes: number[] | undefined,
  file: Buffer | undefined,
  isForJson: boolean,
): Promise<Report> {
  const date = new Date().toISOString();
  const rows = {
    codecs: settings.codec ? [settings.codec] : availableCodecs(),
    withBuffer: isForJson,
  };
  const sizes: CodecTable[] = [];
  for (const bytes of chosenSizes ?? CODEC_SIZES) {
    const onProgress = showProgress(`at ${sizeName(bytes)}`);
    sizes.push(await measureCodecs(file ?? randomBytes(bytes), settings, rows, onProgress));
  }
  const skipped = new Set<string>();
  const runOf = (what: string): Run => ({ settings, skipped, onProgress: showProgress(what) });
  const { alphabet, padding, lineLength, lineEnding, decoding } = settings;
  const name = Object.entries(ALPHABETS).find(([, symbols]) => symbols === alphabet)?.[0];
  return {
    date,
    cpu: cpus()[0]?.model ?? process.arch,
    ...identifyCpu(),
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
    calls: await measureCalls(
      chosenSizes ?? CALL_SIZES,
      isForJson || chosenSizes !== undefined,
      runOf('whole calls'),
    ),
    replies: await measureReplies(chosenSizes ?? CALL_SIZES, runOf('JSON replies')),
    files: await measureFiles(chosenSizes ?? FILE_SIZES, runOf('files')),
    skipped: [...skipped],
  };
}

const jsonOf = (report: Report): string => `${JSON.stringify(report, null, 2)}\n`;

/** Measures the codecs and whole calls, writes the report as text, Markdown or JSON, and saves it if asked. */
export async function runBench(args: Arguments, given: Settings): Promise<void> {
  // The command wraps at 76 columns by default, but the benchmark wraps only under -w or --mime.
  const settings = args.wrap === undefined && !args.mime ? { ...given, lineLength: 0 } : given;
  const file = args.operands.length > 0 ? await readFileToMeasure(args, given) : undefined;
  const sizes = file ? [file.length] : args.size && [...new Set(args.size.map(readSize))];
  const isForJson = args.json === true || args.save !== undefined;
  const measure = (): Promise<Report> =>
    measureHost(settings, sizes, file, isForJson).finally(showStatus);
  const measureAndSave = (): Promise<Report> =>
    withOutput(pathOf(args, 'save'), async (write) => {
      const report = await measure();
      write(jsonOf(report));
      return report;
    });
  // The files are opened first, so that a bad name does not cost a whole run.
  await withOutput(pathOf(args, 'output'), async (write) => {
    const report = await (args.save === undefined ? measure() : measureAndSave());
    write(args.json ? jsonOf(report) : render(benchPage(report), args.markdown));
  });
}
