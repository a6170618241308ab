import fc from 'fast-check';
import { decodeInt, encodeInt, mime, standard } from 'sextet';
import { expect, test } from 'vitest';
import { outcomeOf } from './support/samples/data.js';
import { anyOptions } from './support/samples/schemes.js';

test.each([
  [0, 'A'],
  [63, '/'],
  [64, 'BA'],
  [4095n, '//'],
  [Number.MAX_SAFE_INTEGER, 'f////////'],
  [2n ** 600n, `B${'A'.repeat(100)}`],
])('%s is %s', (n, text) => {
  expect([encodeInt(n), mime.encodeInt(n)]).toEqual([text, text]);
  expect([decodeInt(text), decodeInt(Buffer.from(text))]).toEqual([BigInt(n), BigInt(n)]);
});

test('round trips in any scheme', () => {
  fc.assert(
    fc.property(anyOptions(), fc.bigInt({ min: 0n }), (options, n) => {
      const scheme = standard.with(options);
      expect(scheme.decodeInt(scheme.encodeInt(n))).toBe(n);
    }),
  );
});

test("GWT's signed longs", () => {
  const gwt = standard.with({ alphabet: 'gwt' });
  expect(gwt.encodeInt(BigInt.asUintN(64, -1n))).toBe('P__________');
  expect(BigInt.asIntN(64, gwt.decodeInt('P_________$'))).toBe(-2n);
});

test('bad numbers throw', () => {
  for (const n of [-1, -1n, 0.5, NaN, 2 ** 53]) expect(() => encodeInt(n)).toThrow(RangeError);
  expect(() => encodeInt('1')).toThrow(TypeError);
});

test.each([
  [{}, '', 'TRUNCATED', 0],
  [{}, 'BA==', 'PADDING', 2],
  [{}, 'B\u0141', 'CHARACTER', 1],
  [{ decoding: 'mime' }, 'B%A', 'CHARACTER', 1],
  [{ decoding: 'strict' }, 'AB', 'NONCANONICAL', 0],
  [{ maxBytes: 1 }, 'BAA', 'TOO_LARGE', 0],
])('%j: %j is %s', (options, text, code, offset) => {
  expect(outcomeOf(() => standard.with(options).decodeInt(text))).toMatchObject({
    code: `ERR_BASE64_${code}`,
    offset,
  });
});
