// Fetch objects, compressed bodies, charsets, statuses and jsonResponse.
import { once } from 'node:events';
import { get } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import * as zlib from 'node:zlib';
import { mime, standard } from 'sextet';
import { encodeJson, jsonResponse, readJson } from 'sextet/json';
import { describe, expect, test, vi } from 'vitest';
import { cut, seededBytes } from '../support/samples/data.js';
import { collector, failureOf, reusing, serve } from '../support/streams/transfers.js';
import { runModule } from '../support/processes/run.js';

const bytes = ['content'];
const data = seededBytes(400_000);
const SIZES = [3, data.length];
const bodyOf = (size) => encodeJson({ content: data.subarray(0, size) });
const isRight = ({ content }, size) => content.equals(data.subarray(0, size));

const requestOf = (body, headers) =>
  new Request('http://localhost/', { method: 'POST', body, headers, duplex: 'half' });

const CODINGS = [
  ['gzip', zlib.gzipSync],
  ['X-GZip', zlib.gzipSync],
  ['deflate', zlib.deflateSync],
  ['deflate', zlib.deflateRawSync],
  [
    'br',
    (bytes) =>
      zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } }),
  ],
  ['deflate, gzip', (body) => zlib.gzipSync(zlib.deflateSync(body))],
  ['identity', (body) => body],
  ...(zlib.zstdCompressSync ? [['zstd', zlib.zstdCompressSync]] : []),
];

/** Each reads a body as a server would get it. */
const REQUESTS = {
  async 'a Node request'(body, headers, options) {
    let reading;
    const { url } = await serve((request, response) => {
      reading = readJson(request, options);
      failureOf(reading).then(() => response.end());
    });
    await fetch(url, { method: 'POST', body, headers });
    return reading;
  },
  'a Request': (body, headers, options) => readJson(requestOf(body, headers), options),
  'a Request in pieces': (body, headers, options) =>
    readJson(requestOf(ReadableStream.from(cut(body, [1, 2, 3, 63, 70, 5000])), headers), options),
};

describe.each(Object.entries(REQUESTS))('%s', (_, read) => {
  test.each(CODINGS)('in %s', async (coding, compress) => {
    for (const size of SIZES) {
      const headers = { 'content-encoding': coding };
      expect(isRight(await read(compress(bodyOf(size)), headers, { bytes }), size)).toBe(true);
      const sink = collector();
      await read(compress(bodyOf(size)), headers, { bytes, sink: () => sink });
      expect(isRight({ content: sink.bytes() }, size)).toBe(true);
    }
  });

  test.each([
    ['windows-1252', Buffer.from('"Ren\xe9e \x80"', 'latin1'), 'Renée €'],
    ['"ISO-8859-1"', Buffer.from('"Ren\xe9e"', 'latin1'), 'Renée'],
    ['UTF-16', Buffer.from('"Renée"', 'utf16le').swap16(), 'Renée'],
    ['shift_jis', Buffer.from('22955c22', 'hex'), '表'],
    ['latin1', Buffer.from('\ufeff"Renée"'), 'Renée'],
  ])('with charset=%s', async (charset, body, text) => {
    expect(await read(body, { 'content-type': `application/json; charset=${charset}` })).toBe(text);
  });

  const gzip = { 'content-encoding': 'gzip' };
  const spaces = Buffer.alloc(2000, ' ');
  const throwing = () => JSON.parse('{');

  test.each([
    ['bad JSON', 400, '{'],
    ['no body', 400, ''],
    ['bad Base64', 400, '{"content":"%"}'],
    ['bad Base64 for a sink', 400, '{"content":"%"}', {}, { sink: () => collector() }],
    ['a wrong type', 400, '{"content":1}'],
    ['gzip that was cut short', 400, zlib.gzipSync('{}').subarray(0, -3), gzip],
    ['a body over the limit', 413, spaces, {}, { limit: 1000 }],
    ['one that inflates past it', 413, zlib.gzipSync(spaces), gzip, { limit: 1000 }],
    ['a field over maxBytes', 413, bodyOf(3), {}, { scheme: standard.with({ maxBytes: 2 }) }],
    ['an unknown coding', 415, '{}', { 'content-encoding': 'compress' }],
    ['an unknown charset', 415, '{}', { 'content-type': 'application/json;charset=x' }],
    ["a sink's failure", undefined, bodyOf(3), {}, { sink: throwing }],
    ["a test's failure", undefined, bodyOf(3), {}, { bytes: [{ path: '*', when: throwing }] }],
    ['a bad option', undefined, '{}', {}, { limit: '1 million' }],
  ])('%s has the status %s', async (_, status, body, headers, options) => {
    const error = await failureOf(read(Buffer.from(body), headers, { bytes, ...options }));
    expect([error instanceof Error, error.status, error.statusCode]).toEqual([
      true,
      status,
      status,
    ]);
  });
});

