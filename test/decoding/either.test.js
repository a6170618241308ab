import { standard, url } from 'sextet';
import { describe, expect, test } from 'vitest';
import { outcomeOf, seededBytes } from '../support/samples/data.js';
import { EVERY_CODEC } from '../support/samples/schemes.js';

describe.each(EVERY_CODEC)('%s', (_, base) => {
  const schemes = ['standard', 'url'].map((alphabet) =>
    base.with({ alphabet, decoding: 'either' }),
  );

  test.each([0, 100])('both alphabets are read, and damage is not, after %i groups', (groups) => {
    const [start, hex] = ['QUJD'.repeat(groups), '414243'.repeat(groups)];
    for (const { decode } of schemes) {
      for (const text of ['+/8=', '+/8', '-_8=', '-_8', '-/8']) {
        expect(outcomeOf(() => decode(start + text))).toEqual({ hex: `${hex}fbff` });
      }
      const fault = { code: 'ERR_BASE64_CHARACTER', offset: start.length + 2 };
      expect(outcomeOf(() => decode(`${start}AQ!D`))).toMatchObject(fault);
    }
  });

  test('in every method', async () => {
    const data = seededBytes(30_000);
    const text = standard.encode(data.subarray(0, 15_000)) + url.encode(data.subarray(15_000));
    for (const scheme of schemes) {
      const [target, decoder] = [Buffer.alloc(data.length), scheme.createDecoder()];
      scheme.decodeInto(text, target);
      const results = [target, await scheme.decodeAsync(text), decoder.update(Buffer.from(text))];
      expect(results.map((result) => result.equals(data))).toEqual([true, true, true]);
      expect([scheme.isValid(text), scheme.decodedLength(text)]).toEqual([true, data.length]);
      expect([scheme.decodeInt('-/'), scheme.decodeText('Pz8-Pz8/')]).toEqual([4031n, '??>???']);
    }
  });
});

test('it is for the standard and url alphabets', () => {
  expect(() => standard.with({ alphabet: 'gwt', decoding: 'either' })).toThrow(
    /"either" works only/,
  );
});
