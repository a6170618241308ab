// When the promise of `sendJson` settles, and how.
import { EventEmitter, once } from 'node:events';
import { get, IncomingMessage, ServerResponse } from 'node:http';
import { connect, Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import express from 'express';
import session from 'express-session';
import { createResponse } from 'node-mocks-http';
import serverless from 'serverless-http';
import { sendJson } from 'sextet/express';
import { writeJson } from 'sextet/json';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { serve } from '../support/streams/transfers.js';

// Far more than the system's socket buffers hold, even when compressed.
const LARGE = seededBytes(2e7);
const lengthFor = ({ length }) => Math.ceil(length / 3) * 4 + '[""]'.length;

const outcomeOf = (promise) =>
  Promise.race([
    promise.then(
      () => 'resolves',
      ({ name }) => name,
    ),
    sleep(10_000, 'never settles', { ref: false }),
  ]);

/** `outcome` is that of the first request's handler. */
async function start(handler, middleware = []) {
  let settle;
  const outcome = new Promise((resolve) => (settle = resolve));
  let server;
  const app = express()
    .set('etag', false)
    .get('/', middleware, (request, response) => {
      server = request.socket.server;
      settle(outcomeOf(handler(response, server)));
    });
  return { ...(await serve(app)), outcome };
}

const ask = async (url, headers) => (await once(get(url, { headers }), 'response'))[0];

function abortingOnClose(response) {
  const controller = new AbortController();
  response.on('close', () => controller.abort());
  return { signal: controller.signal };
}

test('a server that closes after the promise has cut nothing', async () => {
  const { url, outcome } = await start(async (response, server) => {
    const sending = sendJson(response, [LARGE]);
    expect(response.writableEnded).toBe(true);
    await sending;
    server.close();
  });
  const response = await ask(url);
  await sleep(50);
  expect([(await buffer(response)).length, await outcome]).toEqual([lengthFor(LARGE), 'resolves']);
});

describe.each([
  ['bytes', (bytes) => [bytes]],
  ['a Blob', (bytes) => [new Blob([bytes])]],
])('with %s', (_, valueOf) => {
  test.each([9, 2e5, 2e7])('a signal that aborts on close spares %i bytes', async (size) => {
    const bytes = LARGE.subarray(0, size);
    const { url, outcome } = await start((response) =>
      sendJson(response, valueOf(bytes), abortingOnClose(response)),
    );
    const { length } = await buffer(await ask(url));
    expect([length, await outcome]).toEqual([lengthFor(bytes), 'resolves']);
  });

  describe.each([
    ['no signal', () => ({})],
    ['a signal', () => ({ signal: new AbortController().signal })],
    ['a signal that aborts on close', abortingOnClose],
  ])('and %s, a client is free to leave', (_, optionsFor) => {
    test('before the call', async () => {
      const { url, outcome } = await start(async (response) => {
        const options = optionsFor(response);
        request.destroy();
        await once(response, 'close');
        return sendJson(response, valueOf(LARGE.subarray(0, 2e5)), options);
      });
      const request = get(url).on('error', () => {});
      expect(await outcome).toBe('resolves');
    });

    test('during the body', async () => {
      const { url, outcome } = await start((response) =>
        sendJson(response, valueOf(LARGE), optionsFor(response)),
      );
      (await ask(url)).destroy();
      expect(await outcome).toBe('resolves');
    });
  });

  test.each([
    ['node-mocks-http', () => createResponse()],
    ...[Socket, PassThrough].map((Connection) => [
      `a response that was never given its ${Connection.name}`,
      () => {
        const request = Object.assign(new IncomingMessage(new Connection()), { method: 'GET' });
        return Object.setPrototypeOf(new ServerResponse(request), express().response);
      },
    ]),
  ])('it settles for %s', async (_, create) => {
    const [response, { signal }] = [create(), new AbortController()];
    expect(await outcomeOf(sendJson(response, valueOf(Buffer.of(1)), { signal }))).toBe('resolves');
    expect(response.writableEnded).toBe(true);
  });

  test.each(
    [sendJson, writeJson].flatMap((send) => [9, 2e6].map((size) => [send.name, size, send])),
  )('%s of %i bytes resolves under serverless-http', async (_, size, send) => {
    let outcome;
    const bytes = LARGE.subarray(0, size);
    const app = express().get('/', (_, to) => void (outcome = outcomeOf(send(to, valueOf(bytes)))));
    const event = { httpMethod: 'GET', path: '/', headers: {}, requestContext: { identity: {} } };
    const { body } = await serverless(app)(event, {});
    expect([body.length, await outcome]).toEqual([lengthFor(bytes), 'resolves']);
  });
});

describe.each([
  ['compression', () => compression({ level: 1 })],
  ['express-session', () => session({ secret: 'a', resave: true, saveUninitialized: true })],
])('under %s', (_, create) => {
  const headers = { 'accept-encoding': 'gzip' };

  test('an abort during the body rejects, and closes the connection', async () => {
    const controller = new AbortController();
    const { url, outcome } = await start(
      (response) => sendJson(response, [LARGE], { signal: controller.signal }),
      create(),
    );
    const response = await ask(url, headers);
    controller.abort();
    expect(await outcome).toBe('AbortError');
    await expect(buffer(response)).rejects.toThrow();
  });

  test('it resolves only once the response has finished', async () => {
    const { url, outcome } = await start(async (response) => {
      await sendJson(response, [LARGE.subarray(0, 2e5)], abortingOnClose(response));
      expect(response.writableFinished).toBe(true);
    }, create());
    await buffer(await ask(url, headers));
    expect(await outcome).toBe('resolves');
  });
});

test('a response that waits behind a pipelined one settles when the client leaves', async () => {
  let settle;
  const outcome = new Promise((resolve) => (settle = resolve));
  const app = express()
    .get('/first', () => {})
    .get('/second', (_, response) => {
      settle(outcomeOf(sendJson(response, [LARGE.subarray(0, 9)])));
      client.destroy();
    });
  const client = connect((await serve(app)).port, '127.0.0.1');
  client.write(
    ['first', 'second'].map((path) => `GET /${path} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''),
  );
  expect(await outcome).toBe('resolves');
});

test('an override that keeps the reply back does not hold the promise', async () => {
  const { url } = await start(async (response) => {
    let kept;
    response.json = (value) => (kept = value);
    await sendJson(response, [Buffer.of(1)]);
    response.end(kept[0]);
  });
  expect(`${await buffer(await ask(url))}`).toBe('AQ==');
});

test('nor does one that writes, and leaves the end to the handler', async () => {
  const { url } = await start(async (response) => {
    response.json = (value) => response.write(value[0]);
    await sendJson(response, [Buffer.of(1)]);
    response.end('!');
  });
  expect(`${await buffer(await ask(url))}`).toBe('AQ==!');
});

const answeringAnyName = () => new Proxy({}, { get: (mock, key) => (mock[key] ??= vi.fn()) });

function sayingItWasSent(response) {
  response.json = vi.fn(() => ((response.headersSent = true), response.emit?.('finish')));
  return response;
}

test.each([
  ['answers to any name', answeringAnyName],
  ['says that its headers were sent', () => sayingItWasSent({})],
  ['finishes within json', () => sayingItWasSent(new EventEmitter())],
])('it resolves for a mock that %s', async (_, create) => {
  for (const options of [{}, { signal: new AbortController().signal }]) {
    const response = create();
    expect(await outcomeOf(sendJson(response, [Buffer.of(1)], options))).toBe('resolves');
    expect(response.json.mock.calls).toEqual([[['AQ==']]]);
  }
});

test('many pipelined responses bring no warning', async () => {
  const warned = vi.spyOn(process, 'emitWarning');
  onTestFinished(() => warned.mockRestore());
  const sent = [];
  const app = express().get('/', (_, to) => void sent.push(sendJson(to, [Buffer.of(1)])));
  const client = connect((await serve(app)).port, '127.0.0.1');
  await buffer(client.end('GET / HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(30)));
  expect(await Promise.all(sent)).toHaveLength(30);
  expect(warned).not.toHaveBeenCalled();
});

test('a Content-Type that was set as a list stays JSON', async () => {
  const { url } = await start((response) =>
    sendJson(response.setHeader('Content-Type', ['application/json']), { a: '<' }),
  );
  expect((await ask(url)).resume().headers['content-type']).toBe('application/json; charset=utf-8');
});
