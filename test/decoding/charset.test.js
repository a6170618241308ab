import { TextDecoder } from '@exodus/bytes/encoding.js';
import { Base64Error, decode, decodeText, encode, url } from 'sextet';
import { expect, test } from 'vitest';

test('UTF-8 survives the round trip, with a leading byte-order mark too', () => {
  for (const text of ['', 'héllo \u{1f600}', '\ufeffmarked'])
    expect(url.decodeText(url.encode(text))).toBe(text);
});

test.each([
  ['utf-16le', [0x41, 0x01], 'Ł'],
  ['utf-16be', [0x01, 0x41], 'Ł'],
  ['latin1', [0x80, 0xe9], '€é'],
  ['shift_jis', [0x82, 0xa0], 'あ'],
  ['UTF8', [0xc3, 0xa9], 'é'],
])('the label %s', (label, bytes, text) => {
  expect(decodeText(encode(Buffer.from(bytes)), label)).toBe(text);
});

test('malformed bytes, bad Base64 and unknown labels throw', () => {
  expect(() => decodeText('/w==')).toThrow(TypeError);
  expect(() => decodeText('QQ==', 'utf-16le')).toThrow(TypeError);
  expect(() => decodeText('Q')).toThrow(Base64Error);
  expect(() => decodeText('QQ==', 'klingon')).toThrow(RangeError);
  expect(() => decodeText('QQ==', null)).toThrow(TypeError);
  expect(decodeText('QQ==')).toBe('A');
});

test("the reference's way round Node's misreading of the Korean extension", () => {
  expect(new TextDecoder('ks_c_5601-1987').decode(decode('jGO55rCix88='))).toBe('똠방각하');
});
