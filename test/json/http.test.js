// Answers that a client can read, over HTTP/1 and HTTP/2.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import * as http2 from 'node:http2';
import { connect } from 'node:net';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import followRedirects from 'follow-redirects';
import { availableCodecs, standard } from 'sextet';
import { encodeJson, readJson, writeJson } from 'sextet/json';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { collector, failureOf, serve } from '../support/streams/transfers.js';
import { scratchFolder } from '../support/processes/run.js';

const data = seededBytes(3_000_000);
const body = encodeJson({ data });

const createCoreServer = (handler) =>
  http2.createServer().on('stream', (stream) => handler(stream, stream));

function openHttp1(url, method) {
  const request = http.request(url, { method });
  const answer = once(request, 'response').then(async ([response]) => ({
    status: response.statusCode,
    headers: response.headers,
    body: await buffer(response),
  }));
  return { request, answer };
}

function openHttp2(url, method) {
  const session = http2.connect(url);
  onTestFinished(() => session.destroy());
  const request = session.request({ ':method': method }, { endStream: false });
  const answer = once(request, 'response').then(async ([headers]) => ({
    status: headers[':status'],
    headers,
    body: await buffer(request),
  }));
  return { request, answer };
}

function setStatus(response, status) {
  if (response.respond) response.respond({ ':status': status });
  else response.statusCode = status;
  return response;
}

describe.each([
  ['HTTP/1', http.createServer, openHttp1],
  ['HTTP/2, compatibility API', http2.createServer, openHttp2],
  ['HTTP/2, core API', createCoreServer, openHttp2],
])('%s', (_, createServer, open) => {
  /** Returns what the client got, and how the handler's promise settled. */
  async function exchange(handler, method, sent) {
    let outcome;
    const { url } = await serve((...args) => (outcome = failureOf(handler(...args))), createServer);
    const { request, answer } = open(url, method);
    request.end(sent);
    return { ...(await answer), error: await outcome, request };
  }

  const answerFault = (options) => (request, response) =>
    readJson(request, options).catch(({ status, name }) =>
      writeJson(setStatus(response, status), name),
    );

  test('a real file, hashed as it goes, passes from one server to another', async () => {
    const [original, copy] = ['original', 'copy'].map((name) => join(scratchFolder(), name));
    writeFileSync(original, data);
    const receiver = await serve(async (request, response) => {
      const options = { bytes: ['file'], sink: () => createWriteStream(copy) };
      await writeJson(response, await readJson(request, options));
    }, createServer);
    const hash = createHash('sha256');
    const result = await exchange(async (_, response) => {
      const file = createReadStream(original).on('data', (chunk) => hash.update(chunk));
      const { request, answer } = open(receiver.url, 'POST');
      await writeJson(request, { file });
      await writeJson(response, JSON.parse((await answer).body));
    }, 'GET');
    expect([`${result.body}`, result.error]).toEqual([`{"file":${data.length}}`, undefined]);
    expect(readFileSync(copy).equals(data)).toBe(true);
    expect(hash.digest('hex')).toBe(createHash('sha256').update(data).digest('hex'));
    expect([standard.codec, availableCodecs()[0]]).not.toContain('js');
  });

  test('a POST is answered whole, read or not', async () => {
    for (const before of [readJson, () => {}]) {
      const handler = async (from, to) => (await before(from), writeJson(to, { data }));
      const result = await exchange(handler, 'POST', '{}');
      expect([result.body.equals(body), result.error]).toEqual([true, undefined]);
      expect(result.headers['content-type']).toBe('application/json');
    }
  });

  test('HEAD gets the headers alone, and a stream still reaches its other reader', async () => {
    const result = await exchange((_, to) => writeJson(to, { data }), 'HEAD');
    expect([result.body.length, result.error]).toEqual([0, undefined]);
    expect(result.headers['content-length']).toBe(`${body.length}`);
    const [stream, cache] = [Readable.from([data, data]), collector()];
    const handler = (_, to) => (stream.pipe(cache), writeJson(to, { stream }));
    expect((await exchange(handler, 'HEAD')).error).toBeUndefined();
    expect(cache.bytes().length).toBe(2 * data.length);
  });

  test('HEAD is answered at once where a stream has no end, and that is closed unread', async () => {
    const [read, cancel] = [vi.fn(), vi.fn()];
    const node = new Readable({ read });
    const web = new ReadableStream({ pull: read, cancel }, { highWaterMark: 0 });
    const generator = (async function* () {
      for (;;) yield read() ?? data;
    })();
    for (const handler of [
      (_, to) => writeJson(to, { node, web }),
      (_, to) => standard.writeEncoded(to, generator),
    ]) {
      expect(await exchange(handler, 'HEAD')).toMatchObject({ status: 200, error: undefined });
    }
    await vi.waitFor(() => expect(node.destroyed).toBe(true));
    expect([cancel.mock.calls.length, (await generator.next()).done]).toEqual([1, true]);
    expect(read).not.toHaveBeenCalled();
  });

  test('HEAD lets the pipeline that feeds a stream finish, unless that has no end', async () => {
    const feed = async (chunks) => {
      const stream = new PassThrough();
      const feeding = failureOf(pipeline(Readable.from(chunks), stream));
      expect((await exchange((_, to) => writeJson(to, { stream }), 'HEAD')).status).toBe(200);
      return (await feeding)?.code;
    };
    const endless = (function* () {
      for (;;) yield data;
    })();
    expect([await feed([data, data]), await feed(endless)]).toEqual([
      undefined,
      'ERR_STREAM_PREMATURE_CLOSE',
    ]);
  });

  test('HEAD fails for a file that is missing, as GET does', async () => {
    const path = join(scratchFolder(), 'none');
    let failure;
    const handler = (_, to) => (failure = failureOf(writeJson(to, [createReadStream(path)])));
    await expect(exchange(handler, 'HEAD')).rejects.toThrow();
    expect((await failure).code).toBe('ENOENT');
  });

  test.each([204, 304])('a %i has no body and no length', async (status) => {
    const result = await exchange((_, to) => writeJson(setStatus(to, status), { data }), 'GET');
    expect(result).toMatchObject({ status, body: Buffer.alloc(0), error: undefined });
    expect(result.headers).not.toHaveProperty('content-length');
  });

  test.each([
    [400, 'SyntaxError', Buffer.concat([Buffer.from('{"data":"\n'), body])],
    [413, 'Base64Error', Buffer.concat([body, body])],
  ])('a failed request gets its %i, and is read to its end', async (status, name, sent) => {
    const result = await exchange(answerFault({ bytes: ['data'], limit: 5e6 }), 'POST', sent);
    expect(result).toMatchObject({ status, body: Buffer.from(`"${name}"`), error: undefined });
    await vi.waitUntil(() => result.request.destroyed || result.request.writableFinished, 10_000);
  });

  test('a request that is also logged is read into slow sinks', async () => {
    const log = collector();
    const sink = () => collector({ write: (_chunk, _encoding, done) => setTimeout(done, 1) });
    const handler = async (from, to) => {
      from.pipe(log);
      await writeJson(to, await readJson(from, { bytes: ['data'], sink }));
    };
    expect(`${(await exchange(handler, 'POST', body)).body}`).toBe(`{"data":${data.length}}`);
    expect(log.bytes().equals(body)).toBe(true);
  });

  test('a request that its client gives up is not passed on as whole', async () => {
    let outcome;
    const handler = (from) => (outcome = failureOf(writeJson(collector(), from)));
    const { request, answer } = open((await serve(handler, createServer)).url, 'POST');
    failureOf(answer);
    request.on('error', () => {}).write('start');
    await vi.waitUntil(() => outcome && [outcome]);
    request.destroy();
    expect(await outcome).toBeInstanceOf(Error);
  });
});

