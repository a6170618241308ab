// One application, with and without the adapter. A client must not be able to tell them apart.
// express.test.js runs these cases on Express 5, and express-4.test.js on Express 4.
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import compression from 'compression';
import cors from 'cors';
import { expect, onTestFinished, test, vi } from 'vitest';
import { installedWith } from '../support/servers/applications.js';
import { BLOBS, exchange, headerOf, JSON_HEADERS } from '../support/servers/client.js';
import { failureOf, serve } from '../support/streams/transfers.js';
import { ROOT } from '../support/processes/run.js';

const [SMALL, , LARGE] = BLOBS;
const bodyOf = (blob, more = '') => `{"name":"é<","content":"${blob.toString('base64')}"${more}}`;

/** Declares the tests, for the Express that is installed as the package `name`. */
export function testAdapterOn(name) {
  const require = installedWith(name);
  const express = require('express');
  const { json, sendJson } = require('sextet/express');

  const USUAL = {
    parser: (options) => express.json(options),
    read: (field) => (typeof field === 'string' ? Buffer.from(field, 'base64') : field),
    write: (bytes) => bytes.toString('base64'),
    send: (response, value) => response.json(value),
  };
  const ADAPTED = {
    parser: (options) => json({ ...options, bytes: ['content'] }),
    read: (field) => (typeof field === 'string' ? expect.unreachable() : field),
    write: (bytes) => bytes,
    send: sendJson,
  };

  async function start(build) {
    const app = express().use(cors());
    build(app);
    // eslint-disable-next-line no-unused-vars -- Express counts the parameters
    app.use(({ status = 500, type, message, expose, body }, _request, response, _next) =>
      response.status(status).json({ type, message, expose, body }),
    );
    return (await serve(app)).url;
  }

  /** Returns a function that asks both applications, and gives the answer that they agree on. */
  async function both(build) {
    const urls = await Promise.all([USUAL, ADAPTED].map((way) => start((app) => build(app, way))));
    return async (request, path = '') => {
      const [usual, adapted] = await Promise.all(urls.map((url) => exchange(url + path, request)));
      expect(adapted, JSON.stringify([path, request.method, request.headers])).toEqual(usual);
      return usual;
    };
  }

  const echo = (way) => (request, response) => {
    const content = way.read(request.body?.content);
    const isBytes = Buffer.isBuffer(content);
    const body = isBytes
      ? { ...request.body, content: way.write(content.reverse()) }
      : request.body;
    way.send(response, { body, isBytes, verified: request.verified });
  };

  function requestsWith(blob) {
    const body = bodyOf(blob);
    const text = blob.toString('base64');
    const typed = (type, bytes = body) => ({ headers: { 'content-type': type }, body: bytes });
    const coded = (coding, bytes) => ({
      headers: { ...JSON_HEADERS, 'content-encoding': coding },
      body: bytes,
    });
    return [
      ...[
        body,
        '',
        `\ufeff${body}`,
        body.replaceAll('/', '\\/'),
        Buffer.from(body, 'latin1'),
        Buffer.from(`\ufeff${body}`, 'utf16le'),
        bodyOf(blob, ',"__proto__":{"content":"%"}'),
        bodyOf(blob, ',"content":5'),
        bodyOf(blob, ',"content":null'),
        `{"content":["${text}"]}`,
        `"${text}"`,
        bodyOf(blob, ','),
        `{"content":"${text}\n"}`,
        body.slice(0, -2),
      ].map((each) => ({ body: each })),
      { body, isChunked: true },
      { method: 'GET', headers: {} },
      typed('text/plain'),
      typed('application/vnd.scan+json'),
      typed('application/json; charset=latin1'),
      typed('application/json; charset=utf-9'),
      typed('application/json; charset=utf-16le', Buffer.from(body, 'utf16le')),
      coded('gzip', gzipSync(body, { level: 1 })),
      coded('deflate', deflateSync(body, { level: 1 })),
      coded('br', brotliCompressSync(body, { params: { 1: 0 } })),
      coded('gzip', body),
      coded('compress', body),
    ];
  }

  const REQUESTS = [SMALL, LARGE.subarray(0, 110_000)].flatMap(requestsWith);
  const limit = '5mb';

  test.each([
    ['the defaults', undefined, [413]],
    ['limit', { limit }],
    ['inflate', { limit, inflate: false }],
    ['strict', { limit, strict: false }],
    ['type', { limit, type: ['application/*+json', 'application/json'] }],
    ['type as a function', { limit, type: () => true }],
    ['defaultCharset', { limit, defaultCharset: 'utf-16le' }],
    ['reviver', { limit, reviver: (_, value) => (value?.length > 3 ? value.slice(4) : value) }],
    ['verify', { limit, verify: (to, _, bytes, charset) => (to.verified = `${charset}${bytes}`) }],
    ['verify that throws', { limit, verify: (_, __, bytes) => JSON.parse(bytes) }, [403]],
  ])('json with %s', async (_, options, statuses = [400]) => {
    const ask = await both((app, way) => app.all('/', way.parser(options), echo(way)));
    const seen = new Set();
    for (const request of REQUESTS) seen.add((await ask(request)).status);
    expect([...seen]).toEqual(expect.arrayContaining([200, 415, ...statuses]));
  });

  test('json after express.json, and before it', async () => {
    const ask = await both((app, way) => {
      app.post('/after', express.json({ limit }), way.parser(), echo(way));
      app.post('/before', way.parser({ limit }), express.json(), way.parser(), echo(way));
    });
    for (const path of ['after', 'before']) {
      for (const blob of BLOBS) expect((await ask({ body: bodyOf(blob) }, path)).status).toBe(200);
    }
  });

  test('damaged Base64 is a 400, and a bad option throws as it does in Express', async () => {
    const url = await start((app) => app.use(ADAPTED.parser({ limit }), echo(ADAPTED)));
    for (const blob of BLOBS) {
      const { status, body } = await exchange(url, { body: bodyOf(blob).replace('"}', '!"}') });
      expect([status, JSON.parse(body)]).toEqual([
        400,
        {
          type: 'entity.parse.failed',
          expose: true,
          message: expect.stringMatching(/"content".*"!"/),
        },
      ]);
    }
    expect(() => json({ verify: 1 })).toThrow('option verify must be function');
  });

  test('a large field is never a string, in or out', { tags: 'saves-memory' }, async () => {
    const url = await start((app) => app.use(ADAPTED.parser({ limit }), echo(ADAPTED)));
    const body = bodyOf(LARGE);
    const [parse, stringify] = ['parse', 'stringify'].map((method) => vi.spyOn(JSON, method));
    onTestFinished(() => vi.restoreAllMocks());
    // With no length, so that the size of this process's heap has no say.
    expect((await exchange(url, { body, isChunked: true })).status).toBe(200);
    const strings = [
      ...parse.mock.calls.flat(),
      ...stringify.mock.results.map(({ value }) => value),
    ];
    expect(Math.max(...strings.map((string) => `${string}`.length))).toBeLessThan(10_000);
  });

  test('the bytes that `verify` keeps stay whole', async () => {
    let kept;
    const verify = (_request, _response, bytes) => (kept = bytes);
    const url = await start((app) => app.use(ADAPTED.parser({ limit, verify }), echo(ADAPTED)));
    await exchange(url, { body: bodyOf(LARGE) });
    expect(`${kept}` === bodyOf(LARGE)).toBe(true);
  });

  test('dataUrls, `when`, a scheme and a signal are taken too', async () => {
    const scheme = require('sextet').url;
    const bytes = [{ path: 'content', when: ({ name }) => name === 'bytes' }];
    let aborted;
    const url = await start((app) => {
      app.post('/', json({ bytes, dataUrls: ['icon'], scheme }), ({ body }, response) =>
        sendJson(response, [body.content.length, body.content, body.icon.data], { scheme }),
      );
      app.get(
        '/',
        (_, response) => void (aborted = sendJson(response, 1, { signal: AbortSignal.abort() })),
      );
    });
    const body = '{"content":"-_8","icon":"data:,A","name":"bytes"}';
    expect((await exchange(url, { body })).body).toBe('[2,"-_8","QQ"]');
    await expect(exchange(url, { method: 'GET' })).rejects.toThrow();
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
  });

  class Owner {
    secret = 'hidden';
    constructor(content) {
      this.content = content;
    }
  }
  function replacer(key, value) {
    if (this instanceof Owner && key === 'secret') return undefined;
    if (this[key] instanceof Date) return 'a date';
    return value instanceof Map ? [...value] : key === 'first' ? value.slice(0, 8) : value;
  }
  const over = (method, wrap) => (app) =>
    app.use((_request, response, next) => {
      response[method] = wrap(response[method].bind(response));
      next();
    });

  test.each([
    ['the defaults', () => {}],
    ['no ETag', (app) => app.set('etag', false)],
    ['a strong ETag', (app) => app.set('etag', 'strong')],
    [
      'an ETag function',
      (app) => app.set('etag', (body) => (body.length % 2 ? `"${body.length}"` : undefined)),
    ],
    [
      'spaces and escapes',
      (app) => app.set('etag', false).set('json spaces', 2).set('json escape', true),
    ],
    ['a replacer', (app) => app.set('json replacer', replacer)],
    ['a list of keys', (app) => app.set('json replacer', ['owner', 'content', 'first'])],
    ['compression', (app) => app.use(compression({ level: 1 }))],
    ['compression and no ETag', (app) => app.set('etag', false).use(compression({ level: 1 }))],
    [
      'json replaced',
      over('json', (send) => (value) => send({ ...value, size: value?.first.length })),
    ],
    ['send replaced', over('send', (send) => (text) => send(text?.toUpperCase()))],
    [
      'end replaced',
      over('end', (end) => (body) => end(body && `${body}`.replace('name', 'NAME'))),
    ],
  ])('sendJson with %s', async (_, configure) => {
    const ask = await both((app, { send, write }) => {
      configure(app);
      app.get('/:index/:status', ({ params, query }, response) => {
        const blob = BLOBS[params.index];
        if (query.type) response.setHeader('Content-Type', query.type);
        if (query.etag) response.set('ETag', '"mine"');
        const value = blob && {
          name: '<é>',
          first: write(blob),
          owner: new Owner(write(blob.subarray(1))),
          list: [
            new Date(0),
            new Map([[1, 2]]),
            undefined,
            { toJSON: (key) => [key, write(SMALL)] },
          ],
          big: query.big && 1n,
        };
        send(response.status(Number(params.status)), value);
      });
    });
    const headers = { 'accept-encoding': 'gzip', origin: 'https://a.test' };
    for (const index of [0, 2, 3]) {
      for (const rest of [
        200,
        204,
        205,
        404,
        '200?type=text/x-a;charset=latin1',
        '200?etag=1',
        '200?big=1',
      ]) {
        const path = `${index}/${rest}`;
        const etag = headerOf(await ask({ method: 'GET', headers }, path), 'etag');
        await ask({ method: 'HEAD', headers }, path);
        const again = await ask({ method: 'GET', headers: { 'if-none-match': etag ?? '*' } }, path);
        if (rest === 200) expect(again.status).toBe(304);
      }
    }
  });

  test('a Blob or a stream is sent as its bytes are, with no ETag', async () => {
    const fields = {
      bytes: () => LARGE,
      blob: () => new Blob([LARGE]),
      stream: () => Readable.from([LARGE]),
    };
    const url = await start((app) =>
      app.get('/:kind', ({ params }, response) =>
        sendJson(response, { a: fields[params.kind](), b: LARGE }),
      ),
    );
    const [bytes, blob, stream] = await Promise.all(
      Object.keys(fields).map((kind) => exchange(url + kind, { method: 'GET' })),
    );
    expect([blob.body, stream.body]).toEqual([bytes.body, bytes.body]);
    const length = headerOf(bytes, 'content-length');
    expect(
      [blob, stream].map((each) => [headerOf(each, 'etag'), headerOf(each, 'content-length')]),
    ).toEqual([
      [undefined, length],
      [undefined, undefined],
    ]);
  });

  test("a client that leaves is no error, and a source's failure is one, but ends no process", async () => {
    const outcomes = [];
    const silent = new PassThrough();
    const url = await start((app) => {
      const missing = () => createReadStream(join(ROOT, 'missing'));
      app.get('/left', (_, response) => void outcomes.push(sendJson(response, [silent])));
      app.get('/failed', (_, response) => void outcomes.push(sendJson(response, [missing()])));
    });
    (await once(get(`${url}left`), 'response'))[0].destroy();
    await expect(exchange(`${url}failed`, { method: 'GET' })).rejects.toThrow();
    expect(await Promise.all(outcomes.map(failureOf))).toMatchObject([
      undefined,
      { code: 'ENOENT' },
    ]);
    expect(silent.destroyed).toBe(true);
  });
}
