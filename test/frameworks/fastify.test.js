// One application, with and without the plugin. A client must not be able to tell them apart.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import etag from '@fastify/etag';
import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import sextet from 'sextet/fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BLOBS, exchange, headerOf, JSON_HEADERS } from '../support/servers/client.js';

const LARGE = BLOBS[2].subarray(0, 150_001);
const SIZES = [BLOBS[0], BLOBS[1], LARGE];
const field = { type: 'string', contentEncoding: 'base64' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const scan = object({ name: { type: 'string' }, content: field }, { required: ['content'] });

const USUAL = {
  read: (text, encoding = 'base64') => Buffer.from(text, encoding),
  write: (bytes, encoding = 'base64') => bytes.toString(encoding),
};
const ADAPTED = {
  read: (bytes) => (Buffer.isBuffer(bytes) ? bytes : expect.unreachable()),
  write: (bytes) => bytes,
};

async function create(way, build, options) {
  const app = Fastify({ forceCloseConnections: true, ...options });
  onTestFinished(() => app.close());
  if (way === ADAPTED) await app.register(sextet);
  await build(app, way);
  return app;
}

/** Returns a function that asks both applications, and gives the answer that they agree on. */
async function both(build, options) {
  const apps = [await create(USUAL, build, options), await create(ADAPTED, build, options)];
  const urls = await Promise.all(apps.map((app) => app.listen({ host: '127.0.0.1', port: 0 })));
  return async (request, path = '/') => {
    const [usual, adapted] = await Promise.all(urls.map((url) => exchange(url + path, request)));
    const about = [path, request.method, request.headers, `${request.body}`.slice(0, 40)];
    expect(adapted, JSON.stringify(about)).toEqual(usual);
    return usual;
  };
}

const echo =
  ({ read, write }) =>
  async ({ body }) => ({ ...body, content: write(read(body.content).reverse()), secret: 'hidden' });
const schema = { body: scan, response: { 200: scan } };
const bodyOf = (blob, more = '') => `{"name":"é","content":"${blob.toString('base64')}"${more}}`;

function requestsWith(blob) {
  const body = bodyOf(blob);
  return [
    ...[
      body,
      '',
      '{}',
      `\ufeff${body}`,
      body.replaceAll('/', '\\/'),
      Buffer.from(body, 'latin1'),
      Buffer.from(`\ufeff${body}`, 'utf16le'),
      bodyOf(blob, ',"__proto__":{"a":1}'),
      bodyOf(blob, ',"constructor":{"prototype":{}}'),
      bodyOf(blob, ',"name":{}'),
      bodyOf(blob, ',"content":null'),
      bodyOf(blob, ',"content":{}'),
      bodyOf(blob, ','),
      body.replace('"}', '\n"}'),
      body.slice(0, -2),
      bodyOf(blob, ' '.repeat(blob.length)),
    ].map((each) => ({ body: each })),
    { body, isChunked: true },
    { body, headers: { 'content-type': 'text/plain' } },
    { body, headers: { 'content-type': 'image/png' } },
    { body, headers: { ...JSON_HEADERS, 'accept-encoding': 'gzip', origin: 'https://a.test' } },
    { body: gzipSync(body), headers: { ...JSON_HEADERS, 'content-encoding': 'gzip' } },
  ];
}

test('an onSend hook gets a string up to the size that the manual gives', async () => {
  const most = Number.parseInt(process.versions.node) >= 26 ? 773_934 : 96 * 1024;
  const seen = [];
  const app = await create(ADAPTED, (app) => {
    app.addHook('onSend', async (_, __, payload) => void seen.push(typeof payload));
    app.get('/:size', { schema: { response: { 200: scan } } }, ({ params }) => ({
      content: Buffer.alloc(Number(params.size)),
    }));
  });
  for (const size of [most, most + 1]) await app.inject(`/${size}`);
  expect(seen).toEqual(['string', 'object']);
});

const note = (name, valueOf) => async (request, reply, payload) =>
  void reply.header(name, valueOf(request, payload));
const glimpse = ({ body }) => `${typeof body?.content} ${JSON.stringify(body)?.length}`;

test.each([
  ['nothing else', () => {}],
  ['CORS, ETag and compression', (app) => app.register(cors).register(etag).register(compress)],
  [
    'hooks of every kind',
    (app) => {
      app.addHook(
        'preValidation',
        async (request, reply) => void reply.header('a', glimpse(request)),
      );
      app.addHook('preHandler', async (request, reply) => void reply.header('b', glimpse(request)));
      app.addHook('preSerialization', async (_, __, payload) => ({ ...payload, name: 'changed' }));
      app.addHook(
        'onSend',
        note('c', (_, payload) => Buffer.byteLength(payload)),
      );
      app.setErrorHandler((error, request, reply) =>
        reply.code(422).send([error.code, glimpse(request)]),
      );
    },
  ],
  [
    'a hook that changes the field',
    (app) =>
      app.addHook('preHandler', async ({ body }) => void (body.content = body.content.slice(4))),
  ],
  [
    'a JSON parser of its own',
    (app) =>
      app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_, text) => ({
        ...JSON.parse(text),
        name: `${text.length}`,
      })),
  ],
  [
    'a reply serializer',
    (app) => app.setReplySerializer((payload) => JSON.stringify(payload, null, 1)),
  ],
  [
    'a serializer compiler',
    (app) => app.setSerializerCompiler(() => (data) => JSON.stringify(data).toUpperCase()),
  ],
  [
    'keys that are removed',
    () => {},
    { onProtoPoisoning: 'remove', onConstructorPoisoning: 'remove' },
  ],
])('good and bad requests, with %s', async (_, configure, options) => {
  const build = async (app, way) => {
    await configure(app);
    app.post('/', { schema }, echo(way));
    app.post('/plain', async ({ body }) => body);
  };
  const ask = await both(build, { bodyLimit: 300_000, ...options });
  const statuses = new Set();
  for (const request of SIZES.flatMap(requestsWith)) statuses.add((await ask(request)).status);
  expect([statuses.has(200), statuses.size > 1]).toEqual([true, true]);
  expect((await ask({ body: '{"content":"hello world"}' }, '/plain')).body).toMatch(/o world"/i);
});

test.each([
  ['maxLength', { maxLength: 200_004 }],
  ['a maxLength that is one short', { maxLength: 200_003 }],
  ['minLength', { minLength: 200_004 }],
  ['a minLength that is one over', { minLength: 200_005 }],
  ['a pattern', { pattern: '^[^A]' }],
  ['a pattern that a stand-in would pass', { pattern: '^A' }],
  ['enum', { enum: [LARGE.toString('base64')] }],
  ["OpenAPI's format", { format: 'byte', contentEncoding: undefined }],
])('a field is validated by %s', async (_, keywords) => {
  const content = JSON.parse(JSON.stringify({ ...field, ...keywords }));
  const ask = await both((app, way) => {
    const choice = object({ content: { anyOf: [content, { type: 'null' }] } });
    app.post('/', { schema: { body: object({ content }), response: { 200: choice } } }, echo(way));
    app.post(
      '/branch',
      { schema: { body: { allOf: [scan, object({ content })] } } },
      async () => 1,
    );
  });
  for (const blob of SIZES) {
    for (const path of ['/', '/branch']) {
      await ask({ body: bodyOf(blob) }, path);
      await ask({ body: bodyOf(blob).replaceAll('=', '') }, path);
    }
  }
});

describe.each(SIZES.map((blob) => [blob.length, blob]))('with fields of %i bytes', (_, blob) => {
  const children = { type: 'array', items: { $ref: 'tree#' } };
  const url = { type: 'string', contentEncoding: 'base64url' };

  // Each shape is given what stands for a field, and for one in the url alphabet.
  test.each([
    ['items', { type: 'array', items: field }, (x) => [x(), x()]],
    [
      'a tuple',
      { type: 'array', items: [{ type: 'string' }, field], minItems: 2, additionalItems: false },
      (x) => ['a b', x()],
    ],
    [
      'additionalProperties',
      object({ a: { type: 'string' } }, { additionalProperties: field }),
      (x) => ({ a: 'a b', b: x() }),
    ],
    [
      'patterns beside it',
      object({}, { patternProperties: { '^a': { type: 'string' } }, additionalProperties: field }),
      (x) => ({ a: 'a b', b: x() }),
    ],
    ['base64url', object({ a: url, b: field }), (x) => ({ a: x('base64url'), b: x() })],
    ['a shared schema', object({ a: { $ref: 'scan#' } }), (x) => ({ a: { content: x() } })],
    ['a part of one', object({ a: { $ref: 'scan#/properties/content' } }), (x) => ({ a: x() })],
    [
      'definitions',
      object({ a: { $ref: '#/definitions/b' } }, { definitions: { b: field } }),
      (x) => ({ a: x() }),
    ],
    [
      'an anchor',
      object({ a: { $ref: '#b' } }, { definitions: { b: { $id: '#b', ...field } } }),
      (x) => ({ a: x() }),
    ],
    ['recursion', { $ref: 'tree#' }, (x) => ({ children: [{ children: [{ data: x() }] }] })],
    [
      'allOf',
      { allOf: [object({ a: field }), { $ref: 'scan#' }] },
      (x) => ({ a: x(), content: x() }),
    ],
    [
      'a choice with null',
      { type: 'array', items: { oneOf: [{ type: 'null' }, scan] } },
      (x) => [null, { content: x() }],
    ],
    [
      'null among its types',
      { type: 'array', items: { ...field, type: ['string', 'null'] } },
      (x) => [null, x()],
    ],
    [
      'a media type',
      { content: { 'application/json': { schema: scan } } },
      (x) => ({ content: x() }),
    ],
  ])('they are found through %s', async (_, declared, shape) => {
    const ask = await both((app, way) => {
      app.post(
        '/',
        { schema: { body: declared, response: { '2xx': declared } } },
        async ({ body }) => {
          const expected = shape((encoding) => way.write(blob, encoding));
          expect(JSON.stringify(body) === JSON.stringify(expected)).toBe(true);
          return expected;
        },
      );
      // After the route, as a later plugin would.
      app.addSchema({ $id: 'scan', ...scan });
      app.addSchema({ $id: 'tree', ...object({ data: field, children }) });
    });
    const body = JSON.stringify(shape((encoding) => USUAL.write(blob, encoding)));
    expect((await ask({ body })).status).toBe(200);
  });

  test.each([
    ['with no hook', () => {}],
    ['with an ETag', (app) => app.register(etag)],
  ])('replies of every kind, %s', async (_, configure) => {
    class Scan {
      #content;
      constructor(content) {
        this.#content = content;
      }
      get content() {
        return this.#content;
      }
    }
    const handlers = ({ write }, content = write(blob)) => ({
      bytes: async () => ({ content }),
      text: async () => ({ content: blob.toString('base64') }),
      getter: async () => new Scan(content),
      toJSON: async () => ({ toJSON: () => ({ content }) }),
      frozen: async () => Object.freeze({ content }),
      missing: async () => ({ name: 'none' }),
      sent: async (_, reply) => void reply.send({ content }),
      twice: async (_, reply) => (reply.send({ content }), { content: '' }),
      trailer: async (_, reply) =>
        reply.trailer('size', async (_, __, body) => `${body?.length}`).send({ content }),
      serializer: async (_, reply) => reply.serializer(JSON.stringify).send({ content }),
      status: async ({ query }, reply) =>
        reply.code(Number(query.code)).send({ content, other: content }),
    });
    const response = { 200: scan, 204: scan, '4xx': object({ other: field }), default: scan };
    const ask = await both(async (app, way) => {
      await configure(app);
      for (const [name, handler] of Object.entries(handlers(way))) {
        app.get(`/${name}`, { schema: { response } }, handler);
      }
    });
    const statuses = [204, 304, 404, 500].map((code) => `status?code=${code}`);
    for (const path of [...Object.keys(handlers(USUAL)).slice(0, -1), ...statuses]) {
      const first = await ask({ method: 'GET', headers: {} }, `/${path}`);
      // With no body, Fastify's trailers make a response that no client can read.
      if (path === 'trailer') continue;
      await ask({ method: 'HEAD', headers: {} }, `/${path}`);
      await ask(
        { method: 'GET', headers: { 'if-none-match': `${headerOf(first, 'etag')}` } },
        `/${path}`,
      );
    }
  });

  test('damaged Base64 is a 400, after the hooks have had their say', async () => {
    const app = await create(ADAPTED, (each) => {
      const preHandler = async ({ headers }, reply) => headers.deny && reply.code(401).send();
      each.post('/', { schema, preHandler }, echo(ADAPTED));
    });
    const post = (headers) =>
      app.inject({
        method: 'POST',
        url: '/',
        headers,
        payload: { content: `!${blob.toString('base64')}` },
      });
    expect((await post({ deny: 1 })).statusCode).toBe(401);
    expect((await post()).json()).toMatchObject({
      statusCode: 400,
      code: 'ERR_BASE64_CHARACTER',
      message: expect.stringMatching(/body\/content.*"!"/),
    });
  });
});

test('a large field passes through neither JSON.parse nor JSON.stringify, even with hooks', async () => {
  const body = Buffer.from(bodyOf(BLOBS[2]));
  const app = await create(ADAPTED, (each) => {
    const limited = object({ content: { type: 'string', format: 'byte', maxLength: 2e6 } });
    each.addHook('preHandler', async ({ body }) => expect(body.name).toBe('é'));
    each.post('/', { schema: { body: limited, response: { 200: scan } } }, echo(ADAPTED));
  });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const spies = [vi.spyOn(JSON, 'parse'), vi.spyOn(JSON, 'stringify')];
  onTestFinished(() => vi.restoreAllMocks());
  // With no length, so that the size of this process's heap has no say.
  expect((await exchange(url, { body, isChunked: true })).status).toBe(200);
  const texts = [...spies[0].mock.calls.flat(), ...spies[1].mock.results.map(({ value }) => value)];
  const sizes = texts.map((text) => `${text}`.length);
  expect(Math.max(...sizes)).toBeLessThan(10_000);
});

test('`inject`, HTTP/2 and onResponse hooks get a large reply too', async () => {
  const onResponse = vi.fn(async () => {});
  const build = (app) => app.post('/', { schema, onResponse }, echo(ADAPTED));
  const request = { method: 'POST', url: '/', headers: JSON_HEADERS, payload: bodyOf(BLOBS[2]) };
  const expected = JSON.stringify({
    content: USUAL.write(Buffer.from(BLOBS[2]).reverse()),
    name: 'é',
  });
  const { body, headers } = await (await create(ADAPTED, build)).inject(request);
  expect([body === expected, `${headers['content-length']}`]).toEqual([
    true,
    `${Buffer.byteLength(expected)}`,
  ]);

  const app = await create(ADAPTED, build, { http2: true });
  const session = connect(await app.listen({ host: '127.0.0.1', port: 0 }));
  const stream = session.request({ ':method': 'POST', ...JSON_HEADERS }).end(request.payload);
  await once(stream, 'response');
  expect(`${await buffer(stream)}` === expected).toBe(true);
  session.close();
  await vi.waitUntil(() => onResponse.mock.calls.length === 2);
});

test('Swagger shows the same', async () => {
  const build = async (app, way) => (
    await app.register(swagger, { openapi: {} }),
    app.post('/', { schema }, echo(way))
  );
  const [usual, adapted] = [await create(USUAL, build), await create(ADAPTED, build)];
  await Promise.all([usual.ready(), adapted.ready()]);
  expect(adapted.swagger()).toEqual(usual.swagger());
  expect(JSON.stringify(adapted.swagger())).toContain('"content":{"type":"string"');
});

test.each([
  ['anyOf', { body: object({ a: { anyOf: [field, { type: 'number' }] } }) }, 'the body'],
  ['then', { body: { if: object({}), then: scan } }, 'the body'],
  ['contains', { response: { 200: { type: 'array', contains: field } } }, 'the 200 response'],
])('a field under %s fails at start-up, and names its route', async (keyword, declared, part) => {
  const app = await create(ADAPTED, (each) => {
    each.register(async (inner) => inner.post('/scans', { schema: declared }, () => 1), {
      prefix: '/v1',
    });
  });
  await expect(app.ready()).rejects.toThrow(
    new RegExp(`${part} of POST /v1/scans.*"${keyword}".*routes`),
  );
});

test('a stream in a reply is an error, and not "[object Object]"', async () => {
  const app = await create(ADAPTED, (each) =>
    each.get('/', { schema: { response: { 200: scan } } }, async () => ({
      content: new Blob(['a']),
    })),
  );
  expect((await app.inject('/')).json()).toMatchObject({
    statusCode: 500,
    message: expect.stringMatching(/not a Blob/),
  });
});

test("a body is freed only once nothing can read it, and never the caller's own", async () => {
  const text = BLOBS[2].toString('base64');
  const payload = Buffer.from(JSON.stringify({ a: { b: text }, content: text }));
  const build = (app) => {
    const preHandler = async ({ body }) => void ([body.moved, body.a] = [body.a, undefined]);
    const body = object({ a: object({ b: field }), content: field });
    app.post(
      '/',
      { schema: { body }, preHandler },
      async (request) => request.body.moved.b === text,
    );
  };
  const app = await create(ADAPTED, build, { bodyLimit: 5e6 });
  const { body } = await app.inject({ method: 'POST', url: '/', headers: JSON_HEADERS, payload });
  expect([body, payload.length > 0]).toEqual(['true', true]);
});

test.each([null, undefined])(
  'an object whose toJSON returns %s shows nothing of itself',
  async (result) => {
    const withSecret = object(
      { secret: { type: 'string' }, content: field },
      { required: ['secret'] },
    );
    const schemas = [
      withSecret,
      { ...withSecret, nullable: true },
      { anyOf: [withSecret, { type: 'null' }] },
    ];
    const ask = await both((app, { write }) => {
      for (const [index, user] of schemas.entries()) {
        app.get(
          `/${index}/:kind`,
          { schema: { response: { 200: object({ user }) } } },
          ({ params }, reply) => {
            if (params.kind === 'own') reply.serializer(JSON.stringify);
            const hidden = { secret: 'hidden', content: write(LARGE), toJSON: () => result };
            return { user: params.kind === 'proxy' ? new Proxy(hidden, {}) : hidden };
          },
        );
      }
    });
    for (const path of schemas.flatMap((_, index) =>
      ['plain', 'proxy', 'own'].map((kind) => `/${index}/${kind}`),
    )) {
      expect((await ask({ method: 'GET', headers: {} }, path)).body).toMatch(
        /^{("user":({}|null))?}$/,
      );
    }
  },
);
