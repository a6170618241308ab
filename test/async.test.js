import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeAsync, encodeAsync } from 'sextet';
import { describe, expect, test } from 'vitest';
import { describeError, detach, outcomeOf, seededBytes } from './support/samples/data.js';
import { EVERY_CODEC } from './support/samples/schemes.js';

const data = seededBytes(12_000_001);
const text = data.toString('base64');

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test.each([{}, { lineLength: 76, decoding: 'strict' }, { lineLength: 7, padding: false }])(
    'results equal the synchronous ones, with %j',
    async (options) => {
      const scheme = base.with(options);
      for (const size of [0, 1, 49_152, 49_153, 9_000_001]) {
        const bytes = data.subarray(0, size);
        const encoded = await scheme.encodeAsync(bytes);
        expect(encoded === scheme.encode(bytes)).toBe(true);
        expect((await scheme.decodeAsync(encoded)).equals(bytes)).toBe(true);
        expect((await scheme.decodeAsync(Buffer.from(encoded))).equals(bytes)).toBe(true);
      }
    },
  );

  test('errors equal the synchronous ones', async () => {
    for (const [scheme, bad] of [
      [base, `${text.slice(0, 900_000)}%`],
      [base, text.slice(0, 900_001)],
      [base.with({ maxBytes: 1e6 }), text],
    ]) {
      expect(await scheme.decodeAsync(bad).catch(describeError)).toEqual(
        outcomeOf(() => scheme.decode(bad)),
      );
    }
    expect(await base.with({ maxBytes: 3 }).decodeAsync('QUJD        ')).toEqual(
      Buffer.from('ABC'),
    );
  });

  test.each(['encodeAsync', 'decodeAsync'])(
    '%s rejects if its input is detached or shrinks',
    async (method) => {
      for (const spoil of [detach, (buffer) => buffer.resize(100_000)]) {
        const input = new Uint8Array(new ArrayBuffer(4e6, { maxByteLength: 4e6 })).fill(65);
        const call = base[method](input);
        spoil(input.buffer);
        await expect(call).rejects.toThrow(/detached or shrank/);
      }
    },
  );
});

test('a long string is sliced without splitting a surrogate pair', async () => {
  for (const string of ['\u{1f600}'.repeat(400_000), `a${'\u{1f600}'.repeat(400_000)}\ud83d`]) {
    expect((await encodeAsync(string)) === Buffer.from(string).toString('base64')).toBe(true);
  }
});

describe.each([
  ['encodeAsync', encodeAsync, data],
  ['decodeAsync', decodeAsync, text],
])('%s', (_, call, input) => {
  test('lets the event loop turn', async () => {
    let isDone = false;
    let turns = 0;
    const result = call(input).finally(() => (isDone = true));
    for (; !isDone; turns++) await nextTurn();
    await result;
    expect(turns).toBeGreaterThan(5);
  });

  test('can be aborted before it starts, and in mid-call', async () => {
    await expect(call('', { signal: AbortSignal.abort() })).rejects.toMatchObject({
      name: 'AbortError',
    });
    const controller = new AbortController();
    const result = call(input, { signal: controller.signal });
    const reason = new Error('no longer wanted');
    controller.abort(reason);
    await expect(result).rejects.toBe(reason);
  });

  test('rejects bad options', async () => {
    for (const options of [
      null,
      'signal',
      { signal: {} },
      { signal: null },
      { sginal: 1 },
      AbortSignal.abort(),
    ]) {
      await expect(call('', options)).rejects.toThrow(TypeError);
    }
  });
});
