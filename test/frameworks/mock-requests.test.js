// The adapters free the memory of a body that they have read. That is safe only where the framework has
// copied the request's chunks, so that the memory is never the sender's.
import { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import sextet from 'sextet/fastify';
import { readJson } from 'sextet/json';
import getRawBody4 from 'raw-body4';
import { expect, test } from 'vitest';
import { installedWith } from '../support/servers/applications.js';
import { loadWithReader } from '../support/servers/body-parser-hook.js';
import { FASTIFIES, LARGE, scanOf, schemaOf } from '../support/servers/scans.js';

const require = createRequire(import.meta.url);
const options = { bytes: ['content'], limit: 9e6 };

const onExpress = (name) => {
  const load = installedWith(name);
  return (resolve) =>
    load('express')().post('/', load('sextet/express').json(options), ({ body }) => resolve(body));
};

// This reader hands over a single chunk uncopied.
const onRawBody4 = (resolve) => {
  const { express, adapter } = loadWithReader('express', getRawBody4);
  return express().post('/', adapter.json(options), ({ body }) => resolve(body));
};

const onFastify = (name) => async (resolve) => {
  const app = await require(name)().register(sextet);
  await app.post('/', { schema: schemaOf() }, ({ body }) => void resolve(body)).ready();
  return app.routing;
};

const onHono = (name) => (resolve) => {
  const app = new (require(name).Hono)().post('/', async (c) => {
    resolve(await readJson(c.req.raw, options));
    return c.body(null);
  });
  return getRequestListener(app.fetch, { overrideGlobalObjects: false });
};

/** Each makes a request listener, which gives `resolve` the body that it has read. */
const LISTENERS = [
  ...['express-oldest', 'express4', 'express'].map((name) => [name, onExpress(name)]),
  ['express with raw-body 4', onRawBody4],
  ...FASTIFIES.map((name) => [name, onFastify(name)]),
  ...['hono-oldest', 'hono'].map((name) => [name, onHono(name)]),
];

test.each([
  ...LISTENERS.map(([name, createListener]) => [name, 'pushes', createListener]),
  ['hono', 'also has as its rawBody', onHono('hono')],
])('on %s, the Buffer that a mock %s is intact', async (_, way, createListener) => {
  const text = scanOf(LARGE);
  const sent = Buffer.from(text);
  // Only such a Buffer can be freed.
  expect(sent.buffer.byteLength).toBe(sent.length);
  const headers = {
    host: 'a',
    'content-type': 'application/json',
    'content-length': `${text.length}`,
  };
  const request = Object.assign(new IncomingMessage(new PassThrough()), {
    ...{ method: 'POST', url: '/', headers, rawHeaders: Object.entries(headers).flat() },
    ...(way === 'pushes' ? {} : { rawBody: sent }),
  });
  request.push(sent);
  request.push(null);
  let resolve;
  const read = new Promise((given) => (resolve = given));
  (await createListener(resolve))(request, new ServerResponse(request));
  expect((await read).content.equals(LARGE)).toBe(true);
  expect(sent.toString() === text).toBe(true);
});
