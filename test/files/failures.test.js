// After any failure of `encodeFile` or `decodeFile`, the old output is whole, and nothing is left behind.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { decodeFile, encodeFile, standard } from 'sextet';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { LARGE_READ } from '../../lib/io/sources/file.ts';
import { folderWith, openFilesIn } from '../support/processes/files.js';
import { needsLinuxWith, run, runModule } from '../support/processes/run.js';
import { seededBytes } from '../support/samples/data.js';
import { failureOf } from '../support/streams/transfers.js';

const LARGE = seededBytes(2 * LARGE_READ + 1000);

test('bad text late in a file', async () => {
  const { from, to, expectUntouched } = folderWith(`${'A'.repeat(LARGE.length)}!AAA`);
  expect(await failureOf(decodeFile(from, to))).toMatchObject({
    code: 'ERR_BASE64_CHARACTER',
    offset: LARGE.length,
  });
  expectUntouched();
  const error = await failureOf(standard.with({ maxBytes: 1e6 }).decodeFile(from, to));
  expect(error.code).toBe('ERR_BASE64_TOO_LARGE');
  expectUntouched();
});

test("the file system's errors keep their codes, and name the user's file", async (context) => {
  needsLinuxWith(context);
  const { folder, from, to, expectUntouched } = folderWith('hi');
  const [missing, loop] = [join(folder, 'missing/file'), join(folder, 'loop')];
  fs.symlinkSync('loop', loop);
  for (const [paths, expected] of [
    [[missing, to], { code: 'ENOENT', path: missing }],
    [[from, missing], { code: 'ENOENT', path: missing, message: expect.stringContaining(missing) }],
    [[folder, to], { code: 'EISDIR' }],
    [[from, folder], { code: 'EISDIR' }],
    [[from, join(to, 'file')], { code: 'ENOTDIR' }],
    [[from, loop], { code: 'ELOOP' }],
    [[from, '/dev/full'], { code: 'ENOSPC' }],
  ]) {
    expect(await failureOf(encodeFile(...paths))).toMatchObject(expected);
    expectUntouched();
  }
});

test('a disk that fills in mid-file', (context) => {
  needsLinuxWith(context, 'prlimit');
  const { from, to, expectUntouched } = folderWith(LARGE);
  const source = `import { encodeFile } from 'sextet';
    await encodeFile('${from}', '${to}').catch(({ code }) => console.log(JSON.stringify(code)));`;
  expect(runModule(source, { prefix: ['prlimit', '--fsize=5000001'] })).toBe('EFBIG');
  expectUntouched();
});

test('a read-only file is not replaced', (context) => {
  needsLinuxWith(context);
  const { folder, from, to, expectUntouched } = folderWith('hi');
  fs.chmodSync(folder, 0o777);
  fs.chmodSync(to, 0o444);
  const source = `import { encodeFile } from 'sextet';
    await encodeFile('${from}', '/dev/null');
    if (process.getuid() === 0) process.setuid(65534);
    await encodeFile('${from}', '${to}').catch(({ code }) => console.log(JSON.stringify(code)));`;
  expect(runModule(source)).toBe('EACCES');
  expectUntouched();
});

test.each([
  ['shrinks', (path) => fs.truncateSync(path, LARGE.length - 1)],
  ['is emptied', (path) => fs.truncateSync(path)],
  ['grows', (path) => fs.appendFileSync(path, 'x')],
])('a file that %s', async (_, change) => {
  const { from, to, expectUntouched } = folderWith(LARGE);
  // The output is opened once the input has been measured.
  const { open } = fs.promises;
  const spy = vi
    .spyOn(fs.promises, 'open')
    .mockImplementation((path, ...rest) => (path === from || change(from), open(path, ...rest)));
  onTestFinished(() => spy.mockRestore());
  await expect(encodeFile(from, to)).rejects.toThrow('The input changed its size during the call');
  expectUntouched();
});

test('an abort at any moment rejects with nothing changed, or else comes too late', async () => {
  const { from, to, expectOutput, expectUntouched } = folderWith(LARGE);
  const reason = new Error('Stop');
  let aborts = 0;
  for (let turns = 0; ; turns = Math.ceil(turns * 1.3) + 1, aborts++) {
    const controller = new AbortController();
    const failure = failureOf(encodeFile(from, to, { signal: controller.signal }));
    for (let turn = 0; turn < turns; turn++) await nextTurn();
    controller.abort(reason);
    if ((await failure) === undefined) break;
    expect(await failure).toBe(reason);
    expectUntouched();
  }
  expectOutput(LARGE.toString('base64'));
  expect(aborts).toBeGreaterThan(2);
});

test.each([
  ['throws', () => JSON.parse('!'), 'SyntaxError'],
  ['rejects', async () => JSON.parse('!'), 'SyntaxError'],
  ['aborts', (controller) => controller.abort(), 'AbortError'],
])('an onProgress that %s at the very end', async (_, act, name) => {
  const { from, to, expectUntouched } = folderWith('hi');
  const controller = new AbortController();
  const options = { onProgress: () => act(controller), signal: controller.signal };
  expect((await failureOf(encodeFile(from, to, options))).name).toBe(name);
  expectUntouched();
});

describe('an abort is not held up by a named pipe', () => {
  const { O_RDWR, O_NONBLOCK } = fs.constants;

  test.for([
    ['with no writer', false, (pipe, { to }) => [pipe, to]],
    ['whose writer is silent', true, (pipe, { to }) => [pipe, to]],
    ['with no reader', false, (pipe, { from }) => [from, pipe]],
    ['whose reader has stalled', true, (pipe, { from }) => [from, pipe]],
  ])('%s', async ([, hasPeer, pathsOf], context) => {
    needsLinuxWith(context, 'mkfifo');
    const files = folderWith(LARGE);
    const pipe = join(files.folder, 'pipe');
    run('mkfifo', [pipe]);
    const peer = hasPeer && fs.openSync(pipe, O_RDWR | O_NONBLOCK);
    const controller = new AbortController();
    const failure = failureOf(encodeFile(...pathsOf(pipe, files), { signal: controller.signal }));
    await sleep(50);
    controller.abort();
    expect((await failure).name).toBe('AbortError');
    expect(openFilesIn(files.folder)).toEqual(hasPeer ? [pipe] : []);
    if (hasPeer) fs.closeSync(peer);
    files.expectUntouched();
  });
});

test('bad arguments', async () => {
  const { from, to, expectUntouched } = folderWith('hi');
  for (const args of [
    [],
    [from],
    [0, to],
    [from, 1],
    [from, { href: 'x' }],
    [from, new URL('https://example.invalid/')],
    [`${from}\0`, to],
    [from, `${to}\0`],
    [from, to, null],
    [from, to, { progress() {} }],
    [from, to, { onProgress: 1 }],
    [from, to, { signal: {} }],
    [from, to, new AbortController().signal],
  ]) {
    await expect(encodeFile(...args)).rejects.toMatchObject({ name: 'TypeError' });
    expectUntouched();
  }
});

test('pipes with no writer take no thread of the pool, and an empty one ends', async (context) => {
  needsLinuxWith(context, 'mkfifo');
  const { folder, to, expectOutput } = folderWith('');
  const pipes = Array.from({ length: 8 }, (_, index) => join(folder, `pipe${index}`));
  run('mkfifo', pipes);
  const calls = Promise.all(pipes.map((pipe) => encodeFile(pipe, to)));
  await sleep(50);
  for (const pipe of pipes.reverse()) await fs.promises.writeFile(pipe, '');
  await calls;
  expectOutput('');
});
