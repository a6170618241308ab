// Streams that other code also touches, and calls that fail before they start.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeEncoded } from 'sextet';
import { asDataUrl, encodeJson, jsonResponse, readJson, writeJson } from 'sextet/json';
import { expect, onTestFinished, test, vi } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { collector, failureOf, written } from '../support/streams/transfers.js';
import { runModule, runProgram, ROOT, scratchFolder } from '../support/processes/run.js';

const data = seededBytes(3_000_000);
const folder = scratchFolder({ shared: true });
const path = join(folder, 'data');
fs.writeFileSync(path, data);

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const childWriting = (file) =>
  spawn(process.execPath, [
    '-e',
    'fs.createReadStream(process.argv[1]).pipe(process.stdout)',
    file,
  ]);

test('two files, each also hashed and piped to a cache, arrive whole everywhere', async () => {
  const files = [0, 1].map((index) => {
    const [stream, hash] = [fs.createReadStream(path), createHash('sha256')];
    const cache = stream.pipe(fs.createWriteStream(join(folder, `cache-${index}`)));
    stream.on('data', (chunk) => hash.update(chunk));
    return { stream, hash, cache, isCached: once(cache, 'close') };
  });
  const body = await written(files.map(({ stream }) => stream));
  expect(body.equals(encodeJson([data, data]))).toBe(true);
  for (const { hash, cache, isCached } of files) {
    await isCached;
    expect([hash.digest('hex'), sha256(fs.readFileSync(cache.path))]).toEqual(
      Array(2).fill(sha256(data)),
    );
  }
});

test('a stream that waits its turn is held, whoever wants it to flow', async () => {
  const [first, second] = [new PassThrough(), fs.createReadStream(path)];
  second.on('data', () => {}).pipe(collector());
  const writing = written([first, second]);
  await sleep(50);
  second.resume();
  await sleep(50);
  expect(second.bytesRead).toBeLessThanOrEqual(2 * second.readableHighWaterMark);
  first.end();
  expect((await writing).equals(encodeJson(['', data]))).toBe(true);
});

test('a reader that is between two pulls when the call starts misses nothing', async () => {
  const source = fs.createReadStream(path);
  const reader = source[Symbol.asyncIterator]();
  const { value: first } = await reader.next();
  const writing = written(source);
  await sleep(50);
  const rest = data.subarray(first.length);
  expect((await buffer(reader)).equals(rest)).toBe(true);
  expect((await writing).equals(encodeJson(rest))).toBe(true);
});

test('an iterator that gives no result is an error, as in pipeline, and not an end', async () => {
  const broken = { [Symbol.asyncIterator]: () => ({ next: async () => undefined }) };
  await expect(pipeline(broken, collector())).rejects.toThrow(TypeError);
  await expect(writeJson(collector(), broken)).rejects.toThrow(TypeError);
});

test('a child that exits before its turn loses nothing', async () => {
  const child = spawn(process.execPath, ['-p', '"hello"']);
  const destination = new PassThrough();
  const writing = writeJson(destination, [data, child.stdout]);
  await once(child, 'exit');
  await sleep(20);
  expect((await buffer(destination)).equals(encodeJson([data, Buffer.from('hello\n')]))).toBe(true);
  await writing;
});

test("a child's output is read into file sinks", async () => {
  const body = join(folder, 'body');
  fs.writeFileSync(body, encodeJson([data, data.subarray(0, 9), data.subarray(0, 30_000)]));
  const sink = ([index]) => fs.createWriteStream(join(folder, `sink-${index}`));
  const sizes = await readJson(childWriting(body).stdout, { bytes: ['*'], sink });
  expect(sizes).toEqual([data.length, 9, 30_000]);
  expect(fs.readFileSync(join(folder, 'sink-0')).equals(data)).toBe(true);
});

test('a web stream that was already read is refused, and one that was begun goes on', async () => {
  const [spent, begun] = [0, 1].map(() => Readable.toWeb(Readable.from([data, Buffer.from('A')])));
  await buffer(spent);
  await expect(writeJson(collector(), spent)).rejects.toThrow(/already been read/);
  await expect(readJson(spent)).rejects.toThrow(/already been read/);
  const reader = begun.getReader();
  await reader.read();
  reader.releaseLock();
  expect(`${await written(begun)}`).toBe('"QQ=="');
});

