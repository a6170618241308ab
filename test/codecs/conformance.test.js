import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { outcomeOf, seededBytes } from '../support/samples/data.js';
import { ALPHABETS, oracleEncode } from '../support/base64/oracle.js';
import { scratchFolder } from '../support/processes/run.js';
import { EVERY_CODEC } from '../support/samples/schemes.js';

const RFC_4648 = {
  '': '',
  f: 'Zg==',
  fo: 'Zm8=',
  foo: 'Zm9v',
  foob: 'Zm9vYg==',
  fooba: 'Zm9vYmE=',
  foobar: 'Zm9vYmFy',
};

const data = seededBytes(1024);
const oracleTexts = Array.from({ length: 1025 }, (_, length) =>
  oracleEncode(data.subarray(0, length)),
);

const file = join(scratchFolder({ shared: true }), 'blob');
writeFileSync(file, seededBytes(30_000_001));
const blob = readFileSync(file);
const blobText = blob.toString('base64');

/** A window of `length` bytes at `offset`, between bytes that must not change. */
function fenced(offset, length) {
  const whole = Buffer.alloc(offset + length + 70, 0xa5);
  const window = whole.subarray(offset, offset + length);
  return [
    window,
    () =>
      [...whole.subarray(0, offset), ...whole.subarray(offset + length)].every(
        (byte) => byte === 0xa5,
      ),
  ];
}

describe.each(EVERY_CODEC)('%s', (_, scheme) => {
  test('RFC 4648 vectors', () => {
    for (const [plain, text] of Object.entries(RFC_4648)) {
      expect(scheme.encode(plain)).toBe(text);
      expect(scheme.decode(text).toString()).toBe(plain);
    }
  });

  test('every length to 1,024, at varied alignments', () => {
    const url = scheme.with({ alphabet: 'url', padding: false });
    for (const [length, text] of oracleTexts.entries()) {
      const [bytes, bytesAreFenced] = fenced(length % 67, length);
      const [characters, charactersAreFenced] = fenced((length * 7) % 61, text.length);
      expect(scheme.decodeInto(text, bytes)).toEqual({ read: text.length, written: length });
      expect(bytes.equals(data.subarray(0, length))).toBe(true);
      expect(scheme.encodeInto(bytes, characters)).toBe(text.length);
      expect([
        bytes.toString('base64'),
        scheme.encode(bytes),
        `${characters}`,
        `${scheme.encodeToBuffer(bytes)}`,
      ]).toEqual([text, text, text, text]);
      expect(scheme.decode(text).equals(bytes) && scheme.decode(characters).equals(bytes)).toBe(
        true,
      );
      expect(bytesAreFenced() && charactersAreFenced()).toBe(true);
      expect(url.encode(bytes)).toBe(bytes.toString('base64url'));
      expect(url.decode(bytes.toString('base64url')).equals(bytes)).toBe(true);
    }
  });

  test('a file of 30 MB', () => {
    const characters = scheme.encodeToBuffer(blob);
    expect(scheme.encode(blob) === blobText).toBe(true);
    expect(characters.equals(Buffer.from(blobText))).toBe(true);
    expect(scheme.decode(blobText).equals(blob)).toBe(true);
    expect(scheme.decode(characters).equals(blob)).toBe(true);
    for (const offset of [5, 17_000_002, characters.length - 9]) {
      const damaged = Buffer.from(characters).fill('*', offset, offset + 1);
      expect(outcomeOf(() => scheme.decode(damaged))).toMatchObject({
        code: 'ERR_BASE64_CHARACTER',
        offset,
      });
    }
  });

  test.each([76, 64, 61])('7 MB in lines of %i', (lineLength) => {
    const wrapped = scheme.with({ lineLength, lineEnding: '\r\n', decoding: 'strict' });
    const bytes = blob.subarray(0, 7_000_000);
    const text = bytes
      .toString('base64')
      .match(new RegExp(`.{1,${lineLength}}`, 'g'))
      .join('\r\n');
    expect(wrapped.encode(bytes) === text).toBe(true);
    expect(wrapped.decode(text).equals(bytes)).toBe(true);
    expect(scheme.decode(Buffer.from(text)).equals(bytes)).toBe(true);
  });

  test('each byte value in each lane, when encoding', () => {
    const bytes = Buffer.from(data.subarray(0, 195));
    const wrong = [];
    for (let lane = 0; lane < bytes.length; lane++) {
      for (let value = 0; value < 256; value++) {
        bytes[lane] = value;
        if (scheme.encode(bytes) !== bytes.toString('base64')) wrong.push({ lane, value });
      }
    }
    expect(wrong).toEqual([]);
  });

  test.each(['standard', 'url', 'prefs'])(
    'each byte value in each lane, when decoding %s',
    (alphabet) => {
      const { isValid, decode } = scheme.with({ alphabet, decoding: 'strict' });
      const symbols = ALPHABETS[alphabet];
      const clean = Buffer.from(oracleEncode(data.subarray(0, 198), { alphabet }));
      const wrong = [];
      for (let lane = 0; lane < 260; lane++) {
        const text = Buffer.from(clean);
        const asStandard = Buffer.from(oracleTexts[198]);
        for (let byte = 0; byte < 256; byte++) {
          text[lane] = byte;
          const value = symbols.indexOf(String.fromCharCode(byte));
          asStandard[lane] = ALPHABETS.standard.charCodeAt(value);
          const isRight =
            value < 0
              ? !isValid(text)
              : decode(text).equals(Buffer.from(`${asStandard}`, 'base64'));
          if (!isRight) wrong.push({ lane, byte });
        }
      }
      expect(wrong).toEqual([]);
    },
  );

  test('a wide character whose low byte is a symbol fails at any place', () => {
    for (const length of [4, 44, 48, 60, 300, 508, 512, 516, 300_000]) {
      for (const offset of [0, 1, length >> 1, length - 2, length - 1]) {
        const text = `${'A'.repeat(offset)}\u0141${'A'.repeat(length - offset - 1)}`;
        expect(outcomeOf(() => scheme.decode(text))).toMatchObject({
          code: 'ERR_BASE64_CHARACTER',
          offset,
        });
      }
    }
  });

  test('a wide character leaves no mark on a shorter text that follows', () => {
    for (let length = 48; length < 80; length += 4) {
      expect(scheme.isValid('\u0141'.repeat(80))).toBe(false);
      expect(scheme.decode('A'.repeat(length))).toEqual(Buffer.alloc((length / 4) * 3));
    }
  });
});
