import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { oracleDecode } from '../support/base64/oracle.js';
import { anyOptionsAndText, EVERY_CODEC } from '../support/samples/schemes.js';

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test.each([
    ['QUJDREVG', 0, 0, 0],
    ['QUJDREVG', 2, 0, 0],
    ['QUJDREVG', 5, 4, 3],
    ['QUJDREVG \n', 6, 10, 6],
    ['QUJDREU=', 4, 4, 3],
    ['QUJDREU=', 5, 8, 5],
    ['QUJDRA', 4, 6, 4],
    ['QUJDREVG%', 3, 4, 3],
  ])('%j into %i bytes reads %i and writes %i', (text, size, read, written) => {
    const target = Buffer.alloc(size, '.');
    expect(base.decodeInto(text, target)).toEqual({ read, written });
    expect(`${target}`).toBe('ABCDEF'.slice(0, written).padEnd(size, '.'));
  });

  test('resuming into a small target gives the whole result, and changes nothing past `written`', () => {
    const sizes = fc.oneof(fc.integer({ min: 3, max: 9 }), fc.integer({ min: 3, max: 3000 }));
    fc.assert(
      fc.property(anyOptionsAndText(), sizes, ([options, text], size) => {
        const expected = oracleDecode(text, options);
        // Resumed strict text may start mid-line, so a short line can pass; see docs/reference.md.
        fc.pre(expected !== null || options.decoding !== 'strict' || options.lineLength === 0);
        const { decodeInto } = base.with(options);
        const target = Buffer.alloc(size);
        const decodeInSteps = () => {
          let hex = '';
          for (let rest = text; rest !== '';) {
            const { read, written } = decodeInto(rest, target.fill(0xa5));
            if (read === 0 || target.subarray(written).some((byte) => byte !== 0xa5))
              return 'stuck or dirty';
            hex += target.toString('hex', 0, written);
            rest = rest.slice(read);
          }
          return hex;
        };
        if (expected === null) expect(decodeInSteps).toThrow(/Invalid Base64/);
        else expect(decodeInSteps()).toBe(expected.toString('hex'));
      }),
    );
  });
});
