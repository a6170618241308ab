// sextet --bench: what to measure, and the report.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { cpus } from 'node:os';
import { ALPHABETS } from '../../base/alphabets.js';
import { availableCodecs } from '../../codecs/registry.js';
import type { Settings } from '../../format/options.js';
import type { Arguments } from '../arguments.js';
import { decodeFile } from '../decoding/decode-file.js';
import { pathOf } from '../file-names.js';
import { CHUNK_SIZE, openInput } from '../input.js';
import { openOutput } from '../output.js';
import { showStatus } from '../progress.js';
import { measureCodecs, type Measured } from './throughput.js';

const IN_CACHE = 2 ** 16;
const OUT_OF_CACHE = 2 ** 26;

interface Report extends Measured {
  cpu: string;
  node: string;
  unit: 'GB/s';
  format: Pick<Settings, 'alphabet' | 'padding' | 'lineLength' | 'lineEnding' | 'decoding'>;
  /** Only without a file. */
  outOfCache: Measured | undefined;
}

/** With -d, the file holds text, and the data is what that decodes to. */
async function readData(args: Arguments, settings: Settings): Promise<Buffer> {
  const input = openInput(pathOf(args, 'file'));
  const pieces: Buffer[] = [];
  const write = (bytes: Uint8Array, length: number): unknown =>
    pieces.push(Buffer.from(bytes.subarray(0, length)));
  const chunk = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  if (args.decode) await decodeFile(settings, args, input, { write });
  else for (let count; (count = await input.read(chunk, 0)) > 0;) write(chunk, count);
  const data = Buffer.concat(pieces);
  if (data.length === 0) throw new Error(`${args.file}: there is no data to measure`);
  return data;
}

function sizeName(bytes: number): string {
  if (bytes < 2 ** 10) return `${bytes} B`;
  const [unit, name] = bytes < 2 ** 20 ? [2 ** 10, 'KiB'] : [2 ** 20, 'MiB'];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}

function formatName({
  alphabet,
  padding,
  lineLength,
  lineEnding,
  decoding,
}: Report['format']): string {
  const lines = `${lineLength} columns with ${lineEnding === '\n' ? 'LF' : 'CRLF'}`;
  const parts = [padding ? 'padded' : 'unpadded', lineLength > 0 ? lines : 'one line'];
  return `${alphabet} alphabet, ${parts.join(', ')}, ${decoding} decoding`;
}

function tableOf({ bytes, results }: Measured, place = ''): string[] {
  const row = (name: string, encode: string, decode: string): string =>
    name.padEnd(8) + encode.padStart(9) + decode.padStart(9);
  const figure = (speed: number): string => speed.toFixed(speed < 1 ? 2 : 1);
  return [
    `At ${sizeName(bytes)}${place}:`,
    row('codec', 'encode', 'decode'),
    ...results.map(({ name, encode, decode }) => row(name, figure(encode), figure(decode))),
    '',
  ];
}

function tabulate(report: Report): string {
  const { cpu, node, format, outOfCache } = report;
  return [
    `GB/s of binary data, buffer to buffer (${cpu}, Node ${node})`,
    formatName(format),
    '',
    ...tableOf(report, outOfCache && ', in the cache'),
    ...(outOfCache ? tableOf(outOfCache, ', out of the cache') : []),
    'Buffer encodes to a string, decodes from one, and neither wraps nor validates.',
    '',
  ].join('\n');
}

export async function runBench(args: Arguments, given: Settings): Promise<void> {
  // Only a width that was asked for counts here.
  const settings = args.wrap === undefined && !args.mime ? { ...given, lineLength: 0 } : given;
  const codecs = settings.codec ? [settings.codec] : availableCodecs();
  const hasFile = args.file !== undefined;
  const data = hasFile ? await readData(args, given) : randomBytes(IN_CACHE);
  const measure = (bytes: Buffer): Measured =>
    measureCodecs(bytes, settings, codecs, (share) =>
      showStatus(`measuring at ${sizeName(bytes.length)} (${Math.floor(share * 100)}%)`),
    );
  const { alphabet, padding, lineLength, lineEnding, decoding } = settings;
  const name = Object.entries(ALPHABETS).find(([, symbols]) => symbols === alphabet)?.[0];
  const report: Report = {
    cpu: cpus()[0]?.model ?? process.arch,
    node: process.version,
    unit: 'GB/s',
    format: { alphabet: name ?? alphabet, padding, lineLength, lineEnding, decoding },
    ...measure(data),
    outOfCache: hasFile ? undefined : measure(randomBytes(OUT_OF_CACHE)),
  };
  showStatus();
  const text = Buffer.from(args.json ? `${JSON.stringify(report, null, 2)}\n` : tabulate(report));
  const output = openOutput(pathOf(args, 'output'));
  try {
    output.write(text, text.length);
    output.commit();
  } finally {
    output.discard();
  }
}
