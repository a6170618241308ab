// sextet --compare, on made-up results and on those that an earlier release printed.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parsers } from 'prettier/plugins/markdown';
import { expect, test } from 'vitest';
import { needsLinuxWith, scratchFolder, sextet } from '../support/processes/run.js';
import {
  call,
  callTable,
  codec,
  EARLIER,
  FORMAT,
  reportWith,
  rowOf,
  unwrapped,
} from '../support/samples/bench-reports.js';

/** Saves each report or file's content under its name, and compares them. */
function compare(files, ...options) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), Buffer.isBuffer(content) ? content : JSON.stringify(content));
  }
  const outcome = sextet(['--compare', ...options, '--', ...Object.keys(files)], '', { cwd });
  return { ...outcome, stdout: `${outcome.stdout}` };
}

const replying = (speed, changes) =>
  reportWith({ replies: [callTable([call('sextet', speed), call('stringify', 1)])], ...changes });

test('each host has a column, with its ratio to the first, and the best is named', () => {
  const { stdout } = compare({
    'old.json': replying([2, 1.6, 2.5]),
    'runs/new.json': replying([8, 5, 8], { cpuFamily: 26, cpuModel: 2 }),
    third: replying(2),
  });
  expect(rowOf(stdout, 'host')).toBe('host old new third');
  expect(rowOf(stdout, 'CPU type')).toContain('family 25, model 1 family 26, model 2');
  expect(rowOf(stdout, 'JSON reply')).toBe(
    'JSON reply 4 KiB small 2.0 8.0 ×4.0 2.0-5.0 2.0 ×1.0? 0.80-1.3',
  );
  expect(stdout).toContain('- JSON reply: new is best: 4.0 times less CPU than old');
  expect(stdout).not.toContain('differ');
});

test('hosts whose ranges overlap are not ranked', () => {
  const { stdout } = compare({ a: replying([2, 1, 3]), b: replying([4, 3, 5]) });
  expect(unwrapped(stdout)).toContain(
    '- JSON reply: b and a are too noisy to rank, but the medians favour b: 2.0 times less CPU than a',
  );
});

test('a third host does not hide a lead', () => {
  const [a, b, c] = [2, 4, 3.9].map((median) => replying([median, 1, 5]));
  expect(unwrapped(compare({ a, b, c }).stdout)).toContain('favour b: 2.0 times less CPU than a');
});

test('no host is favoured for a small lead', () => {
  const { stdout } = compare({ a: replying([2, 1, 3]), b: replying([2.4, 2, 5]) });
  expect(stdout).toContain('- JSON reply: b and a are too close to rank\n');
});

test('two files of one name are told apart by their paths', () => {
  const { stdout } = compare({ 'a/run.json': replying(1), 'b/run.json': replying(1) });
  expect(rowOf(stdout, 'host')).toBe('host a/run.json b/run.json');
});

test('sizes that differ by a byte have different labels', () => {
  const at = (bytes) => reportWith({ sizes: [{ bytes, results: [codec('js', 1)] }] });
  const { stdout } = compare({ a: at(4096), b: at(4097) });
  expect(rowOf(stdout, 'encode 4 KiB js')).toBe('encode 4 KiB js 1.0 -');
  expect(rowOf(stdout, 'encode 4097 B js')).toBe('encode 4097 B js - 1.0');
});

test('hosts may have different codecs and sizes', () => {
  const sizes = [4096, 8192].map((bytes) => ({ bytes, results: [codec('neon64', 10)] }));
  const { stdout } = compare({ x86: reportWith(), arm: reportWith({ codec: 'neon64', sizes }) });
  expect(
    ['4 KiB (the codec in use)', '4 KiB avx2', '4 KiB neon64', '8 KiB neon64'].map((label) =>
      rowOf(stdout, `encode ${label}`).slice(`encode ${label} `.length),
    ),
  ).toEqual(['20.0 10.0 ×0.50 0.50-0.50', '20.0 -', '- 10.0', '- 10.0']);
});

test.each([
  [{ version: '0.2.0' }, "differ in sextet's version: 0.1.0 (a); 0.2.0 (b)."],
  [{ node: 'v26.0.0' }, "differ in Node's version: v24.0.0 (a); v26.0.0 (b)."],
  [
    { format: { ...FORMAT, lineLength: 76 } },
    /differ in format, .* one line, .* 76 columns with LF/,
  ],
  [{ skipped: ['No file was measured.'] }, 'On b: No file was measured.'],
])('it says when a run has %j', (changes, sentence) => {
  expect(unwrapped(compare({ a: reportWith(), b: reportWith(changes) }).stdout)).toMatch(sentence);
});

