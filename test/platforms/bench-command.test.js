// sextet --bench. Each run takes seconds, so the default ones are made once and shared.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { availableCodecs } from 'sextet';
import { expect, test } from 'vitest';
import { nodeOf } from '../../scripts/runtimes.ts';
import { seededBytes } from '../support/samples/data.js';
import {
  COMMAND,
  needsLinuxWith,
  ROOT,
  run,
  scratchFolder,
  sextet,
} from '../support/processes/run.js';

const folder = scratchFolder({ shared: true });
const file = join(folder, 'data');
writeFileSync(file, seededBytes(30_000));

const BENCH = ['--bench', '--json', '--codec', 'js'];
const reportOf = (args, input) => JSON.parse(sextet([...BENCH, ...args], input).stdout);

let defaultReport;
const byDefault = () => (defaultReport ??= JSON.parse(sextet(['--bench', '--json']).stdout));
const namesIn = ({ results }) => results.map(({ name }) => name);

test('--bench measures each codec, Buffer and a memory copy', () => {
  const { results } = byDefault();
  expect(results.map(({ name }) => name)).toEqual([...availableCodecs(), 'Buffer', 'memcpy']);
  expect(results.every(({ encode, decode }) => encode > 0 && decode > 0)).toBe(true);
  expect(results.filter(({ allocates }) => allocates)).toMatchObject([{ name: 'Buffer' }]);
});

test('the JSON has what is needed to compare hosts', () => {
  const report = byDefault();
  expect(report).toMatchObject({
    arch: process.arch,
    cores: availableParallelism(),
    version: JSON.parse(readFileSync(join(ROOT, 'package.json'))).version,
    codec: availableCodecs()[0],
    skipped: [],
  });
  const rows = [...report.sizes, ...report.calls].flatMap(({ results }) => results);
  const figures = rows.flatMap((row) =>
    Object.keys(row.spread).map((key) => [row[key], ...row.spread[key]]),
  );
  expect(figures).toHaveLength(rows.length * 2);
  expect(
    figures.filter(([median, low, high]) => !(low > 0 && low <= median && median <= high)),
  ).toEqual([]);
});

test('by default it measures whole calls at two sizes, in both heaps', () => {
  expect(
    byDefault().calls.map(({ direction, bytes, heap }) => `${direction} ${bytes} ${heap}`),
  ).toEqual(
    [2 ** 18, 2 ** 22].flatMap((bytes) =>
      ['encode', 'decode'].flatMap((call) => [`${call} ${bytes} small`, `${call} ${bytes} large`]),
    ),
  );
});

test('--size may repeat, and threads and the engine are measured where they apply', (context) => {
  needsLinuxWith(context);
  const args = [COMMAND, '--bench', '--json', '--size', '3M', '--size=4096'];
  const report = JSON.parse(
    run(nodeOf(26), args, { env: { ...process.env, SEXTET_THREADS: '2' } }),
  );
  expect(report).toMatchObject({ bytes: 3 * 2 ** 20, threads: 2 });
  expect(report).not.toHaveProperty('outOfCache');
  expect(report.sizes.map(({ bytes }) => bytes)).toEqual([3 * 2 ** 20, 4096]);
  expect(report.calls.filter(({ heap }) => heap === 'large').map(namesIn)).toEqual([
    ['sextet', 'sextet (1 thread)', 'Buffer', 'toBase64'],
    ['sextet', 'Buffer', 'fromBase64'],
    ['sextet', 'Buffer', 'toBase64'],
    ['sextet', 'Buffer', 'fromBase64'],
  ]);
});

test('with js alone it prints both tables, and says which heap it had no room for', () => {
  const text = run(process.execPath, [
    '--no-addons',
    '--max-old-space-size=48',
    COMMAND,
    '--bench',
    '--size',
    '1k',
  ]);
  const figures = '( +[\\d.]+ ±\\d+% +[▏▎▍▌▋▊▉█]+){2}\n';
  expect(text).toMatch(new RegExp(`At 1 KiB:\ncodec.*\njs \\(in use\\)${figures}memcpy${figures}`));
  expect(text).toMatch(
    new RegExp(
      `To decode up to 1 KiB, in a small heap:\ncall.*\nsextet${figures}Buffer${figures}sextet over Buffer`,
    ),
  );
  expect(text).toMatch(/^sextet was not measured in a large heap: .*out of memory/m);
});

test.each([
  [['--bench', '--size', '64K', file], /--size and a file exclude each other/],
  [['--size', '64K'], /--size works only with --bench/],
  ...['0', '-1', '1.5', '5MB/s', '2G', 'K', ''].map((size) => [
    ['--bench', `--size=${size}`],
    /invalid size/,
  ]),
])('%j is a clear error', (args, message) => {
  expect(sextet(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('--s is still short for --strict', () => {
  expect(sextet(['-d', '--s'], 'QQ==').status).toBe(0);
  expect(sextet(['-d', '--s'], 'QR==').stderr).toMatch(/spare bits/);
});

test('by default it measures one line, in the cache and out of it', () => {
  const { outOfCache, ...report } = byDefault();
  expect(report).toMatchObject({ bytes: 65_536, unit: 'GB/s', format: { lineLength: 0 } });
  expect([outOfCache.bytes, outOfCache.results.map(({ name }) => name)]).toEqual([
    2 ** 26,
    [...availableCodecs(), 'Buffer', 'memcpy'],
  ]);
});

test.each([
  [['--mime'], { lineLength: 76, lineEnding: '\r\n', decoding: 'mime' }],
  [['--url'], { alphabet: 'url', padding: false, lineLength: 0 }],
  [
    ['--alphabet', 'prefs', '-w', '7', '--strict'],
    { alphabet: 'prefs', lineLength: 7, decoding: 'strict' },
  ],
])('it honours %j and a file', (args, format) => {
  const report = reportOf([...args, file]);
  expect(report).toMatchObject({ bytes: 30_000, format });
  expect(report).not.toHaveProperty('outOfCache');
  expect([namesIn(report), report.skipped]).toEqual([['js', 'Buffer', 'memcpy'], []]);
});

test('with -d the file is text, and with -o the report goes to a file', () => {
  const output = join(folder, 'report');
  expect(sextet([...BENCH, '-d', '-o', output, '-'], 'QUJD\nQQ==\n').status).toBe(0);
  expect(JSON.parse(readFileSync(output)).bytes).toBe(4);
});

test.each([
  ['missing', /No such file/],
  ['-', /no data/],
])('the file %s is a clear error', (name, message) => {
  expect(sextet(['--bench', name])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test('it shows progress on a terminal, and only there', (context) => {
  needsLinuxWith(context, 'script');
  const line = [process.execPath, COMMAND, ...BENCH, file].map((word) => `'${word}'`).join(' ');
  const shown = run('script', ['-qec', line, '/dev/null']);
  expect(shown).toMatch(/measuring at 29.3 KiB \(\d+%\)/);
  expect(shown).toMatch(/measuring whole calls \(\d+%\)/);
  expect(sextet([...BENCH, file]).stderr).toBe('');
});
