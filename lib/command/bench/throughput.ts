// sextet --bench: each codec from one buffer to another, so that no allocation is measured.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { cpus } from 'node:os';
import type { CodecName } from '../codecs/kernel.js';
import { standard } from '../scheme/presets.js';

const SIZE = 64 * 1024;
const ROUNDS = 25;
const ROUND_MILLISECONDS = 5;

export interface Report {
  cpu: string;
  node: string;
  bytes: number;
  unit: 'GB/s';
  results: { name: string; encode: number; decode: number }[];
}

function gigabytesPerSecond(work: () => unknown): number {
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    for (let i = 0; i < 16; i++, calls++) work();
  } while ((elapsed = performance.now() - start) < ROUND_MILLISECONDS);
  return (calls * SIZE) / elapsed / 1e6;
}

function median(samples: number[]): number {
  return Number(samples.sort((a, b) => a - b)[samples.length >> 1].toFixed(2));
}

export function measureCodecs(codecs: CodecName[]): Report {
  const data = randomBytes(SIZE);
  const string = data.toString('base64');
  const text = Buffer.from(string);
  const target = Buffer.alloc(string.length);
  // Source and target are aligned alike, which is memcpy's fastest case.
  const halves = Buffer.concat([data, data]);
  const copy = (): unknown => halves.copyWithin(SIZE, 0);

  const subjects = [
    ...codecs.map((codec) => {
      const { encodeInto, decodeInto } = standard.with({ codec });
      return {
        name: codec,
        encode: () => encodeInto(data, target),
        decode: () => decodeInto(text, target),
      };
    }),
    {
      name: 'Buffer',
      encode: () => data.toString('base64'),
      decode: () => target.write(string, 'base64'),
    },
    { name: 'memcpy', encode: copy, decode: copy },
  ];
  // Subjects take turns, so that a noisy moment hits them all.
  const rounds = Array.from({ length: ROUNDS }, () =>
    subjects.map(({ encode, decode }) => [gigabytesPerSecond(encode), gigabytesPerSecond(decode)]),
  );
  const results = subjects.map(({ name }, row) => ({
    name,
    encode: median(rounds.map((round) => round[row][0])),
    decode: median(rounds.map((round) => round[row][1])),
  }));
  return {
    cpu: cpus()[0]?.model ?? process.arch,
    node: process.version,
    bytes: SIZE,
    unit: 'GB/s',
    results,
  };
}

export function tabulate({ cpu, node, bytes, results }: Report): string {
  const row = (name: string, encode: string, decode: string): string =>
    name.padEnd(8) + encode.padStart(9) + decode.padStart(9);
  return [
    `GB/s of binary data at ${bytes / 1024} KiB, buffer to buffer (${cpu}, Node ${node})`,
    '',
    row('codec', 'encode', 'decode'),
    ...results.map(({ name, encode, decode }) => row(name, encode.toFixed(1), decode.toFixed(1))),
    '',
    'Buffer encodes to a string, decodes from one, and does not validate.',
    '',
  ].join('\n');
}