test('every figure that commit 3a5873d printed is shown, and the newer rows are empty', () => {
  const { stdout, status } = compare({ 'earlier.json': EARLIER, 'now.json': replying(2) });
  expect(status).toBe(0);
  expect(rowOf(stdout, 'JSON reply')).toBe('JSON reply 4 KiB small - 2.0');
  const { sizes, calls } = JSON.parse(EARLIER);
  const rows = stdout.split('\n').filter((line) => /^(en|de)code \d+ [KM]iB [^(].* -$/.test(line));
  const results = [...sizes, ...calls].flatMap(({ results }) => results);
  const saved = results.flatMap((row) => Object.keys(row.spread).map((key) => row[key]));
  const shown = rows.map((line) => Number(line.split(/ +/).at(-2)));
  const [expected, found] = [saved, shown].map((figures) => figures.sort((a, b) => a - b));
  expect(found).toHaveLength(expected.length);
  expect(found.filter((figure, at) => Math.abs(figure - expected[at]) > 0.051)).toEqual([]);
});

test.each([
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a file that was saved with %s reads the same', (_, save) => {
  const plain = compare({ a: EARLIER, b: EARLIER });
  expect(compare({ a: EARLIER, b: save(`${EARLIER}`) })).toEqual({ ...plain, status: 0 });
});

test.each([
  ['it is empty', Buffer.alloc(0)],
  ['it is not JSON', EARLIER.subarray(0, 500)],
  ['it is too large', Buffer.alloc(16 * 2 ** 20 + 1, ' ')],
  ['its "unit" is missing or wrong', null],
  ['its "unit" is missing or wrong', { name: 'a package' }],
  ['its "cpu" is missing or wrong', reportWith({ cpu: {} })],
  [
    'its "sizes" is missing or wrong',
    reportWith({ sizes: [{ bytes: 1, results: [codec('js', '1')] }] }),
  ],
  ['its "replies" is missing or wrong', replying(0)],
])('a file is refused by name where %s', (reason, content) => {
  expect(compare({ 'good.json': reportWith(), 'bad.json': content })).toEqual({
    status: 1,
    stdout: '',
    stderr: `sextet: bad.json: This is not a result of sextet --bench --save or --json, since ${reason}\n`,
  });
});

/** Compares a host that has `text` for its file's name, and in each place that holds text. */
function compareHolding(text, ...options) {
  const sizes = [{ bytes: 1, results: [codec(text, 1)] }];
  const calls = [callTable([call(text, 1)])];
  const format = { ...FORMAT, alphabet: text };
  const words = { cpu: text, cpuCore: text, node: text, version: text, codec: text };
  const report = replying(9, { ...words, sizes, calls, format, skipped: [text] });
  return compare({ [text.replaceAll('/', '')]: report, other: replying(1) }, ...options).stdout;
}

test("a file's text cannot act on a terminal", (context) => {
  needsLinuxWith(context);
  const stdout = compareHolding('a\x1b[2J\r\n\x9b\u202eb');
  expect(stdout).toContain('a\\u{1b}[2J\\u{d}\\u{a}\\u{9b}\\u{202e}b');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
});

test.for([
  '| *a* `b` [c](d) ![e](f) <b> ~~g~~ &amp; \\| https://example.com $h$',
  '# a',
  '1. a',
  '- a',
  '+ a',
  '---',
])('the text %j stays text in Markdown', async (text, context) => {
  needsLinuxWith(context);
  const kindsIn = ({ type, children = [] }) =>
    type === 'text' ? [] : [type, ...children.flatMap(kindsIn)];
  const [found, expected] = await Promise.all(
    [text, 'plain'].map((each) => parsers.markdown.parse(compareHolding(each, '--markdown'))),
  );
  expect(kindsIn(found)).toEqual(kindsIn(expected));
  expect(kindsIn(found)).toContain('tableCell');
});

test('a result may come from standard input, and the page may go to a file', () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.json'), EARLIER);
  expect(sextet(['--compare', 'a.json', '-', '-o', 'page'], EARLIER, { cwd }).status).toBe(0);
  expect(rowOf(readFileSync(join(cwd, 'page'), 'utf8'), 'host')).toBe('host a standard input');
});

test.each([
  [['--compare', 'one'], /needs two files or more/],
  [['--compare', 'missing', 'other'], /^sextet: missing: No such file/],
  [['--compare', '--bench', 'a', 'b'], /--compare and --bench exclude each other/],
  [['--markdown'], /only with --bench or --compare/],
  [['--save', 'a'], /--save works only with --bench/],
  [['--bench', '--json', '--markdown'], /exclude each other/],
  [['--bench', '--save', '-'], /use --json/],
  [['--bench', '--save', 'a', '-o', './a'], /name the same file/],
  [['--bench', '--save', 'missing/a'], /^sextet: missing\/a: No such file/],
])('%j is a clear error', (args, message) => {
  expect(sextet(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('the prefixes of earlier options still name them', () => {
  expect(`${sextet(['--m'], 'a').stdout}`).toBe('YQ==\r\n');
  expect(sextet(['-d', '--s'], 'QR==').stderr).toMatch(/spare bits/);
  expect(sextet(['--si=1']).stderr).toMatch(/--size works only with --bench/);
});