test.each(CODINGS)(
  'a response in %s is read, inflated already or not',
  async (coding, compress) => {
    for (const size of SIZES) {
      const { url } = await serve((request, response) => {
        response.setHeader('Content-Encoding', coding);
        response.end(request.url === '/plain' ? bodyOf(size) : compress(bodyOf(size)));
      });
      const sources = [get(url), get(`${url}plain`)].map(
        async (to) => (await once(to, 'response'))[0],
      );
      // Only later versions of `fetch` know zstd.
      if (coding !== 'zstd') sources.push(fetch(url));
      for (const source of await Promise.all(sources)) {
        expect(isRight(await readJson(source, { bytes }), size)).toBe(true);
      }
    }
  },
);

test("a response's faults have no status, and a label that is unknown is passed over", async () => {
  expect(await failureOf(readJson(new Response('{')))).not.toHaveProperty('status');
  const headers = { 'content-type': 'application/json; charset=utf8mb4', 'content-encoding': 'x' };
  const response = Object.assign(Readable.from([Buffer.from('"é"')]), { headers });
  expect([await readJson(response), await readJson(new Response('1', { headers }))]).toEqual([
    'é',
    1,
  ]);
});

test.each(CODINGS.slice(0, 5))(
  'a call settles whatever follows a body in %s',
  async (coding, compress) => {
    const chunks = [compress(bodyOf(data.length)), data, data];
    const source = Object.assign(Readable.from(chunks), {
      headers: { 'content-encoding': coding },
    });
    const sink = () => collector({ write: (_chunk, _encoding, done) => setTimeout(done, 2) });
    const outcome = await readJson(source, { bytes, sink }).catch(({ name }) => name);
    // zlib passes over what follows some codings, and refuses it after others.
    expect([{ content: data.length }, 'SyntaxError']).toContainEqual(outcome);
  },
);

test('no body reads as an empty one, and one that was used is refused', async () => {
  const empty = await failureOf(readJson(reusing([])));
  for (const source of [new Response(null), new Request('http://localhost/')]) {
    await expect(readJson(source)).rejects.toThrow(empty.message);
  }
  const used = new Response('1');
  await used.text();
  await expect(readJson(used)).rejects.toThrow(/already been read/);
});

test("a failed Request's body is discarded, whatever its length claims, and a Response's cancelled", async () => {
  const chunks = () => Array(50).fill(Buffer.alloc(100, ' '));
  const [sent, received] = [Readable.from(chunks()), Readable.from(chunks())];
  for (const source of [requestOf(sent, { 'content-length': 2 }), new Response(received)]) {
    await expect(readJson(source, { limit: 150 })).rejects.toThrow(/limit/);
  }
  await vi.waitUntil(() => sent.destroyed && received.destroyed);
  expect([sent.readableEnded, received.readableEnded]).toEqual([true, false]);
});

test('a body that inflates to 4 GiB is refused in bounded memory', () => {
  const source = `
    import { gzipSync } from 'node:zlib';
    import { readJson } from 'sextet/json';
    import { peakMebibytes } from './test/support/processes/peak.js';
    const body = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(2 ** 22, ' '))));
    const request = new Request('http://localhost/', { method: 'POST', body, headers: { 'content-encoding': 'gzip' } });
    const before = peakMebibytes();
    const { status } = await readJson(request, { limit: 1e7 }).catch((error) => error);
    console.log(JSON.stringify([status, peakMebibytes() - before < 48]));`;
  expect(runModule(source)).toEqual([413, true]);
});

describe('jsonResponse', () => {
  const viewOf = async (response) => ({
    status: [response.status, response.statusText],
    headers: [...response.headers],
    body: await response.text(),
  });

  test.each([
    undefined,
    {
      status: 201,
      statusText: 'Made',
      headers: [
        ['set-cookie', 'a'],
        ['set-cookie', 'b'],
      ],
    },
    { headers: { 'Content-Type': 'application/problem+json' } },
    { scheme: mime },
    new Response(null, { status: 404 }),
  ])('is Response.json with binary fields: %j', async (init) => {
    for (const size of [3, 5000, data.length]) {
      const content = data.subarray(0, size);
      const text = (init?.scheme ?? standard).encode(content);
      const expected = await viewOf(Response.json({ name: 'é', content: text }, init));
      for (const field of [content, new Blob([content]), Readable.from([content])]) {
        expect(await viewOf(jsonResponse({ name: 'é', content: field }, init))).toEqual(expected);
      }
    }
  });

  test.each([[undefined], [1n], [1, { status: 204 }], [1, 'init']])(
    'throws as it does: %s, %j',
    (...args) => {
      for (const create of [Response.json, jsonResponse])
        expect(() => create(...args)).toThrow(TypeError);
    },
  );

  test("a source's error fails the body, and a reader who leaves releases the source", async () => {
    const [failing, silent] = [new PassThrough(), new PassThrough()];
    const reading = jsonResponse(failing).text();
    failing.destroy(new Error('disk'));
    await expect(reading).rejects.toThrow('disk');
    await jsonResponse(silent).body.cancel();
    await vi.waitUntil(() => silent.destroyed);
  });
});
