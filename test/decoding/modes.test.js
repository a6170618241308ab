import fc from 'fast-check';
import { Base64Error } from 'sextet';
import { describe, expect, test } from 'vitest';
import { outcomeOf } from '../support/samples/data.js';
import { cases } from '../support/samples/decoding-cases.json';
import { oracleDecode, oracleEncode } from '../support/base64/oracle.js';
import {
  anyBytes,
  anyOptions,
  anyOptionsAndText,
  anyText,
  EVERY_CODEC,
  isLatin1,
  MODES,
} from '../support/samples/schemes.js';

function* everyString(characters, length) {
  yield '';
  if (length === 0) return;
  for (const rest of everyString(characters, length - 1))
    for (const first of characters) yield first + rest;
}

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test.each(cases)('$about', ({ text, ...expected }) => {
    for (const decoding of MODES) {
      const { decode, isValid } = base.with({ decoding });
      expect(isValid(text), decoding).toBe(expected[decoding] !== null);
      if (expected[decoding] === null) expect(() => decode(text), decoding).toThrow(Base64Error);
      else expect(decode(text).toString('hex'), decoding).toBe(expected[decoding]);
    }
  });

  test('random schemes write what the oracle writes, and read it back', () => {
    fc.assert(
      fc.property(anyOptions(), anyBytes, (options, bytes) => {
        const scheme = base.with(options);
        const text = scheme.encode(bytes);
        expect(text).toBe(oracleEncode(bytes, options));
        expect(scheme.encodeToBuffer(bytes).toString()).toBe(text);
        expect(scheme.encodedLength(bytes.length)).toBe(text.length);
        expect(scheme.decode(text).equals(bytes)).toBe(true);
      }),
    );
  });

  test('damaged text gets the verdict of the oracle, and the error of the js codec, by every route', () => {
    fc.assert(
      fc.property(anyOptionsAndText(), ([options, text]) => {
        const scheme = base.with(options);
        const outcome = outcomeOf(() => scheme.decode(text));
        expect(outcome.hex).toBe(oracleDecode(text, options)?.toString('hex'));
        expect(outcome).toEqual(outcomeOf(() => scheme.with({ codec: 'js' }).decode(text)));
        expect(scheme.isValid(text)).toBe(outcome.hex !== undefined);
        if (outcome.hex === undefined)
          expect(() => scheme.decodedLength(text)).toThrow(outcome.message);
        else expect(scheme.decodedLength(text)).toBe(outcome.hex.length / 2);
        if (isLatin1(text))
          expect(outcomeOf(() => scheme.decode(Buffer.from(text, 'latin1')))).toEqual(outcome);
      }),
    );
  });

  test('forgiving equals atob', () => {
    fc.assert(
      fc.property(anyText({ lineLength: 76 }), (text) => {
        let expected;
        try {
          expected = Buffer.from(atob(text), 'latin1').toString('hex');
        } catch (error) {
          expect(error.name).toBe('InvalidCharacterError');
        }
        expect(outcomeOf(() => base.decode(text)).hex).toBe(expected);
      }),
    );
  });

  test('buffer equals Buffer.from', () => {
    fc.assert(
      fc.property(anyOptionsAndText(['buffer']), ([options, text]) => {
        const expected = Buffer.from(text.replace(/[^\0-\xff]/g, ''), 'base64');
        expect(base.with(options).decode(text).equals(expected)).toBe(true);
      }),
    );
  });

  test('strict accepts a text exactly when re-encoding gives it back', () => {
    fc.assert(
      fc.property(anyOptionsAndText(['strict']), ([options, text]) => {
        const scheme = base.with(options);
        const lenient = outcomeOf(() => scheme.with({ decoding: 'mime' }).decode(text)).hex;
        const isCanonical =
          lenient !== undefined && scheme.encode(Buffer.from(lenient, 'hex')) === text;
        expect(outcomeOf(() => scheme.decode(text)).hex).toBe(isCanonical ? lenient : undefined);
      }),
    );
  });
});

// The rules are the same code for every codec, so one is enough for an exhaustive run.
test.each([
  ...MODES.map((decoding) => ({ decoding })),
  { decoding: 'forgiving', padding: false },
  { decoding: 'strict', padding: false },
  { decoding: 'strict', lineLength: 1 },
  { decoding: 'strict', lineLength: 3, padding: false },
  { decoding: 'strict', lineLength: 4 },
])('every short text, with %j', (options) => {
  const scheme = EVERY_CODEC.at(-1)[1].with(options);
  const wrong = [];
  for (const text of everyString('Ax=\n\0', 6)) {
    if (outcomeOf(() => scheme.decode(text)).hex !== oracleDecode(text, options)?.toString('hex'))
      wrong.push(text);
  }
  expect(wrong).toEqual([]);
});
