import { mime } from 'sextet';
import { describe, expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { sextet } from '../support/processes/run.js';

const HEADERS = [
  'Content-Type: application/pdf;',
  '\tname="scan-1.pdf"',
  'content-transfer-encoding: BASE64',
  'Content-Disposition: attachment',
];
const part = (text, ending = '\r\n') => [...HEADERS, '', text, ''].join(ending);
const hello = part('aGVsbG8=');

describe.each([[['-d']], [['-d', '--mime']], [['-di']]])('%j', (args) => {
  test.each([
    ['as it was sent', hello],
    ['with LF', part('aGVsbG8=', '\n')],
    ['between its boundaries', `--=_part\r\n${hello}--=_part--\r\n`],
    ['as a whole message', `From a@b.test Mon Jan  1 00:00:00 2001\nSubject: é\r\n${hello}`],
    ['saved as UTF-16', Buffer.from(`\ufeff${hello}`, 'utf16le')],
  ])('a single Base64 part is decoded %s', (_, input) => {
    expect(sextet(args, input)).toEqual({ status: 0, stdout: Buffer.from('hello'), stderr: '' });
  });

  test('so is a large one', () => {
    const data = seededBytes(1_000_000);
    expect(sextet(args, part(mime.encode(data))).stdout.equals(data)).toBe(true);
  });

  test.each([
    [
      'multipart',
      `MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary=b\n\n--b\n${hello}--b--\n`,
    ],
    ['two parts', `--b\r\n${hello}--b\r\n${hello}--b--\r\n`],
    ['quoted-printable', hello.replace('BASE64', 'quoted-printable')],
    ['plain', 'From: a@b.test\nSubject: hello\n\nhello\n'],
  ])('other mail is refused by name: %s', (_, input) => {
    expect(sextet(args, input)).toMatchObject({ status: 1, stderr: expect.stringMatching(/mail/) });
  });
});

test('a footer is not decoded as data, even with --mime', () => {
  expect(sextet(['-d', '--mime'], `${hello}Sent by list@b.test\n`).status).toBe(1);
});
