// Which keys of an object are Base64 fields, beside Ajv's verdict on which schemas apply to them.
import fc from 'fast-check';
import Fastify from 'fastify';
import sextet from 'sextet/fastify';
import { expect, test } from 'vitest';
import { BASE64 as field } from '../support/servers/scans.js';

const KEYS = ['a', 'b', 'ab', 'ba', 'c'];
const bytes = Buffer.of(251, 255, 254);
const text = bytes.toString('base64');

/** The keyword `isField` reports each place at which Ajv applies it. */
const anyLeaf = fc.constantFrom({ ...field, isField: true }, { minLength: 4 }, {}, true);
const anyOf = (keys, value) =>
  fc.dictionary(fc.constantFrom(...keys), value, { noNullPrototype: true });
const anyBranch = (member) =>
  fc.record(
    {
      properties: anyOf(KEYS, member),
      patternProperties: anyOf(['^a', 'b$', 'a', '^.$'], member),
      additionalProperties: member,
    },
    { requiredKeys: [], noNullPrototype: true },
  );
const anyObject = (member) =>
  fc
    .tuple(anyBranch(member), fc.array(anyBranch(member), { maxLength: 2 }))
    .map(([own, allOf]) => (allOf.length > 0 ? { ...own, allOf } : own));

const objectOf = (value) => Object.fromEntries(KEYS.map((key) => [key, structuredClone(value)]));
const pathsOfBuffers = (value, path = '') =>
  Buffer.isBuffer(value)
    ? [path]
    : Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, member]) =>
        pathsOfBuffers(member, `${path}/${key}`),
      );

test.each([
  ['an object', anyObject(anyLeaf), objectOf(text)],
  ['nested objects', anyObject(anyObject(anyLeaf)), objectOf(objectOf(text))],
])(
  'the fields of %s are those to which Ajv applies a Base64 schema',
  async (_, anySchema, body) => {
    let fieldCount = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(anySchema, { minLength: 10, maxLength: 10 }), async (schemas) => {
        const applied = new Set();
        const validate = (_schema, _data, _parent, { instancePath }) => !!applied.add(instancePath);
        const keywords = [{ keyword: 'isField', validate }];
        const app = Fastify({ ajv: { customOptions: { strict: false, keywords } } });
        await app.register(sextet);
        for (const [at, schema] of schemas.entries())
          app.post(`/${at}`, { schema: { body: schema } }, async ({ body }) =>
            pathsOfBuffers(body),
          );
        for (const at of schemas.keys()) {
          applied.clear();
          const found = (await app.inject({ method: 'POST', url: `/${at}`, body })).json();
          expect(found.sort()).toEqual([...applied].sort());
          fieldCount += found.length;
        }
      }),
      { numRuns: 12 },
    );
    expect(fieldCount).toBeGreaterThan(100);
  },
);

async function replyOf(schema, handler) {
  const app = await Fastify().register(sextet);
  return app.get('/', { schema }, handler).inject('/');
}

test.each([
  [
    'two branches',
    { allOf: [{ additionalProperties: field }, { properties: { cover: { minLength: 4 } } }] },
  ],
  ['two patterns', { patternProperties: { '^c': { type: 'string' }, r$: field } }],
])('a reply takes bytes at a key that %s describe', async (_, schema) => {
  const response = { 200: { type: 'object', ...schema } };
  for (const cover of [bytes, Buffer.alloc(300_000, bytes)]) {
    const reply = await replyOf({ response }, async () => ({ cover }));
    expect(reply.json().cover === cover.toString('base64')).toBe(true);
  }
});

test('two patterns that match one key each give it their fields', async () => {
  const holding = (name) => ({ type: 'object', properties: { [name]: field } });
  const schema = { type: 'object', patternProperties: { '^a': holding('x'), b$: holding('y') } };
  const app = await Fastify().register(sextet);
  app.post('/', { schema: { body: schema } }, async ({ body }) => pathsOfBuffers(body));
  const body = { ab: { x: text, y: text }, a: { x: text, y: text } };
  const found = (await app.inject({ method: 'POST', url: '/', body })).json();
  expect(found).toEqual(['/ab/x', '/ab/y', '/a/x']);
});

test('serializeInput refuses bytes for a schema whose fields cannot be found, and takes text', async () => {
  const schema = { type: 'object', properties: { data: { oneOf: [field, { type: 'integer' }] } } };
  class Stored {
    unlisted = bytes;
    constructor(data) {
      this.data = data;
    }
  }
  const send = (data) =>
    replyOf({}, async (_, reply) => reply.serializeInput(new Stored(data), schema));
  expect((await send(bytes)).json()).toMatchObject({
    statusCode: 500,
    code: 'ERR_INVALID_ARG_VALUE',
    message: expect.stringMatching(/cannot tell where the Base64 fields are .* "oneOf"/),
  });
  expect((await send(text)).json()).toEqual({ data: text });
});
