// A path's own scheme, in each reader of paths, and the schemes of `fromDataUrl` and the Fastify plugin.
import { Readable } from 'node:stream';
import formbody from '@fastify/formbody';
import express from 'express';
import Fastify from 'fastify';
import { fromDataUrl, standard, url } from 'sextet';
import { json } from 'sextet/express';
import sextet from 'sextet/fastify';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut, outcomeOf, seededBytes } from '../support/samples/data.js';
import { JSON_HEADERS } from '../support/servers/client.js';
import { collector, failureOf, serve } from '../support/streams/transfers.js';

const HEADER = 'data:a/b;base64,';
const strict = standard.with({ decoding: 'strict' });
const ENDS = ['', 'aGk=', 'aGk', 'aGl=', 'aG k=', 'aG\nk=', 'aGkh#Gk=', '-_-_', 'a', 'aGk=aGk='];

const READERS = {
  fromDataUrl: async (text, scheme) => fromDataUrl(text, { scheme }).data,
  decodeJson: async (text, scheme) =>
    decodeJson(Buffer.from(JSON.stringify([text])), { dataUrls: [{ path: '0', scheme }] })[0].data,
  'readJson, with a when': async (text, scheme) => {
    const dataUrls = [{ path: '0', scheme, when: () => true }];
    return (await readJson(chunksOf(text), { dataUrls }))[0].data;
  },
  'readJson, to a sink': async (text, scheme) => {
    const destination = collector();
    await readJson(chunksOf(text), { dataUrls: [{ path: '0', scheme, sink: () => destination }] });
    return destination.bytes();
  },
};

/** The last characters come one by one, so that each is at the end of a chunk. */
function chunksOf(text) {
  const body = Buffer.from(JSON.stringify([text]));
  return Readable.from(
    cut(
      body,
      Array.from({ length: 14 }, (_, back) => body.length - back),
    ),
  );
}

describe.each(Object.entries(READERS))('%s', (_, read) => {
  test.each([0, 120_000])(
    'after %i characters, a URL is read as its scheme reads text',
    async (length) => {
      for (const decoding of ['strict', 'forgiving', 'either', 'mime']) {
        // The alphabet, the padding and the lines do not carry over.
        const scheme = url.with({ decoding, lineLength: 4 });
        for (const end of ENDS.filter((each) => decoding === 'strict' || !each.includes('#'))) {
          const text = 'A'.repeat(length) + end;
          const { hex, code, offset } = outcomeOf(() => standard.with({ decoding }).decode(text));
          const outcome = await read(HEADER + text, scheme).then(
            (data) => data.toString('hex') === hex,
            (error) => [error.code, error.offset],
          );
          expect(outcome, `${decoding} ${end}`).toEqual(
            code ? [code, HEADER.length + offset] : true,
          );
        }
      }
    },
  );

  test('strict allows what belongs to the URL, and maxBytes holds for any URL', async () => {
    expect(`${await read(`${HEADER}aGk%3D \n`, strict)}`).toBe('hi');
    const small = standard.with({ maxBytes: 2 });
    expect(`${await read('data:,h%69', small)}`).toBe('hi');
    for (const text of [`${HEADER}aGkh`, 'data:,hi!'])
      expect((await failureOf(read(text, small))).code).toBe('ERR_BASE64_TOO_LARGE');
  });
});

test("the call's own scheme still sets no mode for a URL, and a path's takes its place", () => {
  const body = JSON.stringify({ a: `${HEADER}aGk`, b: '-_8', c: '+/8=' });
  const options = { scheme: strict, dataUrls: ['a'], bytes: [{ path: 'b', scheme: url }, 'c'] };
  const { a, b, c } = decodeJson(body, options);
  expect([`${a.data}`, b, c]).toEqual(['hi', Buffer.of(251, 255), Buffer.of(251, 255)]);
});

test('the same paths with another scheme are not taken for the earlier ones', () => {
  const read = (scheme) => decodeJson('["aGk"]', { bytes: [{ path: '0', scheme }] });
  expect(read(standard)).toEqual([Buffer.from('hi')]);
  expect(() => read(strict)).toThrow(/padding is missing/);
  expect(read(undefined)).toEqual([Buffer.from('hi')]);
  expect(() => read('strict')).toThrow(/scheme must be/);
  expect(() => fromDataUrl('data:,', { scheme: 'strict' })).toThrow(/scheme must be/);
});

