import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import {
  createDecoder,
  createDecodeStream,
  createEncoder,
  createEncodeStream,
  standard,
} from 'sextet';
import { describe, expect, test } from 'vitest';
import { cut, describeError, outcomeOf } from './support/samples/data.js';
import { runModule } from './support/processes/run.js';
import {
  anyBytes,
  anyCuts,
  anyOptions,
  anyOptionsAndText,
  EVERY_CODEC,
  isLatin1,
} from './support/samples/schemes.js';

const feed = (coder, chunks) => Buffer.concat([...chunks.map(coder.update), coder.final()]);
const pipe = (stream, chunks) => buffer(Readable.from(chunks).pipe(stream));

const anyString = fc.string({
  unit: fc.constantFrom('a', 'é', '€', '\u{1f600}', '\ud83d', '\ude00'),
});

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test('encoding in any chunks equals one shot', async () => {
    await fc.assert(
      fc.asyncProperty(
        anyOptions(),
        fc.oneof(anyBytes, anyString),
        anyCuts,
        async (options, data, cuts) => {
          const scheme = base.with(options);
          const encoder = scheme.createEncoder();
          const chunks = cut(data, cuts);
          const texts = [
            feed(encoder, chunks),
            feed(encoder, chunks),
            await pipe(scheme.createEncodeStream(), chunks),
          ];
          expect(texts.map(String)).toEqual(Array(3).fill(scheme.encode(data)));
        },
      ),
    );
  });

  test('decoding in any chunks equals one shot, errors included', async () => {
    const anyLimit = fc.oneof(fc.constant(Infinity), fc.nat(2500));
    await fc.assert(
      fc.asyncProperty(
        anyOptionsAndText(),
        anyCuts,
        anyLimit,
        async ([options, text], cuts, maxBytes) => {
          const scheme = base.with({ ...options, maxBytes });
          const expected = outcomeOf(() => scheme.decode(text));
          const fromEnd = cuts.map((place) => text.length - (place % (text.length + 1)));
          const chunks = cut(text, fromEnd).map((chunk, i) =>
            i % 2 && isLatin1(chunk) ? Buffer.from(chunk, 'latin1') : chunk,
          );
          expect(outcomeOf(() => feed(scheme.createDecoder(), chunks))).toEqual(expected);
          const streamed = await pipe(scheme.createDecodeStream(), chunks).then(
            (bytes) => outcomeOf(() => bytes),
            describeError,
          );
          expect(streamed).toEqual(expected);
        },
      ),
    );
  });
});

test('half a surrogate pair waits through empty chunks, and is replaced before bytes', () => {
  expect(`${feed(createEncoder(), ['\ud83d', '', Buffer.alloc(0), '\ude00'])}`).toBe(
    standard.encode('\u{1f600}'),
  );
  expect(`${feed(createEncoder(), ['\ud83d', Buffer.from('a')])}`).toBe(standard.encode('\ufffda'));
});

test('a decoder repeats its error until `final` has reset it', () => {
  const decoder = createDecoder();
  for (const call of [() => decoder.update('QU%'), () => decoder.update('QUJD'), decoder.final]) {
    expect(call).toThrow(/offset 2/);
  }
  expect(`${feed(decoder, ['QUJD'])}`).toBe('ABC');
  expect(() => decoder.update('%')).toThrow(/offset 0/);
});

test('a truncated stream ends in an error', async () => {
  await expect(pipe(createDecodeStream(), ['QUJD', 'Q'])).rejects.toMatchObject({
    code: 'ERR_BASE64_TRUNCATED',
    offset: 4,
  });
});

test('a stream honours the encoding of a string chunk', async () => {
  expect(`${await buffer(createEncodeStream().end('414243', 'hex'))}`).toBe('QUJD');
});

test('a stream that nobody reads pushes back', async () => {
  const stream = createEncodeStream();
  let accepted = 0;
  while (accepted < 1000 && stream.write(Buffer.alloc(3000))) await nextTurn(accepted++);
  expect(accepted).toBeLessThan(100);
  await once(stream.resume(), 'drain');
});

function passFiveGibibytes(stages) {
  return runModule(`
    import { pipeline } from 'node:stream/promises';
    import { Readable, Transform, Writable } from 'node:stream';
    import { mime } from 'sextet';
    import { peakMebibytes } from './test/support/processes/peak.js';
    const chunk = Buffer.alloc(65536, 'a sixteen-byte s');
    const expected = Buffer.concat([chunk, chunk, chunk]);
    let total = 0, isIntact = true;
    function* source() { for (let i = 0; i < 5 * 16384; i++) yield chunk; }
    const copy = () => new Transform({ transform: (bytes, _, done) => done(null, Buffer.from(bytes)) });
    const sink = new Writable({ write(bytes, _, done) {
      isIntact &&= bytes.equals(expected.subarray(total % 16, total % 16 + bytes.length));
      total += bytes.length;
      done();
    } });
    await pipeline(Readable.from(source()), ${stages}, sink);
    console.log(JSON.stringify({ total, isIntact, peak: peakMebibytes() }));`);
}

test('5 GiB pass through both streams in constant memory', () => {
  const { total, isIntact, peak } = passFiveGibibytes(
    'mime.createEncodeStream(), mime.createDecodeStream()',
  );
  expect([total, isIntact]).toEqual([5 * 2 ** 30, true]);
  // From Node 24, V8 lets so many dead Buffers pile up that plain copying passes 150 MiB too.
  const limit =
    parseInt(process.versions.node) < 24 ? 150 : passFiveGibibytes('copy(), copy()').peak + 100;
  expect(peak).toBeLessThan(limit);
});
