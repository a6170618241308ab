import { Base64Error, decode, mime, pem, standard, url } from 'sextet';
import { describe, expect, test } from 'vitest';
import { decodeInSteps } from '../support/base64/decode-in-steps.js';
import { outcomeOf, seededBytes } from '../support/samples/data.js';
import { EVERY_CODEC, MODES } from '../support/samples/schemes.js';

const strict = { decoding: 'strict' };
const lines = { decoding: 'strict', lineLength: 4, lineEnding: '\r\n' };

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test.each([
    [{}, 'QU%D', 'CHARACTER', 2],
    [{}, 'QQ==%', 'CHARACTER', 4],
    [{}, 'QUJD=', 'PADDING', 4],
    [{}, 'QQ===', 'PADDING', 4],
    [{}, 'QQ=', 'PADDING', 3],
    [{}, 'QQ=Q', 'PADDING', 3],
    [{}, 'QQ== QQ==', 'PADDING', 5],
    [{}, 'QUJDQ', 'TRUNCATED', 4],
    [{}, 'QUJD Q\n', 'TRUNCATED', 5],
    [{}, 'Q===', 'TRUNCATED', 0],
    [{ decoding: 'mime' }, 'QQ==Q%=', 'TRUNCATED', 4],
    [strict, 'QQ', 'PADDING', 2],
    [strict, 'QR==', 'NONCANONICAL', 1],
    [strict, 'QUJ=', 'NONCANONICAL', 2],
    [strict, 'QUJD\n', 'CHARACTER', 4],
    [{ ...strict, padding: false }, 'QQ==', 'PADDING', 2],
    [lines, 'QUJDQUJD', 'NONCANONICAL', 4],
    [lines, 'QUJD\rQUJD', 'NONCANONICAL', 5],
    [lines, 'QUJD\nQUJD', 'CHARACTER', 4],
    [lines, 'QU\r\nJD', 'CHARACTER', 2],
    [lines, 'QUJD\r\n', 'CHARACTER', 4],
    [lines, 'QUJD\r\n\r\nQUJD', 'CHARACTER', 6],
  ])('%j: %j is %s at %i, however much comes first', (options, text, code, offset) => {
    for (const groups of [0, 50, 40_000]) {
      const head = (options.lineLength ? 'QUJD\r\n' : 'QUJD').repeat(groups);
      expect(outcomeOf(() => base.with(options).decode(head + text))).toMatchObject({
        code: `ERR_BASE64_${code}`,
        offset: head.length + offset,
      });
    }
  });

  test('strict finds extra line breaks that leave the expected ones in place', () => {
    const scheme = base.with({ decoding: 'strict', lineLength: 76 });
    const text = scheme.encode(seededBytes(570));
    for (const offset of [8, 400, text.length - 12]) {
      const damaged = `${text.slice(0, offset)}\n\n\n\n${text.slice(offset + 4)}`;
      expect(outcomeOf(() => scheme.decode(damaged))).toMatchObject({
        code: 'ERR_BASE64_CHARACTER',
        offset,
      });
    }
  });

  test.each(MODES)('maxBytes is exact in %s mode', (decoding) => {
    for (const size of [1, 2, 3, 100, 50_000]) {
      const scheme = base.with({ decoding, lineLength: size < 100 ? 0 : 10, maxBytes: size });
      const fitting = scheme.encode(seededBytes(size));
      const over = scheme.encode(seededBytes(size + 1));
      expect(scheme.decode(fitting)).toHaveLength(size);
      expect([scheme.isValid(fitting), scheme.isValid(over), scheme.decodedLength(over)]).toEqual([
        true,
        false,
        size + 1,
      ]);
      const tooLarge = expect.objectContaining({ code: 'ERR_BASE64_TOO_LARGE', offset: 0 });
      expect(() => scheme.decode(over)).toThrow(tooLarge);
      expect(() => scheme.decodeInto(over, Buffer.alloc(size + 9))).toThrow(tooLarge);
    }
  });
});

test.each([
  [standard, 'ab-_', /url alphabet/],
  [url, 'ab+/', /standard alphabet/],
  [standard, 'data:image/png;base64,QUJD', /data: URL/],
  [pem, '-----BEGIN CERTIFICATE-----\nQUJD', /PEM/],
  [pem, 'QQ==\n-----END CERTIFICATE-----', /PEM/],
  [standard, '\ufeffQUJD', /byte-order mark/],
  [standard, Buffer.from('\ufeffQUJD'), /byte-order mark/],
  [standard, Buffer.from('\ufeffQUJD', 'utf16le'), /UTF-16/],
  [standard, Buffer.from('QUJD', 'utf16le'), /UTF-16/],
  [standard, 'QQ%3D%3D', /percent-encoding/],
  [standard, 'QQ=%3D', /cause: percent-encoding/],
  [standard, 'aGk=%', /cause: the mark that a shell such as zsh prints(?!.*percent)/],
  [standard.with(strict), Buffer.from('QQ==%'), /cause: the mark that a shell/],
  [url, 'aGk%', /last character, the mark that a shell/],
  [standard, 'BEGIN:VCARD\r\n', /a vCard/],
  [standard, 'PHOTO;ENCODING=b:aGk=', /cause: a vCard/],
  [standard, 'begin-base64 644 a\naGk=\n====\n', /uuencode/],
  [standard, 'Pz8\\/', /JSON escape/],
  [standard, 'QQ==QQ==', /joined/],
  [mime, 'QUJDQ', /cut short/],
  [standard, 'YX5 eHl6eHk=', /cut short, or a "\+"/],
  [standard, 'iVBORw0K...', /cause: text that was shortened/],
  [url, 'eyJhbGciOiJub25lIn0.e30.', /cause: a whole JWT/],
  [standard, 'iVBORw0K\u2026', /shortened/],
  [standard, Buffer.from('iVBORw0K\u2026'), /shortened/],
  [standard, 'scan.png', /a file name/],
  [standard, 'C:\\scan.png', /a file name/],
  [standard, 'https://example.test/a.png', /cause: a link/],
  [standard, 'http://example.test/a.png', /a link/],
  [url, 's3://bucket/a.png', /cause: a link/],
  [standard, 'QUJD&#10;', /XML/],
  [standard, 'QUJD\0', /cause: a NUL/],
])('the message names the likely cause: %#', (scheme, text, cause) => {
  expect(() => scheme.decode(text)).toThrow(cause);
});

