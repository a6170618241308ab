// readJson's limit, sinks and failures.
import { once } from 'node:events';
import { request as post } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { standard } from 'sextet';
import { encodeJson, readJson } from 'sextet/json';
import { expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { collector, failureOf, reusing, serve } from '../support/streams/transfers.js';
import { runModule } from '../support/processes/run.js';

const data = seededBytes(2_000_000);
const bodyOf = (json) => Readable.from([Buffer.from(json)]);

test('the limit is exact', async () => {
  expect(await readJson(bodyOf('[10]'), { limit: 4 })).toEqual([10]);
  const source = bodyOf('[100]');
  await expect(readJson(source, { limit: 4 })).rejects.toMatchObject({
    code: 'ERR_BASE64_TOO_LARGE',
  });
  expect(source.destroyed).toBe(true);
});

test('by default it is 256 MiB', async () => {
  const spaces = Buffer.alloc(2 ** 20, ' ');
  const source = Readable.from(Array(257).fill(spaces));
  await expect(readJson(source)).rejects.toThrow(`limit of ${2 ** 28} bytes`);
});

test.each([{}, { 'content-length': 1e9 }])(
  'past it a server can still answer: %j',
  async (headers) => {
    const { url } = await serve(async (request, response) => {
      const { code } = await failureOf(readJson(request, { limit: 1000 }));
      response.writeHead(413).end(code);
    });
    const request = post(url, { method: 'POST', headers });
    request.write(Buffer.alloc(2000, ' '));
    const [response] = await once(request, 'response');
    expect([response.statusCode, `${await buffer(response)}`]).toEqual([
      413,
      'ERR_BASE64_TOO_LARGE',
    ]);
    request.destroy();
  },
);

test('a Content-Length allocates nothing, and a client that leaves is an error', async () => {
  let outcome;
  const { url } = await serve(
    (request) => (outcome = failureOf(readJson(request, { bytes: ['a'] }))),
  );
  const before = process.memoryUsage().arrayBuffers;
  const request = post(url, { method: 'POST', headers: { 'content-length': 250e6 } }).on(
    'error',
    () => {},
  );
  await new Promise((resolve) => request.write(`{"a":"${'A'.repeat(200_000)}`, resolve));
  await sleep(200);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(5e6);
  request.destroy();
  expect(await outcome).toMatchObject({ code: 'ECONNRESET' });
});

test('a body that arrives a byte at a time takes memory in proportion to its size', () => {
  const source = `
    import { readJson } from 'sextet/json';
    const long = 'x'.repeat(200_000);
    const used = () => (gc(), process.memoryUsage().heapUsed);
    let growth;
    async function* trickle() {
      const before = used();
      for (const byte of Buffer.from(\`{"\${long}":1,"a":"data:,\${long}\`)) yield Buffer.of(byte);
      growth = used() - before;
      yield Buffer.from('"}');
    }
    const { a } = await readJson(trickle(), { dataUrls: ['a'] });
    console.log(JSON.stringify([a.data.length, growth < 3e6]));`;
  expect(runModule(source, { nodeArgs: ['--expose-gc'] })).toEqual([200_000, true]);
});

test('a sink takes the fields that it wants, and their values are counts', async () => {
  const sinks = [collector(), undefined, collector()];
  const paths = [];
  const body = encodeJson({
    files: [data, Buffer.from('A'), Buffer.alloc(0), null],
    url: 'data:a/b,',
  });
  const sink = (path) => (paths.push(path), sinks[path[1]]);
  const { files } = await readJson(reusing([body]), {
    bytes: ['files.*'],
    dataUrls: ['url'],
    sink,
  });
  expect(files).toEqual([data.length, Buffer.from('A'), 0, null]);
  expect(paths).toEqual([0, 1, 2].map((index) => ['files', index]));
  expect([
    sinks[0].bytes().equals(data),
    sinks[0].writableFinished,
    sinks[2].writableFinished,
  ]).toEqual([true, true, true]);
});

test('a slow sink holds the source back', async () => {
  let pulled = 0;
  async function* source() {
    yield Buffer.from('"');
    for (; pulled < 100; pulled++) yield Buffer.alloc(100_000, 'A');
    yield Buffer.from('"');
  }
  const sink = new PassThrough();
  const reading = readJson(Readable.from(source(), { highWaterMark: 1 }), {
    bytes: [[]],
    sink: () => sink,
  });
  await sleep(50);
  expect(pulled).toBeLessThan(5);
  expect([(await buffer(sink)).length, await reading]).toEqual([7.5e6, 7.5e6]);
});

test.each([
  ['bad Base64', '{"a":"QUJD*"}', { code: 'ERR_BASE64_CHARACTER', offset: 4, path: ['a'] }],
  ['a lone symbol', '{"a":"QUJDQ"}', { code: 'ERR_BASE64_TRUNCATED' }],
  ['maxBytes', '{"a":"QUJDQUJD"}', { code: 'ERR_BASE64_TOO_LARGE', path: ['a'] }],
  ['a body cut short', '{"a":"QUJD', { name: 'SyntaxError' }],
])('%s destroys the sink, which does not finish', async (_, json, error) => {
  const sink = collector();
  const options = { bytes: ['a'], sink: () => sink, scheme: standard.with({ maxBytes: 5 }) };
  await expect(readJson(bodyOf(json), options)).rejects.toMatchObject(error);
  expect([sink.destroyed, sink.writableFinished]).toEqual([true, false]);
});

test("a sink's own failure, and an abort, reject and release the source", async () => {
  const options = (sink) => ({ bytes: [[]], sink: () => sink });
  const failing = collector({ final: (done) => done(new Error('full')) });
  await expect(readJson(bodyOf('"QQ"'), options(failing))).rejects.toThrow('full');
  await expect(readJson(bodyOf('"QQ"'), options('a name'))).rejects.toThrow(/result of sink/);

  const [source, sink, signal] = [new PassThrough(), collector(), AbortSignal.timeout(20)];
  source.write('"QUJD');
  expect(await failureOf(readJson(source, { ...options(sink), signal }))).toBe(signal.reason);
  expect([source.destroyed, sink.destroyed]).toEqual([true, true]);
});

test('what is no stream of bytes is a TypeError', async () => {
  for (const source of [null, '{}', Buffer.from('{}'), bodyOf('{}').setEncoding('utf8')]) {
    await expect(readJson(source)).rejects.toThrow(TypeError);
  }
});
