// Results of sextet --bench, for the tests of what is shown. All but `EARLIER` are made up.
import { readFileSync } from 'node:fs';

/** The bytes that commit 3a5873d printed for `--bench --json`. */
export const EARLIER = readFileSync(new URL('bench-3a5873d.json', import.meta.url));

/** A figure is a median with no noise, or `[median, low, high]`. */
const partsOf = (figure) => (Array.isArray(figure) ? figure : [figure, figure, figure]);

function resultOf(name, figures) {
  const each = (pick) =>
    Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, pick(partsOf(value))]));
  return { name, ...each(([median]) => median), spread: each(([, ...ends]) => ends) };
}

export const codec = (name, encode, decode = encode) => resultOf(name, { encode, decode });

export const call = (name, perCpuSecond, speed = perCpuSecond) => ({
  ...resultOf(name, { speed, perCpuSecond }),
  builtIn: !name.startsWith('sextet'),
});

export const callTable = (
  results,
  { direction = 'encode', bytes = 4096, heap = 'small' } = {},
) => ({
  direction,
  bytes,
  heap,
  results,
});

export const FORMAT = {
  alphabet: 'standard',
  padding: true,
  lineLength: 0,
  lineEnding: '\n',
  decoding: 'forgiving',
};

export const reportWith = (changes) => ({
  date: '2026-01-02T03:04:05.000Z',
  cpu: 'AMD EPYC',
  cpuFamily: 25,
  cpuModel: 1,
  arch: 'x64',
  platform: 'linux',
  cores: 2,
  node: 'v24.0.0',
  version: '0.1.0',
  codec: 'avx2',
  threads: 2,
  unit: 'GB/s',
  format: FORMAT,
  sizes: [{ bytes: 4096, results: [codec('avx2', 20)] }],
  calls: [],
  replies: [],
  files: [],
  skipped: [],
  ...changes,
});

/** Returns the cells of the first row of `text` that starts with `label`, joined by single spaces. */
export const rowOf = (text, label) =>
  text
    .split('\n')
    .map((line) => line.replace(/ +/g, ' '))
    .find((line) => line.startsWith(`${label} `));

/** Returns `text` as one line, so that a sentence can be found wherever it was wrapped. */
export const unwrapped = (text) => text.replace(/\s+/g, ' ');
