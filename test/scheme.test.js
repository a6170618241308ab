import { createRequire } from 'node:module';
import * as sextet from 'sextet';
import { expect, test } from 'vitest';
import { seededBytes } from './support/samples/data.js';
import { ALPHABETS, oracleEncode } from './support/base64/oracle.js';

const { standard, url, mime, pem } = sextet;
const bytes = seededBytes(200);

test('the exports are the contract, no more and no less', () => {
  const methods =
    `encode encodeToBuffer encodeInto decode decodeText decodeInto isValid encodedLength decodedLength
    encodeAsync decodeAsync createEncoder createDecoder createEncodeStream createDecodeStream encodeInt decodeInt
    writeEncoded writeDecoded encodeFile decodeFile`.split(/\s+/);
  const others =
    'standard url mime pem availableCodecs nativeLoadError Base64Error toDataUrl fromDataUrl'.split(
      ' ',
    );
  expect(Object.keys(sextet).sort()).toEqual([...methods, ...others].sort());
  expect(Object.keys(standard).sort()).toEqual([...methods, 'with', 'codec'].sort());
  for (const method of methods) expect(sextet[method]).toBe(standard[method]);
  expect(createRequire(import.meta.url)('sextet').encode('a')).toBe('YQ==');
});

test('the four schemes', () => {
  expect(standard.encode(bytes)).toBe(bytes.toString('base64'));
  expect(url.encode(bytes)).toBe(bytes.toString('base64url'));
  expect(mime.encode(bytes)).toBe(oracleEncode(bytes, { lineLength: 76, lineEnding: '\r\n' }));
  expect(pem.encode(bytes)).toBe(oracleEncode(bytes, { lineLength: 64 }));
  expect([standard, url, mime, pem].map((scheme) => scheme.isValid('QQ%=='))).toEqual([
    false,
    false,
    true,
    false,
  ]);
  expect([standard, url, mime, pem].every((scheme) => scheme.isValid(' QR'))).toBe(true);
});

test('unpadded text in the ordered alphabet sorts as its bytes do', () => {
  const { encode } = standard.with({ alphabet: 'ordered', padding: false });
  const keys = Array.from({ length: 200 }, (_, i) => seededBytes(i % 5, i));
  expect(keys.map(encode).sort()).toEqual(keys.sort(Buffer.compare).map(encode));
});

test('a scheme is immutable, and `with` keeps what it is not given', () => {
  expect(() => (standard.codec = 'js')).toThrow(TypeError);
  const derived = url.with({ codec: 'js' }).with({ lineLength: 2, padding: undefined });
  expect([derived.codec, derived.encode('\xfb'), url.encode('\xfb')]).toEqual([
    'js',
    'w7\ns',
    'w7s',
  ]);
  expect(standard.with({ maxBytes: 0 }).with({ maxBytes: Infinity }).isValid('QQ')).toBe(true);
  expect(standard.with({ lineLength: Number.MAX_SAFE_INTEGER }).encode(bytes)).toBe(
    standard.encode(bytes),
  );
});

test('methods work unbound, even with the index that `map` adds', async () => {
  expect(['a', 'b'].map(url.encode).map(url.decodeText)).toEqual(['a', 'b']);
  expect(await Promise.all(['a', 'b'].map(url.encodeAsync))).toEqual(['YQ', 'Yg']);
});

test.each([
  [undefined, /options must be an object/],
  [null, /options must be an object/],
  [{ linelength: 76 }, /Unknown option "linelength".*lineLength/],
  [{ alphabet: 'base64url' }, /one of standard, url/],
  [{ alphabet: 'base64url' }, /received "base64url"\. Write "url"$/],
  [{ alphabet: 'URL_SAFE' }, /received "URL_SAFE"\. Write "url"$/],
  [{ alphabet: 'Base64' }, /Write "standard"$/],
  [{ alphabet: 'GWT' }, /Write "gwt"$/],
  [{ alphabet: 'bcrypt' }, /received "bcrypt"$/],
  [{ alphabet: ALPHABETS.url.slice(1) }, /received 63 characters$/],
  [{ alphabet: 'toString' }, /one of standard, url/],
  [{ alphabet: 64 }, /must be a string/],
  [{ alphabet: ALPHABETS.url.replace('_', 'A') }, /"A" more than once/],
  ...['=', ' ', '\n', '\x7f', 'é'].map((unfit) => [
    { alphabet: ALPHABETS.url.replace('_', unfit) },
    /index 63/,
  ]),
  [{ padding: 1 }, /must be a boolean/],
  ...[-1, 1.5, NaN, Infinity].map((lineLength) => [
    { lineLength },
    /lineLength must be a whole number/,
  ]),
  [{ lineLength: '76' }, /must be a number/],
  [{ lineEnding: '\r' }, /lineEnding must be one of/],
  [{ decoding: 'loose' }, /decoding must be one of/],
  [{ decoding: 'buffer', alphabet: 'gwt' }, /standard and url/],
  [{ maxBytes: -1 }, /maxBytes must be a whole number/],
  [{ codec: null }, /must be a string/],
])('`with` refuses %j', (options, message) => {
  expect(() => standard.with(options)).toThrow(message);
});

test('encodedLength checks its argument', () => {
  expect([0, 1, 57, 58, 3 * 2 ** 40].map(mime.encodedLength)).toEqual([
    0,
    4,
    76,
    82,
    2 ** 42 + 2 * Math.floor(2 ** 42 / 76),
  ]);
  for (const bad of [-1, 0.5, NaN, Number.MAX_SAFE_INTEGER])
    expect(() => standard.encodedLength(bad)).toThrow(RangeError);
  expect(() => standard.encodedLength('3')).toThrow(TypeError);
});
