import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { availableCodecs } from 'sextet';
import { expect, test } from 'vitest';
import { seededBytes } from '../support/data.js';
import { COMMAND, needsLinuxWith, run, scratchFolder, sextet } from '../support/processes.js';

const folder = scratchFolder({ shared: true });
const file = join(folder, 'data');
writeFileSync(file, seededBytes(30_000));

const BENCH = ['--bench', '--json', '--codec', 'js'];
const reportOf = (args, input) => JSON.parse(sextet([...BENCH, ...args], input).stdout);

test('--bench measures each codec, Buffer and a memory copy', () => {
  const { results } = JSON.parse(sextet(['--bench', '--json']).stdout);
  expect(results.map(({ name }) => name)).toEqual([...availableCodecs(), 'Buffer', 'memcpy']);
  expect(results.every(({ encode, decode }) => encode > 0 && decode > 0)).toBe(true);
  expect(`${sextet(['--bench', '--codec', 'js']).stdout}`).toMatch(/^js +[\d.]+ +[\d.]+\nBuffer/m);
});

test('by default it measures one line, in the cache and out of it', () => {
  const { outOfCache, ...report } = reportOf([]);
  expect(report).toMatchObject({ bytes: 65_536, unit: 'GB/s', format: { lineLength: 0 } });
  expect([outOfCache.bytes, outOfCache.results.map(({ name }) => name)]).toEqual([
    2 ** 26,
    ['js', 'Buffer', 'memcpy'],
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
  expect(run('script', ['-qec', line, '/dev/null'])).toMatch(/measuring at 29.3 KiB \(\d+%\)/);
  expect(sextet([...BENCH, file]).stderr).toBe('');
});
