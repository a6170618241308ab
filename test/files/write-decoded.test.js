// `writeDecoded` beside `decode`.
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { mime, standard, writeDecoded } from 'sextet';
import { expect, test } from 'vitest';
import { CHUNK_SIZE } from '../../lib/memory/chunks.ts';
import { cut, describeError, detach, outcomeOf, seededBytes } from '../support/samples/data.js';
import { anyCuts, anyOptionsAndText, EVERY_CODEC } from '../support/samples/schemes.js';
import { collector, failureOf, reusing, serve } from '../support/streams/transfers.js';

const BYTES = seededBytes(3 * CHUNK_SIZE + 1);
const TEXT = mime.encode(BYTES);

test.each(EVERY_CODEC)('on %s, text in any chunks gives what decode gives', async (_, base) => {
  const property = fc.asyncProperty(anyOptionsAndText(), anyCuts, async ([options, text], cuts) => {
    const scheme = base.with(options);
    const destination = collector();
    const { hex, code, offset } = await scheme
      .writeDecoded(destination, Readable.from(cut(text, cuts)))
      .then(() => ({ hex: destination.bytes().toString('hex') }), describeError);
    const expected = outcomeOf(() => scheme.decode(text));
    expect([hex, code, offset]).toEqual([expected.hex, expected.code, expected.offset]);
    expect(destination.writableFinished).toBe(code === undefined);
  });
  await fc.assert(property, { numRuns: 60 });
});

test.each([
  ['a string', () => TEXT],
  ['bytes', () => Buffer.from(TEXT)],
  ['an ArrayBuffer', () => new TextEncoder().encode(TEXT).buffer],
  ['a Blob', () => new Blob([TEXT])],
  ['a web stream', () => new Blob([TEXT]).stream()],
  [
    'a stream with an encoding',
    () => Readable.from([Buffer.from(TEXT)], { objectMode: false }).setEncoding('utf8'),
  ],
  ['an iterable that reuses its memory', () => reusing(cut(Buffer.from(TEXT), [5, 1e6]))],
])('the text may be %s', async (_, textOf) => {
  const destination = collector();
  await writeDecoded(destination, textOf());
  expect(destination.bytes().equals(BYTES)).toBe(true);
});

test('text in memory gives a response its Content-Length', async () => {
  const { url } = await serve((request, response) =>
    writeDecoded(response, request.url === '/' ? TEXT : new Blob([TEXT])),
  );
  for (const [path, method, length, body] of [
    ['', 'GET', `${BYTES.length}`, BYTES],
    ['', 'HEAD', `${BYTES.length}`, Buffer.alloc(0)],
    ['blob', 'GET', null, BYTES],
  ]) {
    const response = await fetch(url + path, { method });
    expect(response.headers.get('content-length')).toBe(length);
    expect(Buffer.from(await response.arrayBuffer()).equals(body)).toBe(true);
  }
});

test.each([(text) => text, (text) => new Blob([text])])(
  'a client is never given a whole answer for bad text',
  async (textOf) => {
    let failure;
    const { url } = await serve((_, response) => {
      failure = failureOf(writeDecoded(response, textOf(`${TEXT}!`)));
    });
    await expect(fetch(url).then((response) => response.text())).rejects.toThrow();
    expect(await failure).toMatchObject({ name: 'Base64Error', offset: TEXT.length });
  },
);

test('maxBytes, an abort and a detached input each fail the call, and close both streams', async () => {
  const [source, destination] = [Readable.from([TEXT, TEXT]), collector()];
  const error = await failureOf(standard.with({ maxBytes: 9 }).writeDecoded(destination, source));
  expect([error.code, source.destroyed, destination.destroyed]).toEqual([
    'ERR_BASE64_TOO_LARGE',
    true,
    true,
  ]);
  const aborted = writeDecoded(collector(), TEXT, { signal: AbortSignal.abort('Stop') });
  await expect(aborted).rejects.toBe('Stop');
  const text = new TextEncoder().encode(TEXT);
  const writing = writeDecoded(collector(), text);
  detach(text.buffer);
  await expect(writing).rejects.toThrow(/detached/);
});

test('a bad argument leaves the destination alone, and closes the source', async () => {
  const [source, destination] = [Readable.from([TEXT]), collector()];
  await expect(writeDecoded(destination, 5)).rejects.toThrow(TypeError);
  await expect(writeDecoded({}, source)).rejects.toThrow(TypeError);
  expect([source.destroyed, destination.destroyed]).toEqual([true, false]);
});
