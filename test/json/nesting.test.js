// The limit on nesting. test/platforms/nesting.test.js tries every way in, under a cap on memory.
import express from 'express';
import Fastify from 'fastify';
import { json } from 'sextet/express';
import sextet from 'sextet/fastify';
import { decodeJson, readJson } from 'sextet/json';
import { expect, test } from 'vitest';
import { failureOf, serve } from '../support/streams/transfers.js';
import { post, schemaOf } from '../support/servers/scans.js';

const LIMIT = 1_000_000;
const TOO_DEEP = {
  name: 'Base64Error',
  code: 'ERR_BASE64_TOO_LARGE',
  message: expect.stringContaining('1000000 levels'),
};
const OPTIONS = [{}, { bytes: ['a'] }];

test.each(OPTIONS)(
  'with %j, a stream is refused at the chunk that passes the limit',
  async (options) => {
    const chunk = Buffer.alloc(50_000, '[');
    let count = 0;
    async function* brackets() {
      while (++count < 200) yield chunk;
    }
    expect(await failureOf(readJson(brackets(), options))).toMatchObject(TOO_DEEP);
    expect(count).toBe(LIMIT / chunk.length + 1);
  },
);

test('a request that is too deep gets a 413', async () => {
  const { url } = await serve(async (request, response) => {
    const { status, code } = await failureOf(readJson(request));
    response.writeHead(status).end(code);
  });
  const response = await fetch(url, { method: 'POST', body: '['.repeat(10 * LIMIT) });
  expect([response.status, await response.text()]).toEqual([413, TOO_DEEP.code]);
});

test('every bracket is counted, at each place in a word and beside bytes that are nearly brackets', () => {
  for (const start of ['', '[', '[[', '["z|\\\\;Z\u06db",']) {
    const opened = start.replace(/[^[]/g, '').length;
    const text = start + '[{"":'.repeat(1000) + '['.repeat(LIMIT + 2 - 2000 - opened);
    for (const body of [text, Buffer.from(text)]) {
      expect(() => decodeJson(body)).toThrow(expect.objectContaining(TOO_DEEP));
    }
  }
});

test.each([
  ['in a string', `{"b":"\\"${'[{'.repeat(LIMIT)}","a":"AQID"}`],
  ['that close again', `{"b":[${'[],'.repeat(LIMIT + 9)}0],"a":"AQID"}`],
])('brackets %s are no depth', (_, text) => {
  const { length } = JSON.parse(text).b;
  for (const body of [text, Buffer.from(text)]) {
    for (const options of OPTIONS) expect(decodeJson(body, options).b.length).toBe(length);
  }
});

test('the adapters take a deeper body, as their frameworks do', async () => {
  const body = `{"content":"AQID","b":${'['.repeat(LIMIT + 9)}${']'.repeat(LIMIT + 9)}}`;
  const hexOf = (request) => request.body.content.toString('hex');
  const onExpress = express().post(
    '/',
    json({ bytes: ['content'], limit: 9e6 }),
    (request, response) => response.end(hexOf(request)),
  );
  const onFastify = await Fastify({ bodyLimit: 9e6 }).register(sextet);
  await onFastify.post('/', { schema: { body: schemaOf().body } }, hexOf).ready();
  for (const server of [onExpress, onFastify.routing]) {
    expect((await post(server, { path: '/', body })).body).toBe('010203');
  }
});