describe.each([30, 300_000])('in a server, with a field of %i bytes', (size) => {
  const scheme = strict.with({ maxBytes: size });
  const textOf = (count) => seededBytes(count).toString('base64');
  const TEXTS = [textOf(size), textOf(size - 1).slice(0, -1), textOf(size + 1)];

  async function statusesFrom(origin, bodyOf) {
    const statuses = [];
    for (const text of TEXTS) {
      const body = JSON.stringify(bodyOf(text));
      const response = await fetch(origin, { method: 'POST', headers: JSON_HEADERS, body });
      await response.arrayBuffer();
      statuses.push(response.status);
    }
    return statuses;
  }

  test('Express', async () => {
    const errors = [];
    const app = express()
      .use(json({ dataUrls: [{ path: 'a', scheme }], limit: '1mb' }), (_, response) =>
        response.end(),
      )
      .use((error, _request, _response, next) => next((errors.push(error), error)))
      .set('env', 'test');
    const { url: origin } = await serve(app);
    expect(await statusesFrom(origin, (text) => ({ a: HEADER + text }))).toEqual([200, 400, 413]);
    expect(errors[0]).toMatchObject({ path: ['a'], offset: HEADER.length + TEXTS[1].length });
  });

  test.each([
    ['its own', (app, declare) => app.register(sextet, { scheme }).after(() => declare(app))],
    [
      "an inner context's",
      (app, declare) =>
        app
          .register(sextet)
          .register(async (inner) => (await inner.register(sextet, { scheme }), declare(inner))),
    ],
  ])('Fastify, with %s scheme', async (_, setUp) => {
    const app = Fastify();
    const a = { type: 'string', contentEncoding: 'base64' };
    const schema = {
      body: { type: 'object', properties: { a, b: { type: 'string', format: 'byte' } } },
    };
    setUp(app, (context) => void context.post('/', { schema }, async () => 'ok'));
    await app.ready();
    const { url: origin } = await serve(app.routing);
    expect(await statusesFrom(origin, (text) => ({ a: text }))).toEqual([200, 400, 413]);
    expect(await statusesFrom(origin, (text) => ({ b: text }))).toEqual([200, 400, 413]);
  });
});

test("in Fastify, the schema gives the alphabet, and a form's space is refused in every mode", async () => {
  const app = Fastify().register(formbody);
  await app.register(sextet, { scheme: url.with({ decoding: 'mime', lineLength: 4 }) });
  const fields = {
    type: 'object',
    properties: { a: { type: 'string', contentEncoding: 'base64' } },
  };
  app.post('/', { schema: { body: fields, response: { 200: fields } } }, async ({ body }) => body);
  expect(
    (await app.inject({ method: 'POST', url: '/', payload: { a: '+/+/!+w' } })).json(),
  ).toEqual({ a: '+/+/+w==' });
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  expect(
    (await app.inject({ method: 'POST', url: '/', headers, payload: 'a=AA+AAA' })).statusCode,
  ).toBe(400);
  await expect(Fastify().register(sextet, { scheme: 'strict' }).ready()).rejects.toThrow(
    /scheme must be/,
  );
});

test.each(['5', '7b', '1kb', '1.5 KB', '+2Kb', '0.001mb', '0'])(
  'a limit of %j means what it does in Express',
  async (limit) => {
    const app = express()
      .use(express.json({ limit }))
      .use((error, _, response, next) => next.length && response.json(error.limit));
    const { url: origin } = await serve(app);
    const bytes = await (
      await fetch(origin, { method: 'POST', headers: JSON_HEADERS, body: ' '.repeat(9999) })
    ).json();
    const bodyOf = (length) => new Blob(['1'.padEnd(length)]);
    if (bytes > 0) expect(await readJson(bodyOf(bytes), { limit })).toBe(1);
    expect((await failureOf(readJson(bodyOf(bytes + 1), { limit }))).code).toBe(
      'ERR_BASE64_TOO_LARGE',
    );
  },
);

test.each(['', 'mb', '5m', '5 MiB', '-1kb', '1e6'])('a limit of %j is refused', async (limit) => {
  await expect(readJson(new Blob(['1']), { limit })).rejects.toThrow(/limit must be/);
});
