// Where the output goes: no destination may ever show another's bytes, or a failed body as whole.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { get, request as post } from 'node:http';
import * as http2 from 'node:http2';
import { connect } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import { mime, standard, writeEncoded } from 'sextet';
import { writeJson } from 'sextet/json';
import { expect, test, vi } from 'vitest';
import { lendBody } from '../../lib/memory/bodies.ts';
import { isFinishedAtCallback } from '../../lib/memory/reuse.ts';
import { detach, seededBytes } from '../support/samples/data.js';
import { collector, failureOf, serve } from '../support/streams/transfers.js';
import { runModule, scratchFolder } from '../support/processes/run.js';

const noise = seededBytes(9_000_000);
const valueOf = (id) => ({ id, data: noise.subarray(id, id + [3000, 700_000, 8_000_000][id % 3]) });
const bodyOf = (id) =>
  Buffer.from(JSON.stringify({ id, data: valueOf(id).data.toString('base64') }));
const idOf = (request) => Number(request.url.slice(1));
const IDS = Array.from({ length: 12 }, (_, id) => id);
const fetchBytes = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());

/** Fills every spare chunk with other text. */
const churn = () => Promise.all(IDS.map(() => writeEncoded(collector(), Buffer.alloc(600_000))));

test('concurrent responses stay apart, with slow readers and closed sockets among them', async () => {
  const outcomes = [];
  const { url } = await serve((request, response) => {
    outcomes.push(failureOf(writeJson(response, valueOf(idOf(request)))));
  });
  async function read(id) {
    const [response] = await once(get(url + id), 'response');
    if (id % 12 === 5) return response.destroy().destroyed;
    const chunks = [];
    for await (const chunk of response) if (chunks.push(chunk) % 16 === id % 16) await sleep(15);
    return Buffer.concat(chunks).equals(bodyOf(id));
  }
  const ids = Array.from({ length: 48 }, (_, id) => id);
  expect(await Promise.all(ids.map(read))).toEqual(ids.map(() => true));
  expect((await Promise.all(outcomes)).filter(Boolean)).toHaveLength(4);
});

test(
  "chunks are used again for Node's own responses, requests, sockets and files",
  { tags: 'saves-memory' },
  async () => {
    const { port, url } = await serve((_, response) =>
      response.end(`${isFinishedAtCallback(response)}`),
    );
    const request = post(url);
    await once((await once(request, 'socket'))[0], 'connect');
    const socket = connect(port, '127.0.0.1');
    const file = fs.createWriteStream(join(scratchFolder(), 'file'));
    await Promise.all([once(socket, 'connect'), once(file, 'open')]);
    expect([request, socket, file].map(isFinishedAtCallback)).toEqual([true, true, true]);
    expect(`${await buffer((await once(request.end(), 'response'))[0])}`).toBe('true');
    for (const stream of [socket, file]) stream.destroy();
  },
);

test(
  "a whole body's memory is used again, unless `end` is not Node's own",
  { tags: 'saves-memory' },
  async () => {
    const lent = [];
    const { url } = await serve((request, response) => {
      if (idOf(request) === 2) response.end = response.end.bind(response);
      lent.push(lendBody(response, 200_000 + idOf(request)));
      response.end();
    });
    // On a slow machine, the pool may go idle and be emptied.
    for (const id of [0, 1, 0, 1, 0, 1, 2]) await fetchBytes(url + id);
    expect([lent.pop(), lent[1].length]).toEqual([undefined, 200_001]);
    expect(new Set(lent.map(({ buffer }) => buffer)).size).toBeLessThan(4);
  },
);

test.each([
  ['response.write', (response) => [response, 'write']],
  ['response._send', (response) => [response, '_send']],
  ['response._writeRaw', (response) => [response, '_writeRaw']],
  ['socket.write', (response) => [response.socket, 'write']],
])('middleware may keep what %s is given', async (_, find) => {
  const kept = [];
  const { url } = await serve((request, response) => {
    const [home, name] = find(response);
    const original = home[name];
    const chunks = (kept[idOf(request)] = []);
    home[name] = function (chunk, ...rest) {
      if (Buffer.isBuffer(chunk)) chunks.push(chunk);
      return original.call(this, chunk, ...rest);
    };
    writeJson(response.setHeader('Connection', 'close'), valueOf(idOf(request)));
  });
  await Promise.all(IDS.map((id) => fetchBytes(url + id)));
  await churn();
  expect(IDS.filter((id) => !Buffer.concat(kept[id]).equals(bodyOf(id)))).toEqual([]);
  // Nor does the memory around a chunk hold an earlier body.
  expect(kept[1].filter((chunk) => chunk.buffer.byteLength !== chunk.length)).toEqual([]);
});

