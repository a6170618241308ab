import fc from 'fast-check';
import { fromDataUrl } from 'sextet';
import { describe, expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { decodeInSteps } from '../support/base64/decode-in-steps.js';
import { ALPHABETS } from '../support/base64/oracle.js';
import { needsLinuxWith, runProgram, sextet } from '../support/processes/run.js';
import { cases } from '../support/samples/saved-files.json';

const armour = (body, label = 'CERTIFICATE') =>
  `-----BEGIN ${label}-----\n${body}\n-----END ${label}-----\n`;
const wrap = (bytes) => bytes.toString('base64').replace(/.{64}/g, '$&\n');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

const uuencoded = (bytes) => `begin-base64 644 a b.bin\n${wrap(bytes)}\n====\n`;
const fold = (line, width = 74) => line.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n ');
const vcard = (photo) =>
  `BEGIN:VCARD\nVERSION:3.0\nFN:Zoë Ł\nNOTE:a\n photo;b:QUJD\n${photo}\nURL:a\nEND:VCARD\n`;
const photoLine = (head, bytes, width) => fold(head + bytes.toString('base64'), width);

/** Kinds of file, each of which is also tried in every one of `SAVINGS`. */
const KINDS = {
  'uuencode -m': uuencoded,
  'uuencode -m and PEM in turn': (bytes) =>
    `${uuencoded(bytes.subarray(0, 10))}Next\n=====\n${armour(wrap(bytes.subarray(10, 20)))}${uuencoded(bytes.subarray(20))}bye`,
  'uuencode -m with a mode in symbols': (bytes) => uuencoded(bytes).replace('644', 'u=rw,go=r'),
  'PEM between lines of prose that start as uuencode does': (bytes) =>
    `begin-base64 644 is not used\nhere.\n${armour(wrap(bytes))}begin-base64 644 was\nThanks\n`,
  'uuencode -m in short lines, after PEM': (bytes) =>
    `${armour(wrap(bytes.subarray(0, 9)))}begin-base64 644 a\n${bytes.toString('base64', 9).replace(/.{8}/g, '$&\n')}\n====\n`,
  'uuencode -m after prose with a dash': (bytes) =>
    `begin-base64 - is its header\n${uuencoded(bytes)}`,
  'a vCard with spaces around "="': (bytes) => vcard(photoLine('PHOTO;ENCODING = BASE64:', bytes)),
  'a vCard with two groups': (bytes) => vcard(photoLine('A.B.PHOTO;ENCODING=b:', bytes)),
  'vCard 2.1': (bytes) =>
    vcard(`PHOTO;JPEG;BASE64:\n    ${wrap(bytes).replaceAll('\n', '\n    ')}\n`),
  'vCard 2.1, not indented': (bytes) => vcard(`PHOTO;ENCODING=BASE64;JPEG:\n${wrap(bytes)}\n`),
  'vCard 3.0': (bytes) => vcard(photoLine('item1.photo;X-A="b:c";encoding=B:', bytes)),
  'vCard 4.0': (bytes) => vcard(photoLine('PHOTO:data:image/png;base64,', bytes)),
  'vCard 4.0, escaped and folded in its header': (bytes) =>
    vcard(photoLine('PHOTO;PREF=1:data:image/png\\;base64\\,', bytes, 9)),
  'vCard 4.0, percent-encoded': (bytes) =>
    vcard(fold(`PHOTO:data:;base64,${encodeURIComponent(bytes.toString('base64'))}`)),
  'a vCard after one with only an address': (bytes) =>
    vcard('PHOTO:https://example.test/a.png') + vcard(photoLine('PHOTO;ENCODING=b:', bytes)),
  'a vCard with spaces in its parameters, after an empty photo': (bytes) =>
    vcard(`PHOTO;ENCODING=b:\n${photoLine('PHOTO; ENCODING=BASE64; TYPE=JPEG:', bytes)}`),
  'a PHOTO line': (bytes) => photoLine('PHOTO;ENCODING=b;TYPE=JPEG:', bytes),
  'a PHOTO line with a URL': (bytes) => `${photoLine('PHOTO:data:image/png;base64\\,', bytes)}\n`,
};

const SAVINGS = {
  'as written': (text) => text,
  CRLF: crlf,
  CR: (text) => text.replaceAll('\n', '\r'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(crlf(text)),
  'big-endian UTF-16': (text) => utf16(text).swap16(),
  'text before it': (text) => `Date: today\nHere it is, from begin-base64 644 on\n\n${text}`,
  indented: (text) => text.replace(/^/gm, '  '),
  'blank lines': (text) => text.replaceAll('\n', '\n\n'),
};

const SAVED = {
  'uuencode -m': KINDS['uuencode -m'],
  'a vCard': (bytes) => crlf(KINDS['vCard 4.0'](bytes)),
  CRLF: (bytes) => crlf(wrap(bytes)),
  'blank lines and indentation': (bytes) => `\n\n  ${wrap(bytes).replaceAll('\n', '\n\n\t ')}\n`,
  'no padding': (bytes) => wrap(bytes).replaceAll('=', ''),
  'a UTF-8 byte-order mark': (bytes) => `\ufeff${wrap(bytes)}`,
  'UTF-16 from PowerShell': (bytes) => utf16(crlf(`${wrap(bytes)}\n`)),
  'big-endian UTF-16': (bytes) => utf16(wrap(bytes)).swap16(),
  'a data: URL': (bytes) => `\ufeff data:image/png;charset=x;base64,${bytes.toString('base64')}\n`,
  'PEM armour': (bytes) => armour(wrap(bytes)).trimEnd(),
  'certutil armour in UTF-16': (bytes) => utf16(crlf(armour(wrap(bytes)))),
  'a percent-encoded data: URL': (bytes) =>
    `data:;base64,${encodeURIComponent(wrap(bytes))}#fragment`,
  'a data: URL that is not Base64': (bytes) =>
    `data:,${bytes.toString('hex').replace(/../g, '%$&')} \n`,
  'long text around armour': (bytes) =>
    `${'a -----BEGIN X----- mention\n'.repeat(2000)}${armour(wrap(bytes.subarray(0, 9)))}${'QUJD'.repeat(60_000)}${armour(wrap(bytes.subarray(9)))}bye`,
  'indented armour with headers': (bytes) =>
    armour(
      `Proc-Type: 4,ENCRYPTED\nKey-Info: RSA,\n QUJD\nNote:${'x'.repeat(9000)}\n\n${wrap(bytes)}`,
    ).replace(/^/gm, '  '),
  'headers with CR line ends': (bytes) =>
    armour(`Name: value\n\n${wrap(bytes)}`).replaceAll('\n', '\r'),
  'armour on one line, with spaces': (bytes) => armour(wrap(bytes)).replaceAll('\n', ' '),
  'an SSH2 block': (bytes) =>
    crlf(
      `---- BEGIN SSH2 PUBLIC KEY ----\nComment: a\\\nQUJD\\\nQUJD\nx-b: c\n${wrap(bytes)}\n---- END SSH2 PUBLIC KEY ----\n`,
    ),
  'several PEM blocks': (bytes) =>
    `${armour(wrap(bytes.subarray(0, 10)), 'X9.42 DH-KEY')}\n${armour(wrap(bytes.subarray(10)))}`,
};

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

test.each(Object.entries(KINDS))('%s reads the same however it is saved', async (_, write) => {
  const bytes = seededBytes(7000);
  for (const [saving, save] of Object.entries(SAVINGS)) {
    const decoded = await decodeInSteps(Buffer.from(save(write(bytes))), 997);
    expect(decoded.equals(bytes), saving).toBe(true);
  }
});

test('an end line, or the next property, is found wherever a read ends', async () => {
  for (const [write, size] of [
    [uuencoded, 60_000],
    [KINDS['vCard 3.0'], 2930],
  ]) {
    for (let more = 0; more < 120; more++) {
      const bytes = seededBytes(size + more);
      expect((await decodeInSteps(Buffer.from(write(bytes)), 61)).equals(bytes)).toBe(true);
    }
  }
});

test.each([
  ['begin-base64 644 a\nQUJD\n', /"====" line at offset 24.*cut short/],
  ['begin-base64 644 a\nQUJD\nbegin-base64 644 b\nQUJD\n====\n', /"====" line at offset 24/],
  ['begin-base64 644 a\nQUJD\nNext\n======\n', /"====" line at offset 29/],
  ['begin-base64 644 a\nQU*D\n====\n', /"\*" .* at offset 21/],
  ['begin-base64 644 a\naGk=\n====\negin-base64 644 b\naG8=\n====\n', /ends no block.*damaged/],
  ['begin-base64 a\naGk=\n====\nbegin-base64 644 b\naG8=\n====\n', /ends no block.*damaged/],
  [vcard('PHOTO;ENCODING=b:'), /no photo.*a vCard/],
  [vcard('PHOTO;ENCODING=BASE64:\n aGVs\n\nThanks'), /follows a blank line/],
  ['PHOTO;ENCODING=b:aGVs\r\n\r\n  Thanks\r\n', /follows a blank line/],
  ['PHOTO;ENCODING=b:aGVs\n\n aGVs\n\n\n\n  Thanks\n\n', /follows a blank line/],
  [vcard('TEL:1'), /no photo.*a vCard/],
  [vcard('PHOTO;VALUE=uri:https://example.test/b;base64:a'), /no photo.*a vCard/],
  ['PHOTO:data:image/svg+xml,<svg/>', /no photo.*a vCard/],
  [vcard('PHOTO;ENCODING=b:QUJD').repeat(2), /a second photo.*vCards/],
  ['BEGIN:VCARD\nPHOTO;ENCODING=b:QUJD\n QUJD', /END:VCARD.*cut short/],
  ['PHOTO;ENCODING=b:QUJD\nThanks', /vCard's PHOTO line, at offset 22/],
  ['PHOTO:data:;base64\\,QUJD\n QU*D', /"\*" .* at offset 28/],
  [`Content-Type: multipart/mixed\n\n${vcard('PHOTO;ENCODING=b:QUJD')}`, /multipart/],
  [`Content-Type: multipart/mixed\n\n--b\n\n${uuencoded(Buffer.of(1))}--b--\n`, /multipart/],
  [`${armour('aGk=')}begin-base64 644 a\nQU*D\n====\n`, /"\*" .* at offset/],
  [`${armour('aGk=')}begin-base64 644 a\n${'QUJD'.repeat(15)}\n`, /"====" line.*cut short/],
  [`${armour('aGk=')}begin-base64 644 a\naGVsbG8=\n`, /"====" line.*cut short/],
  [`${armour('aGk=')}begin-base64 644 a\nQU JD\n====\n`, /ends no block.*damaged/],
  ['data:\n  key: aGk=\n', /cause: a "name: value" line/],
  ['aGk=%\n', /offset 4 .*cause: the mark that a shell/],
])('%j is refused with its cause', async (file, message) => {
  await expect(decodeInSteps(Buffer.from(file), 5)).rejects.toThrow(message);
});

test('a blank line ends a photo wherever a window ends', async () => {
  for (let length = 4080; length < 4104; length++) {
    const file = Buffer.from(`PHOTO;b:${'QUJD'.repeat(1000).padEnd(length)}\r\n\r\n Thanks\r\n`);
    await expect(decodeInSteps(file, 997)).rejects.toThrow(/follows a blank line/);
  }
});

test('a heading beside PEM may be underlined as uuencode ends', async () => {
  const file = Buffer.from(`Keys\n====\n${armour('aGk=')}`);
  expect(`${await decodeInSteps(file, 5)}`).toBe('hi');
});

test("--alphabet with Buffer's name says what to write", () => {
  expect(sextet(['--alphabet', 'base64url'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('received "base64url". Write "url"'),
  });
});

test.each([
  ['QUJD\x1b[0m', /colour codes/],
  ['QUJD-_-_', /offset 4 .*url alphabet/],
  ['\ufeffQUJD%3D', /offset 7 .*percent-encoding/],
  [`${'A'.repeat(400_000)}\\/`, /offset 400000 .*JSON escape/],
  [utf16('QU\u0141D'), /U\+0141 at offset 6 /],
  [utf16('QUJD').subarray(0, -1), /half a character at offset 8/],
  [Buffer.from('QUJD', 'utf16le'), /offset 1 .*UTF-16/],
  ['data:text/plain;base64', /data: URL without .* at offset 0/],
  ['data:;base64,QU%4A*', /offset 18 /],
  [utf16('data:,é'), /not ASCII at offset 14/],
  ['-----BEGIN KEY-----\nQUJD\n', /END.* at offset 25.*cut short/],
  ['-----BEGIN KEY-----\nQUJD\n-----END OTHER-----', /matching.* at offset 25/],
  ['-----BEGIN KEY-----\nQUJDQ\n-----END KEY-----', /offset 24 .*cut short/],
  [`${armour('QUJD', 'A')}-----BEGIN B`, /BEGIN line at offset 39/],
  [armour('QUJD', 'A') + armour('QUJD', 'A').slice(1), /BEGIN line at offset 61/],
  [armour('Name: value\n  QUJD'), /blank line/],
  [armour('\nYWJjZA==\n=S2Mr', 'PGP MESSAGE'), /checksum that does not match/],
  [`${'A'.repeat(70_000)}\n${armour('QUJD')}`, /offset 70001 .*PEM/],
])('anything else exits 1 with the offset and the cause: %#', (file, message) => {
  expect(sextet(['-d'], file)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('text that only looks like a wrapper in its alphabet is decoded as text', () => {
  expect(ALPHABETS.prefs).toContain(':');
  expect(sextet(['-d', '--alphabet', 'prefs'], 'data:;base64,abc').stdout).toHaveLength(12);
  expect(sextet(['-d', '--url'], '-----BEGINAA').stdout).toHaveLength(9);
});

test.each(cases)('$about', ({ input, flags = [], output, says, exit = 0 }) => {
  const { status, stdout, stderr } = sextet(['-d', ...flags], input);
  expect([status, stderr]).toEqual([exit, says ? expect.stringContaining(says) : '']);
  if (output !== undefined) expect(`${stdout}`).toBe(output);
});

test.each([[[]], [['-i']], [['--mime']]])(
  'a block that has lost its END is an error with %j',
  (flags) => {
    expect(
      sextet(['-d', ...flags], `-----BEGIN A-----\nQUJD\n${armour('QUJD', 'A')}`),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/matching.* at offset 23/),
    });
  },
);

test('a space between symbols gives one warning, wherever a read ends', () => {
  for (const symbols of [4, 192 * 1024 - 4, 192 * 1024]) {
    const { status, stdout, stderr } = sextet(['-d'], `${'A'.repeat(symbols)}    QUJD QUJD`);
    expect([status, stdout.length]).toEqual([0, (symbols / 4) * 3 + 6]);
    expect(stderr).toMatch(new RegExp(`^sextet: warning: .* offset ${symbols} .*"\\+".*\n$`));
  }
  expect(sextet(['-d'], 'data:;base64,QU%20JD').stderr).toContain('"+"');
  expect([sextet(['-d'], 'QQ== QQ==').stderr, sextet(['-di'], 'QU JD').stderr]).toEqual(['', '']);
});

test('a data: URL gives the bytes that fromDataUrl gives', async () => {
  const unit = fc.constantFrom('QUJD', 'QUJD', 'Q', '%51', '%', '5', '\n', '#', '\0', '?', 'é');
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('data:,', 'DATA:a/b; base64,'),
      fc.string({ unit }),
      async (header, body) => {
        const expected = await (async () => fromDataUrl(header + body).data)().catch(
          () => 'refused',
        );
        expect(await decodeInSteps(Buffer.from(header + body), 1).catch(() => 'refused')).toEqual(
          expected,
        );
      },
    ),
  );
});

test('before a fault it writes every byte that GNU writes', async (context) => {
  needsLinuxWith(context, 'base64');
  const unit = fc.constantFrom('QUJD', 'QQ', 'U', '=', '==', '\n', '!');
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), async (text) => {
      const parts = [];
      await decodeInSteps(Buffer.from(text), 64, parts).catch(() => undefined);
      const gnu = runProgram('base64', ['-d'], text).stdout;
      expect(Buffer.concat(parts).subarray(0, gnu.length)).toEqual(gnu);
    }),
    { numRuns: 200 },
  );
});

