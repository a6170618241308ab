// Programs make typed arrays over a field's `.buffer`, as they do over that of `Buffer.from`.
import Fastify from 'fastify';
import sextet from 'sextet/fastify';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut, seededBytes } from '../support/samples/data.js';
import { reusing } from '../support/streams/transfers.js';
import { schemaOf } from '../support/servers/scans.js';

const when = () => true;

const WRITERS = {
  plainly: (text) => JSON.stringify(text),
  'with escapes': (text) => JSON.stringify(text).replaceAll('/', '\\/').replaceAll('=', '\\u003d'),
  'in lines': (text) => JSON.stringify(text.replace(/.{76}/g, '$&\n')),
};

let received;
const app = Fastify();
await app.register(sextet);
app.post('/', { schema: schemaOf() }, async ({ body }) => ((received = body), {}));

async function byFastify(payload) {
  const headers = { 'content-type': 'application/json' };
  await app.inject({ method: 'POST', url: '/', headers, payload });
  return received.content;
}

async function readEveryWay(json, kind) {
  const values = [];
  for (const options of [{ [kind]: ['content'] }, { [kind]: [{ path: 'content', when }] }]) {
    const chunks = reusing(cut(Buffer.from(json), [2000, json.length - 3]));
    values.push(decodeJson(json, options), decodeJson(Buffer.from(json), options));
    values.push(await readJson(chunks, options));
  }
  return values.map(({ content }) => content.data ?? content);
}

describe.each(Object.entries(WRITERS))('a field that is written %s', (_, write) => {
  test.each([3072, 4097, 160_000, 200_000])('of %i bytes has memory of its own', async (size) => {
    const data = seededBytes(size);
    const text = data.toString('base64');
    const fields = [
      ...(await readEveryWay(`{"content":${write(text)}}`, 'bytes')),
      ...(await readEveryWay(`{"content":"data:a/b;base64,${write(text).slice(1)}}`, 'dataUrls')),
      await byFastify(`{"content":${write(text)}}`),
    ];
    const mayShare = Buffer.from(text, 'base64').buffer.byteLength !== size;
    const verdicts = fields.map((field) =>
      data.equals(mayShare ? field : Buffer.from(field.buffer)),
    );
    expect(verdicts).toEqual(fields.map(() => true));
  });
});
