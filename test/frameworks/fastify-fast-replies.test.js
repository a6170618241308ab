// Fastify with `fastReplies` and without must give the same replies, and show other code the same values.
import { createRequire } from 'node:module';
import compress from '@fastify/compress';
import cookie from '@fastify/cookie';
import etag from '@fastify/etag';
import fc from 'fast-check';
import sextet, { fastReplies } from 'sextet/fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  anyValue,
  ARE_COPIED,
  LONG,
  SHORTEST,
  watchCopies,
  withAt,
} from '../support/samples/long-strings.js';
import { createWitness } from '../support/servers/applications.js';
import { exchange } from '../support/servers/client.js';
import { replyFor, wrongRepliesAt } from '../support/servers/crowd.js';
import { BASE64, FASTIFIES } from '../support/servers/scans.js';

const require = createRequire(import.meta.url);
const GET = { method: 'GET', headers: {} };
const string = { type: 'string' };
const object = (properties, more) => ({ type: 'object', properties, ...more });
const value = { name: 'é', data: LONG, hidden: LONG };

const routing =
  (options, handler = async () => value) =>
  (app) =>
    app.get('/', options, handler);
const withSchema = (data) =>
  routing({ schema: { response: { 200: object({ name: string, data }) } } });
const replying = (handler) => routing({}, async (_, reply) => handler(reply));
const hooking = (name, hook) => (app, witness) =>
  routing({})(app.addHook(name, async (_request, reply, payload) => hook(payload, witness, reply)));
const registering = (plugin) => async (app) =>
  replying((reply) => (reply.setCookie?.('a', 'b'), value))(await app.register(plugin));

/** Each has whether the string is still copied, a response schema, and what makes its value. */
const ODD_REPLIES = {
  'a pattern that the u flag refuses': [
    true,
    object({}, { patternProperties: { '^[\\w-.]+$': string } }),
    () => ({ data: LONG }),
  ],
  'a pattern that the u flag changes': [
    false,
    object(
      {},
      { patternProperties: { '^\\p{L}$': string }, additionalProperties: { type: 'number' } },
    ),
    () => ({ a: LONG }),
  ],
  'an inherited key that decides a choice': [
    true,
    {
      anyOf: [
        object({ data: string }, { additionalProperties: false }),
        object({ data: string, name: string }),
      ],
    },
    () => Object.assign(Object.create({ name: 'inherited' }), { data: LONG }),
  ],
  "a class's getter that adds a key": [
    true,
    object({ name: string, data: string, late: string }),
    () =>
      new (class {
        data = LONG;
        get name() {
          return (this.late = 'late');
        }
      })(),
  ],
  'a toJSON that changes the string': [
    false,
    object({ first: object({}), data: string }),
    () => {
      const changing = { first: { toJSON: () => ((changing.data = 'changed'), {}) }, data: LONG };
      return changing;
    },
  ],
};

