// sextet --bench. Each run takes seconds, so the default ones are made once and shared.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { availableCodecs } from 'sextet';
import { expect, onTestFinished, test, vi } from 'vitest';
import { lazy } from '../../lib/base/lazy.ts';
import { nodeOf } from '../../scripts/runtimes.ts';
import { EARLIER, rowOf, unwrapped } from '../support/samples/bench-reports.js';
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

const saved = join(folder, 'saved.json');
const defaultPage = lazy(() => `${sextet(['--bench', '--save', saved]).stdout}`);
function byDefault() {
  defaultPage();
  return JSON.parse(readFileSync(saved));
}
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

test('--save keeps every key that commit 3a5873d printed, and adds the date, samples and CPU', (context) => {
  needsLinuxWith(context);
  const pathsIn = (value, path = '') =>
    Object(value) === value
      ? Object.entries(value).flatMap(([key, inner]) =>
          pathsIn(inner, Array.isArray(value) ? path : `${path}.${key}`),
        )
      : [`${path}: ${typeof value}`];
  const report = byDefault();
  const earlier = JSON.parse(EARLIER);
  expect(pathsIn(report)).toEqual(expect.arrayContaining([...new Set(pathsIn(earlier))]));
  expect(new Date(report.date).toISOString()).toBe(report.date);
  expect([...report.sizes, report.calls[0]].map(({ samples }) => samples)).toEqual([15, 3, 3]);
  expect(report).toHaveProperty(process.arch === 'x64' ? 'cpuFamily' : 'cpuCore');
});

test('the page fits 60 lines, has replies and files, and its saved results can be compared', () => {
  expect(defaultPage().trimEnd().split('\n').length).toBeLessThanOrEqual(60);
  const compared = `${sextet(['--compare', saved, saved]).stdout}`;
  for (const label of ['JSON reply 4 MiB large', 'encodeFile 32 MiB', 'decodeFile 32 MiB']) {
    expect(rowOf(defaultPage(), label)).toMatch(/\d (stringify|streams) \d/);
    expect(rowOf(compared, label)).toContain('×1.0?');
  }
});

test('at the default sizes, the JSON has the row for one thread, and the page does not', () => {
  const { calls, threads } = byDefault();
  expect(calls.flatMap(namesIn).includes('sextet (1 thread)')).toBe(threads > 1);
  expect(defaultPage()).not.toContain('(1 thread)');
});

test('a signal leaves no temporary file, and no saved one', async (context) => {
  needsLinuxWith(context);
  const cwd = scratchFolder();
  const args = [COMMAND, ...BENCH, '--size=1', '--save', 'saved.json'];
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, TMPDIR: cwd } });
  onTestFinished(() => child.kill());
  const isMeasuringFiles = () => readdirSync(cwd).some((name) => name.startsWith('sextet-bench-'));
  await vi.waitUntil(isMeasuringFiles, { timeout: 300_000, interval: 10 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(cwd)).toEqual([]);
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
  const figures = '( +[\\d.]+\\?? +[\\d.]+-[\\d.]+ +[▏▎▍▌▋▊▉█]+){2}\n';
  expect(text).toMatch(new RegExp(`\n1 KiB +encode.*\njs \\(in use\\)${figures}memcpy${figures}`));
  for (const row of ['decode +1 KiB small', 'JSON reply +1 KiB small', 'decodeFile +1 KiB']) {
    const ratios = '( +[\\d.]+\\?? +[\\d.]+-[\\d.]+){2}';
    expect(text).toMatch(new RegExp(`^${row} +[\\d.]+ +[\\d.]+ \\w+${ratios}$`, 'm'));
  }
  expect(unwrapped(text)).toMatch(/ sextet was not measured in a large heap: [^.]*out of memory/);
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
