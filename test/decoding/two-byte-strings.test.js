// Text that V8 holds as two bytes a character, as it does a slice of any string with a "€" in it.
import { describe, expect, test } from 'vitest';
import { outcomeOf, seededBytes } from '../support/samples/data.js';
import { EVERY_CODEC } from '../support/samples/schemes.js';

const inTwoBytes = (text) => `€${text}`.slice(1);

// The addon reads 512 characters or fewer in one way, and a string's storage is asked for from 16 Ki.
const LENGTHS = [512, 516, 16_380, 16_384, 131_072, 131_076, 300_000];

describe.each(EVERY_CODEC)('%s', (_, scheme) => {
  test.each(LENGTHS)(
    '%i characters decode, and a wide one is never taken for its low byte',
    (length) => {
      const bytes = seededBytes((length / 4) * 3);
      const text = bytes.toString('base64');
      expect(scheme.decode(inTwoBytes(text)).equals(bytes)).toBe(true);
      for (const offset of [0, 17, length >> 1, length - 5]) {
        for (const wide of ['\u0141', '\uff41']) {
          const damaged = text.slice(0, offset) + wide + text.slice(offset + 1);
          expect(outcomeOf(() => scheme.decode(damaged))).toMatchObject({ offset });
        }
      }
    },
  );
});
