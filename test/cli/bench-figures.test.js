// How sextet --bench sums up its samples. platforms/bench-command.test.js runs the command itself.
import { expect, test } from 'vitest';
import { figureOf, unrankedGroups } from '../../lib/command/bench/figures.ts';
import { tabulate } from '../../lib/command/bench/report.ts';
import { readSize } from '../../lib/command/bench/sizes.ts';

test('a spread leaves out the outliers, if there are samples enough', () => {
  expect(figureOf([9, 1, 5])).toEqual({ median: 5, spread: [1, 9] });
  expect(figureOf([100, 4, 5, 6, 0.1])).toEqual({ median: 5, spread: [4, 6] });
});

test('two neighbours are not ranked if their spreads overlap', () => {
  const rows = { slow: [1, 2, 3], fast: [8, 9, 10], near: [4, 7, 8], next: [4, 4, 5] };
  const figures = Object.entries(rows).map(([name, samples]) => [name, figureOf(samples)]);
  expect(unrankedGroups(figures)).toEqual([['fast', 'near', 'next']]);
});

test('a size is in bytes, or in K, M or G of 1,024', () => {
  expect(['1', '4096', '64K', '5m', '1.5M', '1G'].map(readSize)).toEqual([
    1,
    4096,
    65_536,
    5_242_880,
    1_572_864,
    2 ** 30,
  ]);
});

test('a table has bars to scale, marks the codec in use, and compares with the cheapest built-in', () => {
  const codec = (name, encode, decode) => ({
    name,
    encode,
    decode,
    spread: { encode: [encode - 1, encode + 1], decode: [decode - 1, decode + 1] },
  });
  const call = (name, speed, perCpuSecond) => ({
    name,
    builtIn: name !== 'sextet',
    speed,
    perCpuSecond,
    spread: { speed: [speed, speed], perCpuSecond: [perCpuSecond, perCpuSecond] },
  });
  const text = tabulate({
    codec: 'avx2',
    format: {},
    sizes: [{ bytes: 4096, results: [codec('avx2', 20, 10), codec('sse41', 10, 9)] }],
    calls: [
      {
        direction: 'encode',
        bytes: 4096,
        heap: 'large',
        results: [call('sextet', 8, 6), call('Buffer', 2, 1), call('toBase64', 4, 4)],
      },
    ],
    skipped: [],
  });
  expect(text).toContain(
    [
      'avx2 (in use)       20.0 ±5%   ████████████████   10.0 ±10%  ████████',
      'sse41               10.0 ±10%  ████████            9.0 ±11%  ███████▎',
      'Too noisy to rank decoding: avx2 and sse41.\n',
    ].join('\n'),
  );
  expect(text).toContain('sextet over toBase64: 2.0× by the clock, 1.5× by CPU.\n');
  expect(text.match(/Too noisy/g)).toHaveLength(1);
});
