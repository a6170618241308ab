// Other encodings, and what an error says of a body that cannot be read.
import { runInNewContext } from 'node:vm';
import { deflateSync, gzipSync } from 'node:zlib';
import { decodeJson, encodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut, seededBytes } from '../support/samples/data.js';
import { failureOf, reusing } from '../support/streams/transfers.js';

const bytes = ['content'];
const utf16 = (text) => Buffer.from(text, 'utf16le');

const WAYS = [
  async (body) => decodeJson(body, { bytes }),
  (body) => readJson(reusing(cut(body, [1, 3, 30, 65_537])), { bytes }),
  (body) => readJson(reusing(cut(body, [1, 3, 30, 65_537])), { bytes, sink() {} }),
];

describe.each([
  ['short', Buffer.from('010203', 'hex')],
  ['long', seededBytes(600_000)],
])('with a %s field', (_, data) => {
  const text = data.toString('base64');
  const record = `{"content":"${text}","secret":"secret"}`;
  const withMore = (more) => `${record.slice(0, -1)}${more}}`;

  test('UTF-16 with a byte-order mark reads as UTF-8 does', async () => {
    const marked = `\ufeff${withMore(',"name":"Renée \u{1f600} \ufffd"')}\r\n`;
    for (const body of [Buffer.from(marked), utf16(marked), utf16(marked).swap16()]) {
      for (const read of WAYS) {
        const { content, name } = await read(body);
        expect([content.equals(data), name]).toEqual([true, 'Renée \u{1f600} \ufffd']);
      }
    }
  });

  test('bytes that are not UTF-8 are refused, at their offset', async () => {
    // In Shift_JIS, the second byte of a character may be a backslash.
    const names = ['Ren\xe9e', '\xe9\\e'].map((name) => withMore(`,"name":"${name}"`));
    for (const json of [...names, `{"content":"${text}\xe9"}`]) {
      for (const read of WAYS) {
        await expect(read(Buffer.from(json, 'latin1'))).rejects.toMatchObject({
          name: 'SyntaxError',
          message: expect.stringMatching(/not valid UTF-8.*Windows-1252/),
          offset: json.indexOf('\xe9'),
        });
      }
    }
  });

  test.each([
    [/NDJSON.*"Records"/, `${record}\n${record}\n`],
    [/server-sent events.*"Records"/, `data: ${record}\n\n`],
    [/server-sent events/, `event: a\ndata: ${record}\n\n`],
    [/gzip/, gzipSync(record)],
    [/deflate/, deflateSync(record)],
    [/HTML/, `\n<!doctype html><img src="${text}">`],
    [/Markdown fence/, `\`\`\`json\n${record}\n\`\`\``],
    [/Markdown fence/, `Here it is:\n\n\`\`\`\n${record}\n\`\`\``],
    [/a comment/, `// secret\n${record}`],
    [/a comment/, withMore(',"a":"//", "b": /* secret */ 1')],
    [/trailing comma/, withMore(',\n')],
    [/trailing comma/, withMore(',"a":[1,]')],
    [/NaN/, withMore(',"a":NaN')],
    [/Infinity/, withMore(',"a":-Infinity')],
    [/Python/, withMore(',"a":None')],
    [/single or typographic quotes/, withMore(",'a':1")],
    [/key without quotes/, withMore(',secret:1')],
    [/line break/, `{"content":"${text}\nsecret"}`],
    [/backslash/, withMore(',"a":"C:\\secret"')],
    [/URL-encoded form/, `content=${text}`],
    [/UTF-16 with no byte-order mark/, utf16(record)],
    [/not valid UTF-16LE/, utf16(`\ufeff${record}`).subarray(0, -1)],
    [/cut short/, record.slice(0, -1)],
    [/cut short/, `{"content":"${text}`],
    [/empty/, ' '],
    [/^The body is not valid JSON( at offset \d+)?\.$/, withMore('"a NaN, // secret"')],
  ])('the error names %s', async (cause, json) => {
    for (const read of WAYS) {
      const error = await failureOf(read(Buffer.from(json)));
      expect(error).toMatchObject({ name: 'SyntaxError', message: expect.stringMatching(cause) });
      expect(error.message).not.toContain('secret');
    }
  });

  test.each([
    [/JSON\.stringify of a Buffer/, data.subarray(0, 30_000)],
    [/JSON\.stringify of a typed array/, new Uint8Array(3)],
    [/received an array/, [`${text}\n`, 'BAU=\n']],
  ])('a wrong type is named: %s', async (message, content) => {
    for (const read of WAYS) {
      await expect(read(Buffer.from(JSON.stringify({ content })))).rejects.toThrow(message);
    }
  });
});

test('a body cannot forge an offset, and a function is named as one', () => {
  expect(() => decodeJson('x at position 7')).toThrow(/^The body is not valid JSON\.$/);
  expect(() => encodeJson(() => 1)).toThrow(/received a function/);
});

test('an array at a path suggests the path of its items', () => {
  expect(() => decodeJson('{"images":["AQID"]}', { bytes: ['images'] })).toThrow(
    /split into lines, or .*the bytes path "images\.\*"/,
  );
});

test.each([
  ['an object', { content: 'secret' }, true],
  ['an array', ['secret'], true],
  ['an object with no prototype', Object.create(null), true],
  ["another realm's object", runInNewContext('({})'), true],
  ['a promise', Promise.resolve('{}'), false],
  ['null', null, false],
])('%s as a body is called already parsed, or not', async (_, body, isParsed) => {
  for (const read of [async () => decodeJson(body), () => readJson(body)]) {
    const { code, message } = await failureOf(read());
    const says = /already parsed\. Call decode on its field/.test(message);
    expect([code, says, message.includes('secret')]).toEqual([
      'ERR_INVALID_ARG_TYPE',
      isParsed,
      false,
    ]);
  }
});

test('a list of chunks is not taken for parsed JSON', () => {
  expect(() => decodeJson([Buffer.from('{}')])).toThrow(/^(?!.*parsed).*received/);
});