test('an error shows the one offending character, and nothing of the payload', () => {
  let error;
  try {
    decode('c2VjcmV0*c2VjcmV0');
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(Base64Error);
  expect(`${error}`).toBe('Base64Error: Invalid Base64: "*" (U+002A) at offset 8 is not allowed.');
  expect({ ...error }).toEqual({ code: 'ERR_BASE64_CHARACTER', offset: 8 });
  expect(() => decode('QU\x1bD')).toThrow('Invalid Base64: U+001B at offset 2');
});

const causeOf = (call) => /Likely cause: (.*)\.$/.exec(outcomeOf(call).message)?.[1] ?? 'none';
const hex = (digits) => Buffer.from(digits, 'hex');

test.each([
  ['a JPEG', hex('ffd8ffe000104a46494600010100'), /^data that is binary already/],
  ['a PNG', hex('89504e470d0a1a0a0000000d49484452'), /^data that is binary already/],
  ['a PDF', '%PDF-1.7\n1 0 obj', /^data that is binary already/],
  ['a GIF', hex('47494638396101000100800000000000'), /^data that is binary already/],
  ['a ZIP file', hex('504b0304140000000800'), /^data that is binary already/],
  ['PostScript', '%!PS-Adobe-3.0', /^none$/],
  ['LDIF', 'dn: uid=a\njpegPhoto:: aGVsbG8=\n', /^a "name: value" line$/],
  ['a header', 'X-Token: aGVsbG8=', /^a "name: value" line$/],
  ['a user and a password', 'user:secret', /^none$/],
  ['a time', '12:30:00', /^none$/],
  ['two values', 'azE=,dmFsdWU=', /^several values/],
  ['a comma', 'Hello, world', /^none$/],
  ['a semicolon', 'a2V5;dmFsdWU=', /^none$/],
  ["PostgreSQL's escaped line break", 'aGVsbG8=\\\\012', /^a backslash escape$/],
  ["PostgreSQL's hex", '\\x68656c6c6f', /^a backslash escape$/],
  ['XML', '<a>aGk=</a>', /^XML or HTML around it$/],
  ['the end of an element', 'aGk=</a>', /^XML or HTML around it$/],
  ['an inspected Buffer', '<Buffer 68 65>', /^none$/],
  ['a host', 'example.com', /^none$/],
  ['a name with a hyphen', 'my-photo.png', /^a file name$/],
  ['a path', '../a/b.tar.gz', /^a file name$/],
  ['a type with a hyphen', 'application/octet-stream;base64,aGk=', /^a data: URL prefix$/],
  ['a data: URL in CSS', 'url(data:image/png;base64,aGk=)', /^a data: URL prefix$/],
  ['a query', 'aGk=&next=1', /^none$/],
  ['a sentence', 'It is here. Thanks', /^none$/],
  ['an apostrophe', "It's here", /^none$/],
  ["Python's bytes", "b'aGk='", /^quotes around the text$/],
  ['half a data: URL', 'image/png;base64,aGk=', /^a data: URL prefix$/],
  ['a byte that no text starts with', hex('ff41'), /^none$/],
  ['big-endian UTF-16', Buffer.from('QUJD', 'utf16le').swap16(), /^UTF-16 text$/],
])('a cause needs its own evidence: %s', async (_, input, cause) => {
  const bytes = Buffer.from(input);
  for (const text of [bytes, bytes.toString(), bytes.toString('latin1')])
    expect(causeOf(() => decode(text))).toMatch(cause);
  const error = await decodeInSteps(bytes, 3).catch((thrown) => thrown);
  expect(/Likely cause: (.*)\.$/.exec(error.message)?.[1] ?? 'none').toMatch(cause);
});

test('the start of a later chunk is not taken for the start of the text', () => {
  const decoder = standard.createDecoder();
  decoder.update('QUJD');
  expect(causeOf(() => decoder.update('http://a'))).toBe('none');
});

test('strict text, which has no space, has lost no "+" to one', () => {
  const { decode } = standard.with(strict);
  expect(causeOf(() => decode('QUJDQ'))).toBe('text that was cut short');
  expect(causeOf(() => decode('aGk'))).toBe('text that was cut short, or written without padding');
});