describe('what psql -t prints', () => {
  const rowOf = (bytes) => ` ${bytes.toString('base64').replace(/.{76}(?=.)/g, '$&+\n ')}\n`;

  test.each([
    ['two lines', rowOf(seededBytes(60))],
    ['many lines', rowOf(seededBytes(57 * 4001))],
    ['between the replies to other commands', `BEGIN\n${rowOf(seededBytes(270))}\nCOMMIT`],
    ['rows that fill a line', ` ${seededBytes(57).toString('base64')}+\n \n`.repeat(4)],
    ['under its heading', `  encode  \n${'-'.repeat(78)}\n${rowOf(seededBytes(270))}(1 row)`],
    ['indented further', rowOf(seededBytes(120)).replace(/^/gm, '    ')],
    ...[120, 200, 285].map((size) => [
      `${size} bytes with no border`,
      rowOf(seededBytes(size)).replace(/^ /gm, ''),
    ]),
    ['with CRLF', crlf(rowOf(seededBytes(285)))],
    ['after many short rows', rowOf(seededBytes(30)).repeat(9000) + rowOf(seededBytes(285))],
  ])('is refused, as by GNU: %s', (_, table) => {
    for (const flag of ['-d', '-di']) {
      expect(sextet([flag], `${table}\n`)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/psql with -At/),
      });
    }
  });

  test('is told from lines of 77 characters, one of which ends in "+"', async () => {
    const text = `${'A'.repeat(76)}+${'B'.repeat(77)}CC`;
    const lines = text.replace(/.{77}/g, '$&\n');
    for (const file of [
      lines,
      lines.replace(/^/gm, ' '),
      `${text.slice(0, 77)}\nQUI`,
      `${'+'.repeat(77)}\n`.repeat(8),
      `${text.slice(0, 77)}\n`.repeat(2) + 'Q+\n',
    ]) {
      const expected = Buffer.from(file, 'base64');
      expect(await decodeInSteps(Buffer.from(file), 50)).toEqual(expected);
    }
  });

  test('is decoded where no value is broken', async () => {
    const bytes = seededBytes(30);
    const decoded = await decodeInSteps(Buffer.from(rowOf(bytes).repeat(9000)), 5000);
    expect(decoded.equals(Buffer.alloc(30 * 9000, bytes))).toBe(true);
  });
});
