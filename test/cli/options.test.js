import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { availableCodecs } from 'sextet';
import { expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { ALPHABETS, oracleEncode } from '../support/base64/oracle.js';
import {
  needsLinuxWith,
  ROOT,
  runProgram,
  scratchFolder,
  sextet,
} from '../support/processes/run.js';

const folder = scratchFolder({ shared: true });
writeFileSync(join(folder, 'blob'), seededBytes(1_000_001));
writeFileSync(join(folder, '-d'), 'a file with an odd name');
const bytes = seededBytes(200);

test.for([
  ...[0, 1, 57, 58].map((size) => [[], seededBytes(size)]),
  ...[
    ['blob'],
    ['blob', '-w', '1'],
    ['-w61', 'blob'],
    ['--', '-d'],
    ['missing'],
    ['.'],
    ['blob', 'blob'],
  ].map((args) => [args, '']),
  ...[
    ['-'],
    ['-i'],
    ['-w0'],
    ['--wrap=5'],
    ['--wrap', '64'],
    ['--wr', '8'],
    ['-w', '+7'],
    ['-w', '010'],
    ['-w3', '-w9'],
    ['-w', '9'.repeat(18)],
    ['-w', '9'.repeat(30)],
  ].map((args) => [args, bytes]),
  ...[
    ['-w'],
    ['-w', '-1'],
    ['-w', 'x'],
    ['-w', ''],
    ['-w1.5'],
    ['-x'],
    ['--nonsense'],
    ['--decode=yes'],
  ].map((args) => [args, bytes]),
  ...['', 'QUJD\nQQ==\n', 'QQ==QUI=QUJD', 'QQ==\nQQ==\n', 'QUJD%', 'QUJDQ', 'QUJD=', 'QR=='].map(
    (text) => [['-d'], text],
  ),
  [['--dec'], 'QUJD'],
  [['-di'], 'Q%U\0J\xe9D'],
  [['--decode', '--ignore-garbage', '-w', '3'], '*QQ=*=*QUJD'],
  [['-di'], 'QUJD%Q'],
])('as GNU base64: %j, case %#', ([args, input], context) => {
  needsLinuxWith(context, 'base64');
  const [ours, gnu] = [
    sextet(args, input, { cwd: folder }),
    runProgram('base64', args, input, { cwd: folder }),
  ];
  expect([ours.status, ours.stderr === '']).toEqual([gnu.status, gnu.stderr === '']);
  expect(ours.stdout.equals(gnu.stdout)).toBe(true);
});

test.each([
  [['--url', '-w0'], { alphabet: 'url', padding: false }, ''],
  [['--url'], { alphabet: 'url', padding: false, lineLength: 76 }, '\n'],
  [['--mime'], { lineLength: 76, lineEnding: '\r\n' }, '\r\n'],
  [['--no-padding', '-w', '10'], { padding: false, lineLength: 10 }, '\n'],
  [['--alphabet', 'prefs', '--codec', 'js'], { alphabet: 'prefs', lineLength: 76 }, '\n'],
  [['--alphabet', ALPHABETS.ordered, '-w0'], { alphabet: 'ordered' }, ''],
])('%j writes its format, and reads it back, strictly too', (args, options, ending) => {
  const text = sextet(args, bytes).stdout.toString();
  expect(text).toBe(oracleEncode(bytes, options) + ending);
  expect(sextet([...args, '-D'], text).stdout).toEqual(bytes);
  expect(sextet([...args, '-d', '--strict'], text)).toMatchObject({ status: 0, stdout: bytes });
});

test('--strict takes one line or the default width, and nothing looser', () => {
  const statusOf = (text, ...args) => sextet(['-d', '--strict', ...args], text).status;
  expect([statusOf(oracleEncode(bytes)), statusOf(`${oracleEncode(bytes)}\n`)]).toEqual([0, 0]);
  for (const text of [
    'QQ',
    'QR==',
    'QQ==\n\n',
    'QQ==QQ==',
    '\ufeffQQ==',
    oracleEncode(bytes, { lineLength: 64 }),
  ])
    expect(statusOf(text)).toBe(1);
  expect(statusOf(oracleEncode(bytes), '-w76')).toBe(1);
});

test.each([
  [['--codec', 'mmx'], /Available codecs: .*js/],
  [['--alphabet', 'abc'], /alphabet must be/],
  [['--json'], /only with --bench/],
  [['--strict', '-di'], /exclude each other/],
  [['missing'], /^sextet: missing: No such file or directory\n$/],
])('%j is a clear error', (args, message) => {
  expect(sextet(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('--help and --version', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  expect(`${sextet(['--version']).stdout}`).toBe(`sextet ${version}\n`);
  expect(`${sextet(['--help', '--nonsense']).stdout}`).toMatch(/^Usage: sextet/);
});

test('--codecs marks the one in use', () => {
  const withCodec = (SEXTET_CODEC) =>
    sextet(['--codecs'], '', { env: { ...process.env, SEXTET_CODEC } });
  expect(`${withCodec('scalar').stdout}`).toBe(
    `${availableCodecs().join('\n').replace('scalar', 'scalar (in use)')}\n`,
  );
  expect(withCodec('mmx')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^sextet: SEXTET_CODEC "mmx".*\n$/),
  });
});