/** Each has whether the string is still copied, and what to do to the application. */
const APPLICATIONS = {
  'no schema': [true, routing({})],
  'a schema': [true, withSchema(string)],
  'a schema that only allows a maxLength': [true, withSchema({ ...string, maxLength: 99 })],
  'a nullable string': [true, withSchema({ anyOf: [string, { type: 'null' }] })],
  'a choice by length': [
    false,
    withSchema({ anyOf: [{ ...string, maxLength: 99 }, { type: 'boolean' }] }),
  ],
  'a condition': [
    false,
    withSchema({ if: { ...string, maxLength: 99 }, then: string, else: { type: 'boolean' } }),
  ],
  'a number in its place': [false, withSchema({ type: 'number' })],
  'a string that is not escaped': [
    false,
    routing(
      { schema: { response: { 200: object({ data: { ...string, format: 'unsafe' } }) } } },
      async () => ({ data: withAt(LONG, 999, '"') }),
    ),
  ],
  'a shared schema, for a class of status': [
    true,
    (app) =>
      routing({ schema: { response: { '2XX': { $ref: 'scan#' } } } })(
        app.addSchema({ $id: 'scan', ...object({ data: string }) }),
      ),
  ],
  'a schema for each media type': [
    true,
    routing({
      schema: {
        response: {
          200: {
            content: {
              'application/json': { schema: object({ data: string }) },
              '*/*': { schema: object({ data: { type: 'number' } }) },
            },
          },
        },
      },
    }),
  ],
  'a preSerialization hook': [
    true,
    hooking('preSerialization', (payload, { see }) => ({ wrapped: see(payload) })),
  ],
  "a route's own hooks": [
    true,
    (app, { see }) => {
      const hook = async (_request, _reply, payload) => see(payload);
      routing({ preSerialization: hook, onSend: hook })(app);
    },
  ],
  'an onSend hook that keeps the body': [
    true,
    hooking('onSend', (payload, { see, keep }) => keep(see(payload))),
  ],
  'an onSend hook that replaces it': [
    true,
    hooking('onSend', (payload) => payload.replace('é', 'e')),
  ],
  'an onSend hook that throws once': [
    true,
    hooking('onSend', (payload, { see }, reply) => {
      if (reply.statusCode === 200) throw new Error('No');
      return see(payload);
    }),
  ],
  'an onSend hook that serialises': [
    true,
    hooking('onSend', (_, { see }, reply) => see(reply.serialize([1]))),
  ],
  'an onSend hook that adds a trailer': [
    true,
    hooking('onSend', (_, { see }, reply) => {
      if (reply.request.method === 'GET')
        reply.trailer('a', async (_, body) => `${see(body).length}`);
    }),
  ],
  '@fastify/compress': [true, registering(compress)],
  '@fastify/etag': [true, registering(etag)],
  '@fastify/cookie': [true, registering(cookie)],
  'a header that is not ASCII': [true, replying((reply) => (reply.header('x-name', 'é'), value))],
  'a wrapper of the raw end': [
    true,
    (app, { see }) =>
      replying(({ raw }) => {
        const { end, write } = raw;
        raw.end = (body, ...rest) => end.call(raw, see(body), ...rest);
        raw.write = (body, ...rest) => write.call(raw, see(body), ...rest);
        return value;
      })(app),
  ],
  "a reply's serialiser": [
    false,
    (app, { see }) =>
      replying(
        (reply) => (
          reply.type('application/json').serializer((it) => JSON.stringify(see(it))),
          value
        ),
      )(app),
  ],
  "the application's serialiser": [
    false,
    (app, { see }) => routing({})(app.setReplySerializer((it) => JSON.stringify(see(it)))),
  ],
  'a serialiser compiler': [
    false,
    (app, { see }) =>
      withSchema(string)(app.setSerializerCompiler(() => (it) => JSON.stringify(see(it)))),
  ],
  "a route's serialiser compiler": [
    false,
    (app, { see }) =>
      routing({
        schema: { response: { 200: {} } },
        serializerCompiler: () => (it) => JSON.stringify(see(it)),
      })(app),
  ],
  'a child context': [true, (app) => app.register(async (child) => withSchema(string)(child))],
  'a handler for what is not found': [false, (app) => app.setNotFoundHandler(async () => value)],
  'an error handler': [
    true,
    (app) =>
      replying(() => Promise.reject(new Error('No')))(app.setErrorHandler(async () => value)),
  ],
  'a missing property': [
    false,
    routing({ schema: { response: { 200: object({ data: string }, { required: ['id'] }) } } }),
  ],
  ...Object.fromEntries(
    Object.entries(ODD_REPLIES).map(([name, [isCopied, schema, valueOf]]) => [
      name,
      [
        isCopied,
        (app) =>
          routing({ schema: { response: { 200: structuredClone(schema) } } }, async () =>
            valueOf(),
          )(app),
      ],
    ]),
  ),
  ...Object.fromEntries(
    [[1], [LONG]].map((payload, isLong) => [
      `an error that the handler catches from send, ${isLong ? 'after a long string' : 'in a small reply'}`,
      [
        Boolean(isLong),
        (app, { see }) =>
          routing({}, (_, reply) => {
            try {
              reply.header('x-name', isLong ? '\n' : '€').send(payload);
            } catch ({ code }) {
              see(code);
              reply.raw.end();
            }
          })(app),
      ],
    ]),
  ),
  'a string that is too short': [false, replying(() => [LONG.slice(0, SHORTEST - 1)])],
  'a 204': [true, replying((reply) => (reply.code(204), value))],
};

const anySchema = fc.letrec((tie) => ({
  leaf: fc.constantFrom(
    string,
    string,
    {},
    { type: ['string', 'null'] },
    { type: 'number' },
    { type: 'boolean' },
    { type: 'number', minimum: 1 },
    { const: 1 },
    { ...string, maxLength: 99 },
    { ...string, minLength: 99 },
    { ...string, format: 'date-time' },
    { ...string, pattern: '^data' },
  ),
  object: fc.record(
    {
      type: fc.constantFrom('object', 'object', ['object', 'string']),
      properties: fc.record({ a: tie('any'), b: tie('any') }, { noNullPrototype: true }),
      additionalProperties: fc.oneof(fc.constant(true), tie('any')),
    },
    { requiredKeys: ['properties'], noNullPrototype: true },
  ),
  container: fc.oneof(
    tie('object'),
    tie('any').map((items) => ({ type: 'array', items })),
  ),
  any: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: tie('leaf'), weight: 3 },
    tie('container'),
    fc
      .tuple(fc.constantFrom('anyOf', 'oneOf'), tie('any'), tie('any'))
      .map(([keyword, ...branches]) => ({ [keyword]: branches })),
  ),
})).container;