test('so may a tracer that patched the prototype before sextet was loaded', () => {
  const source = `
    import { once } from 'node:events';
    import { createServer, OutgoingMessage } from 'node:http';
    const kept = [];
    OutgoingMessage.prototype.write = new Proxy(OutgoingMessage.prototype.write, {
      apply: (write, self, args) => (kept.push(args[0]), write.apply(self, args)),
    });
    const { writeEncoded } = await import('sextet');
    const data = Buffer.alloc(3e6, 'seventeen letters');
    const server = createServer((_, response) => writeEncoded(response, data));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await (await fetch('http://127.0.0.1:' + server.address().port)).arrayBuffer();
    server.close().closeAllConnections();
    console.log(String(Buffer.concat(kept)) === data.toString('base64'));`;
  expect(runModule(source)).toBe(true);
});

test('and middleware that never calls back, and a file with an `fs` of its own', async () => {
  const { url } = await serve((request, response) => {
    const chunks = [];
    const end = response.end.bind(response);
    response.write = (chunk) => void chunks.push(chunk);
    response.end = () => end(Buffer.concat(chunks));
    writeJson(response, valueOf(idOf(request)));
  });
  expect((await fetchBytes(url + 2)).equals(bodyOf(2))).toBe(true);

  const kept = [];
  const write = (fd, chunk, ...rest) => (kept.push(chunk), fs.write(fd, chunk, ...rest));
  const options = { fs: { open: fs.open, close: fs.close, write } };
  await writeJson(fs.createWriteStream(join(scratchFolder(), 'file'), options), valueOf(2));
  expect(Buffer.concat(kept).equals(bodyOf(2))).toBe(true);
});

test('compression', async () => {
  const compress = compression({ level: 1 });
  const outcomes = [];
  const { url } = await serve((request, response) =>
    compress(request, response, () => outcomes.push(writeJson(response, valueOf(idOf(request))))),
  );
  const isRight = async (id) => {
    const response = await fetch(url + id, { headers: { 'accept-encoding': 'gzip' } });
    return [
      response.headers.get('content-encoding'),
      Buffer.from(await response.arrayBuffer()).equals(bodyOf(id)),
    ];
  };
  expect(await Promise.all(IDS.slice(0, 6).map(isRight))).toEqual(Array(6).fill(['gzip', true]));
  await Promise.all(outcomes);
});

test.each([
  [
    'a PassThrough',
    () => ((stream) => ({ writable: stream, readable: stream }))(new PassThrough()),
  ],
  ['a WritableStream', () => new TransformStream()],
])('%s pushes back, and keeps its bytes', async (_, create) => {
  let pulled = 0;
  async function* source() {
    for (; pulled < 90; pulled++) yield noise.subarray(pulled * 1e5, (pulled + 1) * 1e5);
  }
  const { writable, readable } = create();
  const writing = writeJson(writable, source());
  await churn();
  expect(pulled).toBeLessThan(3);
  expect(`${await buffer(readable)}` === `"${noise.toString('base64')}"`).toBe(true);
  await writing;
});

test('HTTP/2', async () => {
  let writing;
  const { url } = await serve(
    (_, response) => (writing = writeJson(response, valueOf(1))),
    http2.createServer,
  );
  const session = http2.connect(url);
  const stream = session.request();
  const [headers] = await once(stream, 'response');
  expect(headers['content-length']).toBe(`${bodyOf(1).length}`);
  expect((await buffer(stream)).equals(bodyOf(1))).toBe(true);
  await writing;
  session.close();
});

const data = noise.subarray(0, 5000);
const JSON_TYPE = 'application/json';

