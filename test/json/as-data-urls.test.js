// The `asDataUrls` option, in every call that writes JSON. Its warning is tested in log/warnings.js.
import express from 'express';
import { fromDataUrl, toDataUrl, url as urlScheme } from 'sextet';
import { sendJson } from 'sextet/express';
import { decodeJson, encodeJson, jsonResponse } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { serve, written } from '../support/streams/transfers.js';

const inExpress = (setUp) => async (value, options) => {
  const app = express();
  setUp(app);
  const { url } = await serve(app.use((_, response) => sendJson(response, value, options)));
  return (await fetch(url)).text();
};

describe.each([
  ['encodeJson', (value, options) => `${encodeJson(value, options)}`],
  ['writeJson', async (value, options) => `${await written(value, options)}`],
  ['jsonResponse', (value, options) => jsonResponse(value, options).text()],
  ['sendJson', inExpress(() => {})],
  ['sendJson with a replacer', inExpress((app) => app.set('json replacer', (_, value) => value))],
])('%s', (_, write) => {
  test.each([2, 600, 200_000])(
    'writes an object with %i bytes as a URL, if asked',
    async (size) => {
      const data = seededBytes(size);
      const value = { list: Array(300).fill(1).concat({ mediaType: 'a/b', data }) };
      const withLast = (last) => JSON.stringify({ list: [...value.list.slice(0, -1), last] });
      expect(await write(value, { asDataUrls: true, scheme: urlScheme })).toBe(
        withLast(toDataUrl(data, 'a/b')),
      );
      for (const asDataUrls of [false, undefined])
        expect(await write(value, { asDataUrls })).toBe(
          withLast({ mediaType: 'a/b', data: data.toString('base64') }),
        );
    },
  );
});

const asUrls = (value) => JSON.parse(encodeJson(value, { asDataUrls: true }));
const data = Buffer.from('hi');

test('only a plain object with just those two members counts', () => {
  class Picture {
    mediaType = 'a/b';
    data = data;
  }
  let reads = 0;
  const others = [
    new Picture(),
    { mediaType: 'a/b', data, name: 'a' },
    { mediaType: 'a/b', data: 'aGk=' },
    { mediaType: 'a/b', data: 2 },
    { mediaType: 1, data },
    {
      mediaType: 'a/b',
      get data() {
        return (reads++, data);
      },
    },
  ];
  expect(asUrls(others)).toEqual(JSON.parse(encodeJson(others)));
  expect(reads).toBe(2);
  const bare = Object.assign(Object.create(null), {
    data: new Uint8Array(data).buffer,
    mediaType: 'a/b',
  });
  expect(asUrls(bare)).toBe('data:a/b;base64,aGk=');
});

test.each([
  ['data:Image/PNG; A=b;base64,aGk='],
  ['data:;base64,aGk='],
  ['data:video/webm;codecs=vp8,opus;base64,aGk='],
  ['data:a/b;c="\\;base64,aGk='],
  ['data:a/b;c=?,h%69', 'data:a/b;c=?;base64,aGk='],
  ['data:,hi', 'data:;base64,aGk='],
])('%s keeps its header', (text, expected = text) => {
  expect(asUrls(fromDataUrl(text))).toBe(expected);
  expect(asUrls(decodeJson(JSON.stringify([text]), { dataUrls: ['0'] }))).toEqual([expected]);
  expect(fromDataUrl(expected)).toStrictEqual(fromDataUrl(text));
});

test('a change to the object is written, and a media type cannot break out of its header', () => {
  const url = fromDataUrl('data:IMAGE/png;base64,AAAA');
  expect(asUrls(Object.assign(url, { data }))).toBe('data:IMAGE/png;base64,aGk=');
  expect(asUrls(Object.assign(url, { mediaType: 'a/b' }))).toBe('data:a/b;base64,aGk=');
  expect(() => asUrls({ mediaType: 'text/html,<b>', data })).toThrow(/mediaType must be/);
  expect(() => encodeJson(1, { asDataUrls: 'yes' })).toThrow('asDataUrls must be a boolean');
});