test.each(['fsync', 'close'])('a file whose %s fails rejects, as in pipeline', async (name) => {
  const fail = (fd, done) => fs[name](fd, () => done(new Error(name)));
  const file = () =>
    fs.createWriteStream(join(folder, name), { flush: true, fs: { ...fs, [name]: fail } });
  const outcomes = [
    () => pipeline(Readable.from([data]), file()),
    () => writeJson(file(), data),
    () => writeEncoded(file(), data),
    () => readJson(new Blob(['"QQ"']), { bytes: [[]], sink: file }),
  ];
  for (const outcome of outcomes) await expect(outcome()).rejects.toThrow(name);
});

test('a destination that is destroyed while it finishes rejects, and a corked one settles', async () => {
  const dying = new Writable({ write: (_, __, done) => done(), final: () => dying.destroy() });
  await expect(writeJson(dying, 1)).rejects.toMatchObject({ code: 'ERR_STREAM_PREMATURE_CLOSE' });
  const corked = collector();
  corked.cork();
  await writeJson(corked, data);
  expect(corked.bytes().equals(encodeJson(data))).toBe(true);
});

test('standard output is a destination, as a pipe and as a file', () => {
  const source = `import { writeJson } from 'sextet/json';
    await writeJson(process.stdout, Buffer.alloc(1e6)); console.error('settled');`;
  const node = (stdout) =>
    runProgram(process.execPath, ['--input-type=module'], source, {
      cwd: ROOT,
      stdio: ['pipe', stdout],
    });
  const file = fs.openSync(join(folder, 'stdout'), 'w');
  onTestFinished(() => fs.closeSync(file));
  const [piped, filed] = [node('pipe'), node(file)];
  expect([piped.stderr, filed.stderr]).toEqual(['settled\n', 'settled\n']);
  expect([piped.stdout.length, fs.fstatSync(file).size]).toEqual([1_333_338, 1_333_338]);
});

const cycle = {};
cycle.cycle = cycle;

test.each([
  ['a bigint', (a, b, c) => writeJson(collector(), [a, 1n, { b, c }])],
  [
    'a cycle',
    (a, b, c) => writeJson(collector(), [{ toJSON: () => a }, cycle, b, asDataUrl(c, '')]),
  ],
  ['a bad option', (...all) => writeJson(collector(), all, { signal: 1 })],
  ['a bad destination', (...all) => writeJson({}, all)],
  ['a bad status', async (...all) => jsonResponse(all, { status: 204 })],
  ['writeEncoded', (...all) => Promise.all(all.map((source) => writeEncoded({}, source)))],
  ['readJson', (...all) => Promise.all(all.map((source) => readJson(source, { limit: -1 })))],
])('a call that rejects early leaves no source open or unheard: %s', async (_, call) => {
  const cancel = vi.fn();
  const [missing, open] = [join(folder, 'missing'), path].map((name) => fs.createReadStream(name));
  expect(await failureOf(call(missing, open, new ReadableStream({ cancel })))).toBeInstanceOf(
    Error,
  );
  // The missing file's error comes later, and unheard it would fail the run.
  await vi.waitUntil(() => missing.closed && open.closed && cancel.mock.calls.length === 1);
});

test('but a stream that a toJSON hides is not ours to close', async () => {
  const owner = { stream: new PassThrough(), toJSON: () => 1 };
  await expect(writeJson(collector(), [cycle, owner])).rejects.toThrow(TypeError);
  expect(owner.stream.destroyed).toBe(false);
});

test.each(['write', 'writev'])('a spy on fs.%s keeps its own bytes', (name) => {
  const source = `
    import fs from 'node:fs';
    const kept = [], original = fs.${name};
    fs.${name} = (fd, chunks, ...rest) => (kept.push(...[chunks].flat()), original(fd, chunks, ...rest));
    const { writeEncoded } = await import('sextet');
    const file = fs.createWriteStream(${JSON.stringify(join(folder, 'spied'))});
    // Writes that wait for the file to open go out through writev.
    file.write('');
    await writeEncoded(file, Buffer.alloc(3e6));
    await writeEncoded(fs.createWriteStream(file.path, { fs: { ...fs, ${name}: original } }), Buffer.alloc(3e6, 255));
    console.log(JSON.stringify([...new Set(String(Buffer.concat(kept)))]));`;
  expect(runModule(source)).toEqual(['A']);
});
