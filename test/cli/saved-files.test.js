import { describe, expect, test } from 'vitest';
import { decodeFile } from '../../lib/command/decode-file.ts';
import { STANDARD_SETTINGS } from '../../lib/format/options.ts';
import { seededBytes } from '../support/data.js';
import { ALPHABETS } from '../support/oracle.js';
import { sextet } from '../support/processes.js';

const armour = (body, label = 'CERTIFICATE') =>
  `-----BEGIN ${label}-----\n${body}\n-----END ${label}-----\n`;
const wrap = (bytes) => bytes.toString('base64').replace(/.{64}/g, '$&\n');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

const SAVED = {
  CRLF: (bytes) => crlf(wrap(bytes)),
  'blank lines and indentation': (bytes) => `\n\n  ${wrap(bytes).replaceAll('\n', '\n\n\t ')}\n`,
  'no padding': (bytes) => wrap(bytes).replaceAll('=', ''),
  'a UTF-8 byte-order mark': (bytes) => `\ufeff${wrap(bytes)}`,
  'UTF-16 from PowerShell': (bytes) => utf16(crlf(`${wrap(bytes)}\n`)),
  'big-endian UTF-16': (bytes) => utf16(wrap(bytes)).swap16(),
  'a data: URL': (bytes) => `\ufeff data:image/png;charset=x;base64,${bytes.toString('base64')}\n`,
  'PEM armour': (bytes) => armour(wrap(bytes)).trimEnd(),
  'certutil armour in UTF-16': (bytes) => utf16(crlf(armour(wrap(bytes)))),
  'several PEM blocks': (bytes) =>
    `${armour(wrap(bytes.subarray(0, 10)), 'X9.42 DH-KEY')}\n${armour(wrap(bytes.subarray(10)))}`,
};

/** Decodes in this process, from an input that gives `step` bytes at a time, as a slow pipe might. */
async function decodeInSteps(file, step) {
  let at = 0;
  const parts = [];
  const read = async (buffer, offset) =>
    file.copy(buffer, offset, Math.min(at, file.length), (at += step));
  await decodeFile(
    STANDARD_SETTINGS,
    {},
    { read },
    { write: (bytes, length) => parts.push(Buffer.from(bytes.subarray(0, length))) },
  );
  return Buffer.concat(parts);
}

describe.each(Object.entries(SAVED))('%s', (_, save) => {
  test('decodes as a clean file does', () => {
    const bytes = seededBytes(500_000);
    const { status, stdout, stderr } = sextet(['-d'], save(bytes));
    expect([status, stderr, stdout.equals(bytes)]).toEqual([0, '', true]);
  });

  test('however it arrives', async () => {
    const bytes = seededBytes(4000);
    for (const step of [1, 2, 3, 7, 64])
      expect((await decodeInSteps(Buffer.from(save(bytes)), step)).equals(bytes)).toBe(true);
  });
});

test.each([
  ['QUJD-_-_', /offset 4 .*url alphabet/],
  ['\ufeffQUJD%3D', /offset 7 .*percent-encoding/],
  [`${'A'.repeat(400_000)}\\/`, /offset 400000 .*JSON escape/],
  [utf16('QU\u0141D'), /U\+0141 at offset 6 /],
  [utf16('QUJD').subarray(0, -1), /half a character at offset 8/],
  [Buffer.from('QUJD', 'utf16le'), /offset 1 .*UTF-16/],
  ['data:text/plain,QUJD', /without ";base64," at offset 0/],
  ['-----BEGIN KEY-----\nQUJD\n', /END.* at offset 25.*cut short/],
  ['-----BEGIN KEY-----\nQUJD\n-----END OTHER-----', /matching.* at offset 25/],
  ['-----BEGIN KEY-----\nQUJDQ\n-----END KEY-----', /offset 24 .*cut short/],
  [`${armour('QUJD', 'A')}QUJD`, /offset 39.*beside PEM/],
  [`Subject\n${armour('QUJD')}`, /offset 8 .*PEM/],
])('anything else exits 1 with the offset and the cause: %#', (file, message) => {
  expect(sextet(['-d'], file)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('text that only looks like a wrapper in its alphabet is decoded as text', () => {
  expect(ALPHABETS.prefs).toContain(':');
  expect(sextet(['-d', '--alphabet', 'prefs'], 'data:;base64,abc').stdout).toHaveLength(12);
  expect(sextet(['-d', '--url'], '-----BEGINAA').stdout).toHaveLength(9);
});