describe.each([
  ['compatibility', http2.createServer],
  ['core', createCoreServer],
])('on the %s API', (_, createServer) => {
  test.each(['NGHTTP2_CANCEL', 'NGHTTP2_NO_ERROR'])(
    'a client that sends %s during the last chunk is a failure',
    async (code) => {
      let outcome;
      const handler = (_, to) => (outcome = failureOf(writeJson(to, data.subarray(0, 300_000))));
      const session = http2.connect((await serve(handler, createServer)).url);
      onTestFinished(() => session.destroy());
      const request = session.request();
      await once(request, 'response');
      await sleep(20);
      request.close(http2.constants[code]);
      expect(await outcome).toBeInstanceOf(Error);
    },
  );
});

test.each(['keep-alive', 'close'])(
  'a client that sends all before it reads still gets its 413: %s',
  async (connection) => {
    const { port } = await serve((request, response) =>
      readJson(request, { limit: 5e6 }).catch(({ status }) => response.writeHead(status).end()),
    );
    const upload = Buffer.alloc(20e6, ' ');
    for (let count = 0; count < 5; count++) {
      const client = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).pause();
      client.write(
        `POST / HTTP/1.1\r\nHost: a\r\nConnection: ${connection}\r\nContent-Length: ${upload.length}\r\n\r\n`,
      );
      expect(await new Promise((resolve) => client.write(upload, resolve))).toBeFalsy();
      expect(`${await buffer(client.end())}`).toMatch(/^HTTP\/1.1 413/);
    }
  },
);

test('a Trailer header keeps the body in chunks', async () => {
  const { url } = await serve((_, response) => {
    response.setHeader('Trailer', 'Digest').addTrailers({ Digest: 'x' });
    writeJson(response, { data });
  });
  const [response] = await once(http.get(url), 'response');
  expect([(await buffer(response)).equals(body), response.trailers]).toEqual([
    true,
    { digest: 'x' },
  ]);
});

