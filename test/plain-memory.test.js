// SEXTET_MEMORY: each trick is on by default, and off under `plain`.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { NODE_VERSIONS } from '../scripts/runtimes.ts';
import { needsLinuxWith, runModule } from './support/processes/run.js';

afterEach(() => vi.unstubAllEnvs());

async function load(name, setting) {
  vi.stubEnv('SEXTET_MEMORY', setting).resetModules();
  return import(`../lib/memory/${name}.ts`);
}

test.each(['sextet', 'sextet/json', 'sextet/express', 'sextet/fastify', 'sextet/register'])(
  'a bad value throws as %s is imported',
  (entry) => {
    expect(() => runModule(`import '${entry}';`, { env: { SEXTET_MEMORY: 'off' } })).toThrow(
      'SEXTET_MEMORY must be auto or plain; received "off"',
    );
  },
);

describe.each([
  ['', true],
  ['auto', true],
  ['plain', false],
])('SEXTET_MEMORY=%s', (setting, hasTricks) => {
  const env = { SEXTET_MEMORY: setting };

  test('chunks', async () => {
    const { takeChunk, giveBackChunk } = await load('chunks', setting);
    const chunk = takeChunk();
    giveBackChunk(chunk);
    expect(takeChunk() === chunk).toBe(hasTricks);
  });

  test('early freeing', async () => {
    const body = Buffer.alloc(100_000);
    (await load('free', setting)).free(body);
    expect(body.length === 0).toBe(hasTricks);
  });

  test("the Buffer of body-parser, which Express's json() empties", () => {
    const source = `
      import { createRequire } from 'node:module';
      import { Readable } from 'node:stream';
      const require = createRequire(import.meta.url);
      const [read, kept] = [require('raw-body'), []];
      require.cache[require.resolve('raw-body')].exports = (stream, options, done) =>
        read(stream, options, (error, body) => (kept.push(body), done(error, body)));
      const body = Buffer.from(JSON.stringify({ data: 'AQID'.repeat(100_000) }));
      const headers = { 'content-type': 'application/json', 'content-length': body.length };
      const request = Object.assign(Readable.from([body]), { headers });
      require('sextet/express').json({ bytes: ['data'], limit: 1e6 })(request, {}, () =>
        console.log(JSON.stringify([request.body.data.length, kept[0].length === 0])),
      );`;
    expect(runModule(source, { env })).toEqual([300_000, hasTricks]);
  });

  test('blocks', () => {
    const source = `
      import { standard, mime } from 'sextet';
      import { addon } from './test/support/base64/raw-addon.js';
      const data = Buffer.alloc(9e6, 'abc');
      const texts = [standard.encode(data), mime.encode(data), await mime.encodeAsync(data)];
      console.log(JSON.stringify([addon.outstandingBytes() > 0, texts.every((text) => mime.decode(text).equals(data))]));`;
    expect(runModule(source, { env })).toEqual([hasTricks, true]);
  });

  test('huge pages', (context) => {
    needsLinuxWith(context);
    const source = `
      import { readFileSync } from 'node:fs';
      import { decode, encode, encodeToBuffer, mime } from 'sextet';
      const advised = () => readFileSync('/proc/self/smaps', 'latin1').match(/^VmFlags:.* hg/gm)?.length ?? 0;
      const [data, before] = [Buffer.alloc(40e6), advised()];
      globalThis.kept = [encodeToBuffer(data), decode(encode(data)), mime.encode(data)];
      console.log(advised() > before);`;
    expect(runModule(source, { env })).toBe(hasTricks);
  });
});

test('memory is reused up to the newest Node that CI runs', async () => {
  const { NEWEST_TESTED_NODE } = await load('reuse', '');
  expect(NEWEST_TESTED_NODE).toBe(Math.max(...Object.keys(NODE_VERSIONS).map(Number)));
});
