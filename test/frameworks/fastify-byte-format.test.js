// OpenAPI's `format: 'byte'`, against ajv-formats as Fastify runs it, and at sizes where that overflows.
import fc from 'fast-check';
import newest from 'fastify';
import oldest from 'fastify-oldest';
import sextet from 'sextet/fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';

const byte = { type: 'string', format: 'byte' };
const object = (data) => ({ type: 'object', properties: { data } });
const orNull = (schema) => ({ anyOf: [schema, { type: 'null' }] });
const SIZES = [9, 200_000, 5e6].map((size) => seededBytes(size));

describe.each([
  ['the oldest Fastify', oldest],
  ['the newest Fastify', newest],
])('on %s', (_, Fastify) => {
  async function create(isAdapted, schema, handler, options, setUp) {
    const app = Fastify({ bodyLimit: 1e7, ...options });
    onTestFinished(() => app.close());
    if (isAdapted) await app.register(sextet);
    app.addSchema({ $id: 'file', ...byte, minLength: 4 });
    setUp?.(app);
    app.post('/', { schema, attachValidation: true }, handler);
    return async (data) => (await app.inject({ method: 'POST', url: '/', payload: { data } })).body;
  }
  const verdict = ({ validationError }) => validationError?.message ?? 'valid';
  const judge = (isAdapted, ...rest) =>
    create(isAdapted, { body: object(byte) }, (request) => verdict(request), ...rest);

  test('it gives the verdicts and the message of ajv-formats', async () => {
    const handler = ({ body, validateInput }, { request }) =>
      JSON.stringify(body.data.map((data) => validateInput.call(request, { data }, object(byte))));
    const ask = (isAdapted) =>
      create(isAdapted, { body: { properties: { other: byte }, type: 'object' } }, handler);
    const unit = fc.constantFrom(...'QQQR+/=-_ \n\r\u2028é', 'QUJD');
    const texts = fc.sample(fc.string({ unit, maxLength: 9 }), 150);
    const usual = await (await ask(false))(texts);
    expect(usual).toMatch(/true.*false|false.*true/);
    expect(await (await ask(true))(texts)).toBe(usual);
  });

  test('a long text has the verdict of a short one', async () => {
    const [usual, adapted] = [await judge(false), await judge(true)];
    for (const end of ['', 'QR==', 'QQ', 'QQ  ', '-_-_', 'Q\nQUJ', 'QQ\n']) {
      const right = await usual(`QUJD${end}`);
      for (const count of [1, 5e4, 125e4])
        expect(await adapted('QUJD'.repeat(count) + end), `${count} ${end}`).toBe(right);
    }
  });

  test.each([
    ['alone', byte],
    ['with a maxLength', { ...byte, maxLength: 1e7 }],
    ['with null', orNull(byte)],
    ['with a maxLength and null', orNull({ ...byte, maxLength: 1e7 })],
    ['shared, with null', orNull({ $ref: 'file#' })],
  ])('in and out at any size, %s', async (_, data) => {
    const schema = { body: object(data), response: { 200: { type: 'array', items: data } } };
    const ask = await create(true, schema, ({ body }) => [body.data, body.data.toString('base64')]);
    for (const text of SIZES.map((bytes) => bytes.toString('base64')))
      expect((await ask(text)) === JSON.stringify([text, text]), `${text.length}`).toBe(true);
  });

  test('a reply that breaks its format or its maxLength is refused as without the plugin', async () => {
    const schema = { response: { 200: object(orNull({ ...byte, maxLength: 8 })) } };
    const [usual, adapted] = await Promise.all(
      [false, true].map((isAdapted) => create(isAdapted, schema, ({ body }) => body)),
    );
    for (const text of ['QQ', 'QUJDQUJDQUJD']) {
      expect(await usual(text)).toMatch(/does not match/);
      expect(await adapted(text)).toBe(await usual(text));
    }
  });

  const refusing = (text) => text.length < 0;
  test.each([
    ['format', { ajv: { onCreate: (ajv) => ajv.addFormat('byte', refusing) } }],
    ['compiler', {}, (app) => app.setValidatorCompiler(() => () => ({ error: new Error('No') }))],
  ])("the application's own %s stays in charge", async (_, ...setUp) => {
    const right = await (await judge(false, ...setUp))('QUJD');
    expect(right).not.toBe('valid');
    const ask = await judge(true, ...setUp);
    for (const bytes of SIZES) expect(await ask(bytes.toString('base64'))).toBe(right);
  });
});
