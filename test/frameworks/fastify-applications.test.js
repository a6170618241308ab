// Applications with code of their own at each place where Fastify lets it meet a body or a reply. With the
// plugin and without, each must give the same answers, and its code must be shown the same.
import { channel } from 'node:diagnostics_channel';
import { PassThrough, Readable, Transform } from 'node:stream';
import formbody from '@fastify/formbody';
import responseValidation from '@fastify/response-validation';
import { Binary } from 'bson';
import newest from 'fastify';
import misnamed from 'fastify-misnamed';
import next from 'fastify-next';
import oldest from 'fastify-oldest';
import mongoose from 'mongoose';
import sextet from 'sextet/fastify';
import Value from 'typebox/value';
import { describe, expect, onTestFinished, test } from 'vitest';
import { THIS_NODE } from '../../scripts/runtimes.ts';
import { BLOBS, createWitness, hashOf } from '../support/servers/applications.js';
import { exchange } from '../support/servers/client.js';
import { runModule } from '../support/processes/run.js';

const field = { type: 'string', contentEncoding: 'base64' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const scan = object({ sum: { type: 'string' }, data: field });
const Stored = mongoose.model('Stored', new mongoose.Schema({ data: Buffer, more: [Buffer] }));

const USUAL = {
  read: (text) => Buffer.from(text, 'base64'),
  write: (bytes) => bytes.toString('base64'),
};
const ADAPTED = {
  read: (bytes) => (Buffer.isBuffer(bytes) ? bytes : expect.unreachable()),
  write: (bytes) => bytes,
};

const hook = (name, create) => ({ setUp: (app, tools) => app.addHook(name, create(tools)) });
const onRoute = (change) => hook('onRoute', (tools) => (route) => void change(route, tools));
const append = (route, name, added) => (route[name] = [route[name] ?? [], added].flat());
const validator = (create) => ({ setUp: (app, tools) => app.setValidatorCompiler(create(tools)) });
const replying = (reply, response) => ({ reply, ...(response && { response }) });
const parsing = (create) =>
  hook('preParsing', () => (_, __, payload, done) => done(null, create(payload)));
const withAjv = (create, body) => ({
  body,
  options: (tools) => ({ ajv: { plugins: [(ajv) => create(ajv, tools)] } }),
});
const thrown = (data) => Object.assign(new Error('Refused'), { statusCode: 409, data });

class Scan {
  #size;
  constructor(data, size) {
    [this.data, this.#size] = [data, size];
  }
  get sum() {
    return `${this.#size} ${Buffer.from(this.data, 'base64').length}`;
  }
}

/** `reply` is given the bytes as the handler writes them, the reply, and the bytes themselves. */
const APPLICATIONS = {
  'nothing of its own': {},

  "a validator that returns a copy, by TypeBox's Value.Parse": validator(
    ({ see }) =>
      ({ schema }) =>
      (body) => ({ value: Value.Parse(schema, Value.Clone(see(body))) }),
  ),
  'a validator that clones': validator(({ see }) => () => (body) => ({
    value: structuredClone(see(body)),
  })),
  'a validator that waits': validator(
    ({ see }) =>
      () =>
      async (body) => (await null, Boolean(see(body))),
  ),
  'a validator that changes the field': validator(() => () => (body) => ({
    value: { data: body.data.slice(4) },
  })),
  'a keyword that reads the field': {
    status: 400,
    ...withAjv(
      (ajv, { see }) => ajv.addKeyword({ keyword: 'x-refuse', validate: (_, text) => !see(text) }),
      object({ data: { ...field, 'x-refuse': true } }),
    ),
  },
  'a format that reads the field': withAjv(
    (ajv, { see }) => ajv.addFormat('seen', (text) => Boolean(see(text))),
    object({ data: { ...field, format: 'seen' } }),
  ),
  'a keyword that checks a sibling checksum': withAjv(
    (ajv) =>
      ajv.addKeyword({
        keyword: 'summed',
        validate: (_, sum, __, { parentData }) => hashOf(parentData.data) === sum,
      }),
    object({ sum: { type: 'string', summed: true }, data: field }),
  ),
  'an error formatter, and verbose errors': {
    status: 400,
    body: object({ data: { ...field, maxLength: 1 } }),
    options: ({ see }) => ({
      ajv: { customOptions: { verbose: true } },
      schemaErrorFormatter: ([{ data }]) => (see(data), new Error('Too long')),
    }),
  },
  attachValidation: { body: { ...scan, required: ['absent'] }, route: { attachValidation: true } },
  'a handler that validates again': replying((data, { request }, bytes) => ({
    data,
    sum: `${request.validateInput({ data: USUAL.write(bytes) }, 'body')}`,
  })),

  'hooks that look at the body': {
    setUp: (app, { see }) =>
      ['preValidation', 'preHandler'].forEach((name) =>
        app.addHook(name, async ({ body }) => void see(body)),
      ),
  },
  'a hook that seals the body': hook(
    'preValidation',
    () =>
      async ({ body }) =>
        void Object.seal(body),
  ),
  'a hook that freezes the body': hook(
    'preHandler',
    () =>
      async ({ body }) =>
        void Object.freeze(body),
  ),
  'a hook that copies the body': hook(
    'preHandler',
    () => async (request) => void (request.body = { ...request.body }),
  ),
  'a hook that changes one character': hook(
    'preHandler',
    () =>
      async ({ body }) =>
        void (body.data = `/${body.data.slice(1)}`),
  ),
  'a hook from a later onRoute': onRoute((route, { see }) =>
    append(route, 'preHandler', async ({ body }) => void see(body)),
  ),
  'hooks from a later plugin': {
    later: (app, { see, routes }) =>
      app.register(async () => {
        append(routes[0], 'preParsing', (_, __, payload, done) =>
          done(null, Readable.from(payload.setEncoding('utf8'))),
        );
        append(routes[0], 'preHandler', async ({ body }) => void see(body));
        append(
          routes[0],
          'preSerialization',
          async (_, reply, payload) => (see(reply.serialize(payload)), payload),
        );
      }),
  },
  'a handler wrapped by a later onRoute': onRoute((route, { see, read }) => {
    const { handler } = route;
    route.handler = (request, reply) => (
      see([handler.name, read(request.body.data)]),
      handler(request, reply)
    );
  }),
  'a handler set by a later onRoute': onRoute((route, { read, write }) => {
    route.handler = function ({ body }) {
      return { sum: typeof this.addHook, data: write(read(body.data)) };
    };
  }),
  'a handler that a later onRoute calls with other arguments': {
    handler:
      ({ read, write }) =>
      (body, ...rest) => ({ sum: rest.join(), data: write(read(body.data)) }),
    ...onRoute((route) => {
      const { handler } = route;
      route.handler = (request) => handler(request.body, 'second', 'third');
    }),
  },
  'a schema from a later onRoute': {
    route: { schema: undefined },
    ...onRoute((route) => (route.schema = { body: scan, response: { 200: scan } })),
  },
  'a subscriber to its diagnostics': {
    setUp(_, { see }) {
      const start = channel('tracing:fastify.request.handler:start');
      const note = ({ request }) => see(request.body);
      start.subscribe(note);
      return () => start.unsubscribe(note);
    },
  },

  'a preParsing stream of strings': parsing((payload) =>
    Readable.from(payload.setEncoding('utf8')),
  ),
  'a preParsing stream with an encoding': parsing((payload) =>
    payload.pipe(new PassThrough({ encoding: 'utf8' })),
  ),
  'a preParsing stream of objects': parsing((payload) =>
    payload.pipe(
      new Transform({
        readableObjectMode: true,
        transform: (chunk, _, done) => done(null, `${chunk}`),
      }),
    ),
  ),
  'a preParsing stream of bytes': parsing((payload) => payload.pipe(new PassThrough())),
  'a preParsing hook that sets an encoding': parsing((payload) => payload.setEncoding('utf8')),
  'a preParsing hook that listens': hook(
    'preParsing',
    ({ see }) =>
      (_, __, payload, done) =>
        done(
          null,
          payload.once('data', (chunk) => see(typeof chunk)),
        ),
  ),
  "a parser of its own, with the name of Fastify's": {
    setUp: (app, { see }) =>
      app.addContentTypeParser(
        'application/json',
        { parseAs: 'string' },
        function defaultJsonParser(_, text, done) {
          done(null, JSON.parse(see(text)));
        },
      ),
  },
  'a body that is not UTF-8': {
    status: 'any',
    send: (data) => ({ body: Buffer.from(JSON.stringify({ sum: 'é', data }), 'latin1') }),
  },
  'a form': {
    setUp: (app) => void app.register(formbody),
    send: (data) => ({
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: `${new URLSearchParams({ data })}`,
    }),
  },
  patternProperties: {
    body: { type: 'object', patternProperties: { '^d': field, '^s': { type: 'string' } } },
    response: { 200: { type: 'object', patternProperties: { '^d': field } } },
  },

  'a later hook that changes the status': {
    status: 403,
    response: { 200: scan, 403: object({ data: field }) },
    ...onRoute((route) =>
      append(route, 'preSerialization', async (_, reply, payload) => (reply.code(403), payload)),
    ),
  },
  'a later hook that throws': {
    status: 500,
    ...onRoute((route) =>
      append(route, 'preSerialization', async () => Promise.reject(new Error('Late'))),
    ),
  },
  '@fastify/response-validation, which refuses': {
    status: 500,
    setUp: (app) => app.register(responseValidation),
    ...replying(() => ({ sum: {} })),
  },
  '@fastify/response-validation, which accepts text': {
    setUp: (app) => app.register(responseValidation),
    ...replying((_, __, bytes) => ({ data: USUAL.write(bytes) })),
  },
  'reply.serialize and its kin': replying((data, reply) =>
    [
      reply.serialize({ data }),
      reply.serializeInput({ data }, 200),
      reply.getSerializationFunction(200)({ data }),
    ]
      .map((json) => typeof json + json)
      .join(),
  ),
  'reply.serializeInput with a schema': replying((data, reply) =>
    reply.serializeInput({ other: data }, object({ other: field })),
  ),
  'the same on a route with no response schema': {
    route: { schema: { body: scan } },
    ...replying((data, reply) => reply.compileSerializationSchema(scan)({ data })),
  },
  'reply.serializeInput in onSend, for a reply that another schema wrote': {
    status: 201,
    ...hook('onSend', ({ see }) => (request, reply, body, done) => {
      see(reply.serializeInput(request.replied, 200));
      done(null, body);
    }),
    ...replying((data, reply) => (reply.code(201).request.replied = { sum: 'a', data }), {
      200: scan,
      201: object({ sum: { type: 'string' } }),
    }),
  },
  'a reply that is a Proxy with only `get`': replying(
    (data, _, __, { see }) =>
      new Proxy({}, { get: (_, key) => (see(String(key)), { sum: 'a', data }[key]) }),
    { 200: object({ data: field, sum: { type: 'string' } }) },
  ),
  'a Proxy inside a reply, which refuses keys that it does not have': replying(
    (data) => ({
      inner: new Proxy(
        { data },
        { get: (own, key) => (key in own || key === 'toJSON' ? own[key] : expect.unreachable()) },
      ),
    }),
    { 200: object({ inner: { type: 'object', additionalProperties: field } }) },
  ),
  'getters that count their calls, and one outside the schema that throws': replying(
    (data, _, bytes, { see }) => ({
      get data() {
        return see('data') && (bytes.length % 2 ? data : USUAL.write(bytes));
      },
      get sum() {
        return see('sum');
      },
      get secret() {
        return expect.unreachable();
      },
    }),
    { 200: object({ data: field, sum: { type: 'string' } }) },
  ),
  'an inherited field beside additional ones': replying(
    (data) => Object.assign(Object.create({ data }), { more: data }),
    { 200: object({ data: field }, { additionalProperties: field }) },
  ),
  'a reply that is also async-iterable': replying((data) => ({
    data,
    async *[Symbol.asyncIterator]() {},
  })),
  'a field that may be an object': replying(
    (data) => ({ list: [data, { sum: 'a', data, secret: 1 }] }),
    {
      200: object({
        list: { type: 'array', items: { ...field, ...scan, type: ['string', 'object'] } },
      }),
    },
  ),
  'a getter that serialises': replying((data, reply) => ({
    data,
    get sum() {
      return hashOf(reply.serialize({ data }));
    },
  })),
  'an early hook that answers': {
    setUpFirst: (app, { write }) =>
      app.addHook('onRequest', async (_, reply) =>
        reply.send(reply.serialize({ data: write(BLOBS[4]) })),
      ),
  },
  'a thrown error': {
    status: 409,
    ...replying((data) => Promise.reject(thrown(data)), {
      409: object({ message: { type: 'string' }, data: field }),
    }),
  },
  'an error handler': {
    status: 409,
    setUp: (app) => app.setErrorHandler(({ data }, _, reply) => reply.code(409).send({ data })),
    ...replying((data) => Promise.reject(thrown(data)), { '4xx': scan }),
  },
  'a serializerCompiler that signs': {
    setUp: (app, { see }) =>
      app.setSerializerCompiler(
        () => (value) => JSON.stringify({ value, signature: hashOf(see(value).data) }),
      ),
  },
  "a route's serializerCompiler, from a later onRoute": onRoute(
    (route, { see }) => (route.serializerCompiler = () => (value) => JSON.stringify(see(value))),
  ),
  'a compilers factory': {
    options: ({ see }) => ({
      schemaController: {
        compilersFactory: { buildSerializer: () => () => (value) => JSON.stringify(see(value)) },
      },
    }),
  },
  "the serialiser's own options": {
    options: () => ({ serializerOpts: { rounding: 'ceil' } }),
    ...replying((data) => ({ data, size: 1.1 }), {
      200: object({ data: field, size: { type: 'integer' } }),
    }),
  },
  'a keyword of the serialiser': {
    options: ({ see }) => ({
      serializerOpts: {
        ajv: { keywords: [{ keyword: 'x-seen', validate: (_, text) => Boolean(see(text)) }] },
      },
    }),
    response: {
      200: object({ data: { anyOf: [{ ...field, 'x-seen': true }, { type: 'null' }] } }),
    },
  },
  'a reply serializer': {
    setUp: (app, { see }) => app.setReplySerializer((value) => JSON.stringify(see(value))),
    ...replying((data) => new Scan(data, 1)),
  },
  "one reply's serializer": replying(
    (data, reply, _, { see }) => (
      reply.serializer((value) => JSON.stringify(see(value))),
      { data }
    ),
  ),
  'a schema for each media type': replying(
    (data, reply) => (reply.type('application/a+json'), { data }),
    { 200: { content: { 'application/a+json': { schema: scan } } } },
  ),
  'a getter of a class that reads the field': replying(
    (data, _, bytes) => new Scan(data, bytes.length),
  ),
  'a toJSON that counts its calls': replying((data, _, __, { see }) => ({
    toJSON: (...args) => (see(args), { data }),
  })),
  "BSON's Binary": replying((data) => ({ data: Buffer.isBuffer(data) ? new Binary(data) : data })),
  'a Mongoose document': replying(
    (data) => {
      const value = { data, more: [data] };
      return Buffer.isBuffer(data) ? new Stored(value) : value;
    },
    { 200: object({ data: field, more: { type: 'array', items: field } }) },
  ),

  'an onSend hook that keeps the body': hook(
    'onSend',
    ({ keep }) =>
      async (_, __, body) =>
        keep(body),
  ),
  'a trailer': replying(
    (data, reply, _, { see }) => (
      reply.trailer('seen', async (_, body) => `${see(body).length}`),
      { data }
    ),
  ),
  "a response's end, replaced": hook('onRequest', ({ keep }) => async (_, { raw }) => {
    for (const name of ['write', 'end']) {
      const original = raw[name].bind(raw);
      raw[name] = (body, ...rest) => original(keep(body), ...rest);
    }
  }),
  'a handler that looks at the reply once it is sent': replying((data, reply, _, { see }) => {
    reply.hijack = () => see('hijacked');
    reply.send({ data });
    see([reply.sent, reply.raw.writableEnded, reply.getHeader('content-length')]);
    return reply;
  }),
};

async function run(Fastify, way, application) {
  const {
    body = scan,
    response = { 200: scan },
    reply = (data) => ({ sum: 'é', data }),
  } = application;
  const { send = (data) => ({ body: JSON.stringify({ sum: hashOf(data), data }) }) } = application;
  const tools = { ...createWitness(), ...way, routes: [] };
  const app = Fastify({
    bodyLimit: 5e6,
    forceCloseConnections: true,
    ...application.options?.(tools),
  });
  onTestFinished(() => app.close());
  application.setUpFirst?.(app, tools);
  if (way === ADAPTED) await app.register(sextet);
  app.addHook('onRoute', (route) => void tools.routes.push(route));
  const tearDown = await application.setUp?.(app, tools);
  app.post(
    '/',
    { schema: { body, response }, ...application.route },
    application.handler?.(tools) ??
      async function handler(request, to) {
        const bytes = tools.see(way.read(request.body.data));
        return reply(way.write(bytes), to, bytes, tools);
      },
  );
  application.later?.(app, tools);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const answers = [];
  for (const blob of BLOBS) answers.push(await exchange(url, send(USUAL.write(blob))));
  // With no length, a body is cut whatever the size of this process's heap.
  answers.push(
    await exchange(url, { ...send(USUAL.write(BLOBS[4].subarray(1))), isChunked: true }),
  );
  if (typeof tearDown === 'function') tearDown();
  return { answers, ...tools.record() };
}

describe.each([
  ['the oldest Fastify', oldest],
  ['the newest Fastify', newest],
  // It needs Node 22.
  ...(THIS_NODE >= 22 ? [['the prerelease of Fastify 6', next]] : []),
])('on %s', (_, Fastify) => {
  test.each(Object.entries(APPLICATIONS))('%s', async (_, application) => {
    const { status = 200 } = application;
    const usual = await run(Fastify, USUAL, application);
    if (status !== 'any')
      expect([...new Set(usual.answers.map((each) => each.status))]).toEqual([status]);
    expect(await run(Fastify, ADAPTED, application)).toEqual(usual);
  });

  async function create(build, options, serverOptions) {
    const app = Fastify({ bodyLimit: 5e6, ...serverOptions });
    onTestFinished(() => app.close());
    await app.register(sextet, options);
    build(app);
    return app;
  }

  test('`routes` leaves a route as it is, at start-up too, and other options are ignored', async () => {
    const urls = [];
    const routes = ({ url }) => (urls.push(url), url.startsWith('/v2/'));
    const handler = ({ body }) => typeof body.data;
    const app = await create(
      (each) => {
        each.post('/v1/a', { schema: { body: scan } }, handler);
        each.post(
          '/v1/b',
          { schema: { body: object({ data: { anyOf: [field, { type: 'number' }] } }) } },
          handler,
        );
        each.register(async (inner) => inner.post('/a', { schema: { body: scan } }, handler), {
          prefix: '/v2',
        });
      },
      { routes, prefix: '/ignored', dir: 'routes' },
    );
    const ask = async (url) =>
      (await app.inject({ method: 'POST', url, payload: { data: 'AQID' } })).body;
    expect([await ask('/v1/a'), await ask('/v1/b'), await ask('/v2/a')]).toEqual([
      'string',
      'string',
      'object',
    ]);
    expect(urls).toEqual(['/v1/a', '/v1/b', '/v2/a']);
    await expect(create(() => {}, { routes: '/v2' })).rejects.toThrow(/routes must be a function/);
    await expect(
      create((each) => each.get('/', handler), { routes: async () => false }),
    ).rejects.toThrow(/not with a promise/);
  });

  test.each(BLOBS.map((blob) => [blob.length, blob]))(
    'a space in a form is a 400 that names "+": %i bytes',
    async (_, blob) => {
      const app = await create((each) =>
        each.register(formbody).post('/', { schema: { body: scan } }, () => 1),
      );
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      const payload = `data=${blob.toString('base64url').replace(/[-_]/g, 'A').slice(0, -4)}AQ++AQ++`;
      const answer = await app.inject({ method: 'POST', url: '/', headers, payload });
      expect(answer.json()).toMatchObject({
        statusCode: 400,
        message: expect.stringMatching(/body\/data.*"\+"/),
      });
    },
  );

  test.each([
    [{}],
    [[1, 2]],
    [{ type: 'Buffer', data: [1] }],
    [new Map()],
    [Object.create(null)],
    [{ toJSON: () => ({}) }],
  ])('%j in a field of a reply is a 500 that names the field', async (data) => {
    const response = { 200: object({ list: { type: 'array', items: scan } }) };
    const app = await create((each) =>
      each.get('/', { schema: { response } }, async () => ({ list: [{ data }] })),
    );
    expect((await app.inject('/')).json()).toMatchObject({
      statusCode: 500,
      message: expect.stringMatching(/response\/list\/0\/data/),
    });
  });

  test('a body that is frozen all the way down reaches the handler with Buffers', async () => {
    const body = object({ list: { type: 'array', items: scan } });
    const preHandler = async (request) =>
      void [...request.body.list, request.body.list, request.body].forEach(Object.freeze);
    const handler = (request) => request.body.list.map(({ data }) => data.toString('hex')).join();
    const app = await create((each) => each.post('/', { schema: { body }, preHandler }, handler));
    const payload = { list: [{ data: 'AQID' }, { data: 'BA==' }] };
    expect((await app.inject({ method: 'POST', url: '/', payload })).body).toBe('010203,04');
  });

  test('damage is a 400 before whatever has become the handler, and a route with no field is as it was', async () => {
    const [handler, routes] = [(...args) => args.length, []];
    const app = await create((each) => {
      each.addHook('onRoute', (route) => {
        route.handler = route.url === '/a' ? () => 'early' : handler;
        routes.push([route, { ...route }]);
      });
      each.post('/a', { schema: { body: scan } }, handler);
      each.post('/b', { schema: { body: object({ data: { type: 'string' } }) } }, handler);
    });
    const ask = (url) => app.inject({ method: 'POST', url, payload: { data: '%' } });
    expect([(await ask('/a')).statusCode, (await ask('/b')).body]).toEqual([400, '2']);
    expect(routes[1][0]).toStrictEqual(routes[1][1]);
  });

  test.each([
    ['just after its route is declared', false],
    ['after a later plugin has loaded', true],
  ])('a body schema that gains its first field %s gives a Buffer', async (_, waits) => {
    const schema = {};
    const app = await create(async (each) => {
      each.post('/', { schema }, ({ body }) => [Buffer.isBuffer(body.data), body.data.length]);
      if (waits) await each.register(async () => {});
      schema.body = scan;
    });
    for (const size of [3, 300_000]) {
      const payload = { data: Buffer.alloc(size).toString('base64') };
      expect((await app.inject({ method: 'POST', url: '/', payload })).json()).toEqual([
        true,
        size,
      ]);
    }
  });

  test("an earlier plugin's error still stops the start", async () => {
    const starting = create((each) => {
      each.register(async () => Promise.reject(new Error('Early')));
      each.post('/', { schema: { body: scan } }, () => 1);
    });
    await expect(starting).rejects.toThrow('Early');
  });

  test('a serializerCompiler that is set too late to wrap stops the start', async () => {
    const routes = [];
    const app = await create((each) => {
      each.addHook('onRoute', (route) => void routes.push(route));
      each.post('/', { schema: { response: { 200: scan } } }, () => 1);
      each.register(async () => void (routes[0].serializerCompiler = () => JSON.stringify));
    });
    await expect(app.ready()).rejects.toThrow(/serializerCompiler of POST \/.*routes/);
  });
});

test('Fastify 5.12.6, which calls itself 5.12.5, takes a body that is not UTF-8', async () => {
  const application = APPLICATIONS['a body that is not UTF-8'];
  const usual = await run(misnamed, USUAL, application);
  expect([misnamed().version, usual.answers.at(-2).status]).toEqual(['5.12.5', 200]);
  expect(await run(misnamed, ADAPTED, application)).toEqual(usual);
});

describe('on a Fastify whose private names have changed', () => {
  /** Runs an application in a process where the symbol has another description. */
  const runWithout = (name) =>
    runModule(`
      import { createRequire } from 'node:module';
      const symbols = createRequire(process.cwd() + '/')('fastify/lib/symbols.js');
      symbols.${name} = Symbol(symbols.${name}.description + ', renamed');
      const app = (await import('fastify')).default();
      await app.register(import('sextet/fastify'));
      const schema = { body: ${JSON.stringify(scan)}, response: { 200: ${JSON.stringify(scan)} } };
      app.post('/', { schema }, ({ body }) => ({ data: body.data.subarray(3) }));
      const answer = app.inject({ method: 'POST', url: '/', payload: { data: 'AQID'.repeat(1e5) } });
      const outcome = await answer.then((each) => each.json().data === 'AQID'.repeat(1e5 - 1), ({ message }) => message);
      console.log(JSON.stringify(outcome));`);

  test.each(['kRouteContext', 'kReplySerializer', 'kReplySerializerDefault', 'kReplyTrailers'])(
    'without %s, the answer is still right',
    (name) => {
      expect(runWithout(name)).toBe(true);
    },
  );

  test.each(['kSchemaController', 'kOptions'])('without %s, it does not start', (name) => {
    expect(runWithout(name)).toMatch(/sextet\/fastify does not know how Fastify/);
  });
});