describe.each(FASTIFIES)('on %s', (name) => {
  async function start(plugins, setUp) {
    const app = require(name)({ forceCloseConnections: true });
    onTestFinished(() => app.close());
    for (const plugin of plugins) await app.register(plugin);
    await setUp(app);
    return app.listen({ port: 0, host: '127.0.0.1' });
  }

  async function run(plugins, setUp) {
    const witness = createWitness();
    const url = await start(plugins, async (app) => void (await setUp(app, witness)));
    const answers = [];
    for (const request of [
      GET,
      GET,
      { method: 'HEAD', headers: {} },
      { ...GET, headers: { 'accept-encoding': 'gzip' } },
    ])
      answers.push(await exchange(url, request));
    return { answers, ...witness.record() };
  }

  // The other plugins refuse a prerelease.
  const applications = Object.entries(APPLICATIONS).filter(
    ([title]) => name !== 'fastify-next' || !title.startsWith('@'),
  );

  test.each(applications)('with %s', async (_, [isCopied, setUp]) => {
    const hasCopied = watchCopies();
    const usual = await run([], setUp);
    for (const plugins of [[fastReplies], [sextet, fastReplies]]) {
      expect(await run(plugins, setUp)).toEqual(usual);
      expect(hasCopied()).toBe(isCopied && ARE_COPIED);
    }
  });

  test('generated values and schemas', async () => {
    let [current, seen, copies] = [undefined, [], 0];
    const hasCopied = watchCopies();
    const schemas = [undefined, ...fc.sample(anySchema, 40)];
    const routes = (app) => {
      for (const [at, schema] of structuredClone(schemas).entries())
        app.get(`/${at}`, { schema: schema && { response: { 200: schema } } }, async () => current);
      // The serialiser names a merged schema by a counter.
      app.setErrorHandler(async ({ message }) => message.replace(/__fjs_\w+/g, ''));
    };
    const urls = [await start([fastReplies], routes), await start([], routes)];
    const ask = async (url) => ((seen = []), [await exchange(url, GET), seen]);
    await fc.assert(
      fc.asyncProperty(
        anyValue((key) => seen.push(key)),
        fc.nat(50),
        async (generated, number) => {
          current = generated;
          const at = number in schemas ? number : 0;
          expect(await ask(`${urls[0]}/${at}`), JSON.stringify(schemas[at])).toEqual(
            await ask(`${urls[1]}/${at}`),
          );
          copies += hasCopied();
        },
      ),
      { numRuns: 400, endOnFailure: true },
    );
    expect(copies > 30).toBe(ARE_COPIED);
  });

  test.each([
    ['awaits it', (hook) => async (request, reply, payload) => await hook(request, reply, payload)],
    [
      'chains to it',
      (hook) =>
        (...args) =>
          hook(...args).then((result) => result),
    ],
  ])('the hook works under a wrapper that %s', async (_, wrap) => {
    const hasCopied = watchCopies();
    const wrapping = async (app) => {
      const { addHook } = app;
      app.addHook = (kind, hook) =>
        addHook.call(app, kind, kind === 'preSerialization' ? wrap(hook) : hook);
      routing({})(await app.register(fastReplies));
    };
    expect(await run([], wrapping)).toEqual(await run([], routing({})));
    expect(hasCopied()).toBe(ARE_COPIED);
  });

  test('a route that was declared before the plugin gains too', async () => {
    const hasCopied = watchCopies();
    await exchange(
      await start([], async (app) => void (await routing({})(app).register(fastReplies))),
      GET,
    );
    expect(hasCopied()).toBe(ARE_COPIED);
  });

  test.each([
    ['alone', [sextet]],
    ['before it', [sextet, fastReplies]],
    ['after it', [fastReplies, sextet]],
  ])('the default plugin, %s, copies long strings beside bytes', async (_, plugins) => {
    const schema = { response: { 200: object({ bytes: BASE64, text: BASE64, url: string }) } };
    const hasCopied = watchCopies();
    for (const bytes of [Buffer.of(1), Buffer.alloc(9000, 251)]) {
      const sending =
        (field) =>
        (app, { see }) => {
          app.addHook('onSend', async (_request, _reply, payload) => see(payload));
          routing({ schema }, async () => ({
            bytes: field,
            text: LONG,
            url: withAt(LONG, 999, '\n'),
          }))(app);
        };
      expect(await run(plugins, sending(bytes))).toEqual(
        await run([], sending(bytes.toString('base64'))),
      );
      expect(hasCopied()).toBe(ARE_COPIED);
    }
  });

  test.each(Object.entries(ODD_REPLIES).slice(2))(
    'the default plugin, with %s',
    async (_, [, schema, valueOf]) => {
      const setUp = (app) => {
        const response = { 200: object({ bytes: BASE64, inner: structuredClone(schema) }) };
        routing({ schema: { response } }, async () => ({ inner: valueOf() }))(app);
      };
      expect(await run([sextet], setUp)).toEqual(await run([], setUp));
    },
  );

  test.each([false, true])(
    'no client gets the bytes of another, where an onSend hook is %s',
    async (hasHook) => {
      const onSend = hasHook ? async () => {} : [];
      const url = await start(
        [fastReplies],
        (app) => void app.get('/:id', { onSend }, async ({ params }) => replyFor(+params.id)),
      );
      expect(await wrongRepliesAt(url)).toEqual([]);
    },
  );
});