describe('a follow-redirects request', () => {
  // The server reads none of it before an early redirect. Far more than a socket holds, it is still being written.
  const large = { data: Buffer.concat(Array(8).fill(data)) };

  async function open(path) {
    const { url } = await serve(async (request, response) => {
      if (request.url === '/direct') return response.end(await buffer(request));
      if (request.url === '/late') await buffer(request);
      if (request.url === '/stalled') await sleep(100);
      if (request.url === '/dropped') return request.socket.destroy();
      const next = request.url === '/twice' ? '/early' : '/direct';
      response.writeHead(request.url === '/get' ? 303 : 307, { Location: next }).end();
    });
    const request = followRedirects.http.request(url + path, {
      method: 'POST',
      maxBodyLength: 1e8,
    });
    return { request, echo: once(request, 'response').then(([response]) => buffer(response)) };
  }

  test.each(['direct', 'late', 'early', 'stalled', 'twice'])('%s', async (path) => {
    for (const value of [{ data: data.subarray(0, 9) }, { data }, large]) {
      const { request, echo } = await open(path);
      await writeJson(request, value);
      expect((await echo).equals(encodeJson(value))).toBe(true);
    }
  });

  test('with a source that goes on during the replay', async () => {
    const { request, echo } = await open('stalled');
    await writeJson(request, { data: Readable.from(Array(8).fill(data)) });
    expect((await echo).equals(encodeJson(large))).toBe(true);
  });

  test('that becomes a GET is sent no more of the body', async () => {
    const { request, echo } = await open('get');
    await writeJson(request, large);
    expect((await echo).length).toBe(0);
  });

  test('whose connection is lost rejects', async () => {
    const { request, echo } = await open('dropped');
    await Promise.all(
      [writeJson(request, large), echo].map((each) => expect(each).rejects.toThrow()),
    );
  });
});

describe('an HTTP/2 answer that comes before the upload has ended', () => {
  async function open(answer) {
    const session = http2.connect((await serve(answer, createCoreServer)).url);
    onTestFinished(() => session.destroy());
    const stream = session.request({ ':method': 'POST' });
    stream.write('more to come');
    await once(stream, 'response');
    return stream;
  }

  test.each([0, 100])('is read when it is whole, %i ms later', async (delay) => {
    const stream = await open((to) => (to.respond(), to.end('{"data":"AQID"}')));
    if (delay) await sleep(delay);
    expect(await readJson(stream, { bytes: ['data'] })).toEqual({ data: Buffer.of(1, 2, 3) });
  });

  test.each([
    ['its server fails', (_, server) => server.on('error', () => {}).destroy(new Error('disk'))],
    ['its server drops it', (_, server) => server.destroy()],
    ['its client closes it', (client) => client.close()],
  ])('is not passed on as whole when %s', async (_, cut) => {
    let server;
    const stream = await open((to) => ((server = to).respond(), to.write('start')));
    const writing = writeJson(collector(), stream);
    await sleep(20);
    cut(stream, server);
    await expect(writing).rejects.toThrow();
  });
});

test('the rest of a refused request goes at the pace of a pipe that shares it', async () => {
  let [mostWaiting, received] = [0, 0];
  const log = collector({
    write(chunk, _encoding, done) {
      mostWaiting = Math.max(mostWaiting, log.writableLength);
      received += chunk.length;
      setImmediate(() => setImmediate(done));
    },
  });
  const { url } = await serve(async (request, response) => {
    request.pipe(log);
    const { status } = await failureOf(readJson(request, { limit: 1000 }));
    await once(log, 'finish');
    response.writeHead(status).end();
  });
  expect((await fetch(url, { method: 'POST', body: Buffer.alloc(2e7) })).status).toBe(413);
  expect([received, mostWaiting < 5e5]).toEqual([2e7, true]);
});

test.each([
  ['by its length', () => data],
  ['part way', () => new Blob([data]).stream()],
])('a `for await` gets all of a request that is refused %s', async (_, body) => {
  let received;
  const { url } = await serve(async (request, response) => {
    const reading = buffer(request);
    const { status } = await failureOf(readJson(request, { limit: 1000 }));
    received = await reading;
    response.writeHead(status).end();
  });
  expect((await fetch(url, { method: 'POST', body: body(), duplex: 'half' })).status).toBe(413);
  expect(received.equals(data)).toBe(true);
});

test.each([
  [
    'a pipe that is taken away',
    (request) => {
      const stuck = request.pipe(new PassThrough());
      setTimeout(() => request.unpipe(stuck), 20);
    },
  ],
  ['an idle readable listener', (request) => request.on('readable', () => {})],
  ['a stray pause', (request) => setTimeout(() => request.pause(), 1)],
])('and is read to its end despite %s', async (_, meddle) => {
  const { url } = await serve(async (request, response) => {
    meddle(request);
    const { status } = await failureOf(readJson(request, { limit: 1000 }));
    await once(request, 'end');
    response.writeHead(status).end();
  });
  expect((await fetch(url, { method: 'POST', body: data })).status).toBe(413);
});

test('an upload goes on after an early answer', async () => {
  let received;
  const { url } = await serve((request, response) => {
    received = buffer(request);
    setImmediate(() => response.end());
  });
  const request = http.request(url, { method: 'POST' });
  // Replaced, so that chunks are copied and the call cannot count on callbacks alone.
  request.write = request.write.bind(request);
  const source = new PassThrough();
  const writing = writeJson(request, { data: source });
  await once(request, 'response');
  source.end(data);
  await writing;
  expect((await received).equals(body)).toBe(true);
});