test.each([
  ['bytes', (to) => writeJson(to, ['é', data]), JSON_TYPE, true],
  [
    'escaped lines from a Blob',
    (to) => writeJson(to, new Blob([data]), { scheme: mime }),
    JSON_TYPE,
    true,
  ],
  [
    'escaped symbols',
    (to) => writeJson(to, data, { scheme: standard.with({ alphabet: 'prefs' }) }),
    JSON_TYPE,
    true,
  ],
  ['a stream', (to) => writeJson(to, Readable.from([data])), JSON_TYPE, false],
  ['a type of its own', (to) => writeJson(to.setHeader('Content-Type', 'a/b'), 1), 'a/b', true],
  [
    'chunked by choice',
    (to) => writeJson(to.setHeader('Transfer-Encoding', 'chunked'), 1),
    JSON_TYPE,
    false,
  ],
  ['headers already sent', (to) => writeJson(to.writeHead(200), 1), null, false],
  ['writeEncoded', (to) => mime.writeEncoded(to, 'é'.repeat(99)), null, true],
])('headers for %s', async (_, write, type, hasLength) => {
  const response = await fetch((await serve((_, to) => write(to))).url);
  const { byteLength } = await response.arrayBuffer();
  expect(['content-type', 'content-length'].map((name) => response.headers.get(name))).toEqual([
    type,
    hasLength ? `${byteLength}` : null,
  ]);
});

test("a source's error destroys the response and the other sources", async () => {
  const others = [
    new PassThrough(),
    new ReadableStream({ cancel: () => others.push('cancelled') }),
  ];
  async function* failing() {
    yield data;
    await sleep(20);
    throw new Error('disk');
  }
  let outcome;
  const { url } = await serve(
    (_, response) => (outcome = failureOf(writeJson(response, [failing(), ...others]))),
  );
  await expect(fetchBytes(url)).rejects.toThrow();
  expect([(await outcome).message, others[0].destroyed, others[2]]).toEqual([
    'disk',
    true,
    'cancelled',
  ]);
});

test('an HTTP/1.0 client, which reads to the end of the connection, sees a failure as a reset', async () => {
  const source = new PassThrough();
  const { port } = await serve((_, response) => failureOf(writeEncoded(response, source)));
  const client = connect(port, '127.0.0.1');
  client.write('GET / HTTP/1.0\r\n\r\n');
  source.write(data);
  await once(client, 'data');
  await sleep(50);
  source.destroy(new Error('disk'));
  await expect(once(client.resume(), 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('a file that fails before its turn is heard', async () => {
  const missing = fs.createReadStream(join(scratchFolder(), 'missing'));
  await expect(writeJson(collector(), [new PassThrough(), missing])).rejects.toMatchObject({
    code: 'ENOENT',
  });
});

test.each([
  ['before the call', () => AbortSignal.abort()],
  ['while a source is silent', () => AbortSignal.timeout(20)],
])('an abort %s rejects with its reason, and destroys both ends', async (_, create) => {
  const [destination, source, signal] = [collector(), new PassThrough(), create()];
  expect(await failureOf(writeJson(destination, { source }, { signal }))).toBe(signal.reason);
  expect([destination.destroyed, destination.writableEnded, source.destroyed]).toEqual([
    true,
    false,
    true,
  ]);
});

test('a response that is closed, or queued on a connection that closes, rejects', async () => {
  const outcomes = [];
  const { port } = await serve(async (request, response) => {
    if (idOf(request) === 0) await once(response, 'close');
    outcomes.push(failureOf(writeJson(response, valueOf(1))));
    request.socket.destroy();
  });
  const requests = [0, 1].map((id) => `GET /${id} HTTP/1.1\r\nHost: a\r\n\r\n`);
  connect(port, '127.0.0.1')
    .on('error', () => {})
    .write(requests.join(''));
  await vi.waitUntil(() => outcomes.length === 2, { timeout: 10_000 });
  expect((await Promise.all(outcomes)).map(({ code }) => code)).toEqual(
    // From Node 24 the server itself gives a queued response an error.
    Array(2).fill(expect.stringMatching(/^(ERR_STREAM_PREMATURE_CLOSE|ECONNRESET)$/)),
  );
});

test('other failures reject too', async () => {
  const full = collector({ write: (_chunk, _encoding, done) => done(new Error('full')) });
  await expect(writeJson(full, data)).rejects.toThrow('full');
  await expect(
    writeJson(new WritableStream({ write: () => Promise.reject(new Error('web')) }), 1),
  ).rejects.toThrow('web');
  await expect(writeJson(collector().end(), 1)).rejects.toThrow(/closed/);
  await expect(writeJson(collector(), Readable.from(['a string']))).rejects.toThrow(/Each chunk/);
  const read = Readable.from([data]);
  await buffer(read);
  await expect(writeJson(collector(), read)).rejects.toThrow(/already been read/);
  const vanishing = new Uint8Array(1e6);
  const writing = writeJson(collector(), vanishing);
  detach(vanishing.buffer);
  await expect(writing).rejects.toThrow(/detached/);
});
