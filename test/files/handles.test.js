// A FileHandle wherever a stream may stand.
import { appendFileSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import express from 'express';
import { mime, writeDecoded, writeEncoded } from 'sextet';
import { sendJson } from 'sextet/express';
import { asDataUrl, encodeJson, jsonResponse, readJson, writeJson } from 'sextet/json';
import { expect, test } from 'vitest';
import { LARGE_READ } from '../../lib/io/sources/file.ts';
import { folderWith } from '../support/processes/files.js';
import { needsLinuxWith } from '../support/processes/run.js';
import { seededBytes } from '../support/samples/data.js';
import { collector, eventually, failureOf, serve, written } from '../support/streams/transfers.js';

const BYTES = seededBytes(2 * LARGE_READ + 1000);
const TEXT = BYTES.toString('base64');

const expectClosed = (...files) =>
  eventually(() => expect(files.map(({ fd }) => fd)).toEqual(files.map(() => -1)));

test('as data, text and destination, it is read from its start, and closed', async () => {
  const { from, to, expectOutput } = folderWith(BYTES);
  const data = await open(from);
  await data.read(Buffer.alloc(10), 0, 10, null);
  await mime.writeEncoded(await open(to, 'w'), data);
  expectOutput(mime.encode(BYTES));
  await writeDecoded(await open(from, 'w'), await open(to));
  expect(readFileSync(from).equals(BYTES)).toBe(true);
  expectOutput(mime.encode(BYTES));
});

test('as a destination, it is written from where it stands', async () => {
  const { to, expectOutput } = folderWith('');
  const file = await open(to, 'w');
  await file.write('<a>');
  await writeEncoded(file, BYTES, { end: false });
  await file.write('</a>');
  await writeJson(file, [Buffer.from('hi')]);
  expectOutput(`<a>${TEXT}</a>["aGk="]`);
});

test('as a field, and as the data of a URL', async () => {
  const { from, expectUntouched } = folderWith(BYTES);
  const valueOf = async () => ({ a: await open(from), b: [asDataUrl(await open(from), 'a/b')] });
  const json = JSON.stringify({ a: TEXT, b: [`data:a/b;base64,${TEXT}`] });
  expect(`${await written(await valueOf())}` === json).toBe(true);
  expect((await jsonResponse(await valueOf()).text()) === json).toBe(true);
  expectUntouched();
});

test.each([
  ['writeJson', (handler) => (_, response) => handler(writeJson, response)],
  ['sendJson', (handler) => express().use((_, response) => handler(sendJson, response))],
])('a regular file gives %s a Content-Length, under HEAD too', async (_, serverOf) => {
  const { from } = folderWith(BYTES);
  const files = [];
  const { url } = await serve(
    serverOf(async (send, response) => send(response, [files[files.push(await open(from)) - 1]])),
  );
  for (const [method, body] of [
    ['GET', `["${TEXT}"]`],
    ['HEAD', ''],
  ]) {
    const response = await fetch(url, { method });
    expect(response.headers.get('content-length')).toBe(`${TEXT.length + 4}`);
    expect((await response.text()) === body).toBe(true);
  }
  await expectClosed(...files);
});

test('a file with a false size gets no Content-Length', async (context) => {
  needsLinuxWith(context);
  const path = '/proc/version';
  const { url } = await serve(async (_, response) => writeEncoded(response, await open(path)));
  const response = await fetch(url);
  expect(response.headers.get('content-length')).toBe(null);
  expect(await response.text()).toBe(readFileSync(path, 'base64'));
});

test.each([
  ['shorter', (path) => truncateSync(path, BYTES.length - 1)],
  ['longer', (path) => appendFileSync(path, 'x')],
])('one that turns out %s than its Content-Length fails both sides', async (_, change) => {
  const { from } = folderWith(BYTES);
  const file = await open(from);
  let failure;
  const { url } = await serve((_, response) => {
    const { setHeader } = response;
    response.setHeader = (...header) => (change(from), setHeader.apply(response, header));
    failure = failureOf(writeEncoded(response, file));
  });
  await expect(fetch(url).then((response) => response.text())).rejects.toThrow();
  expect((await failure).message).toMatch(/changed its size/);
  await expectClosed(file);
});

test('as the source of readJson, and as a sink', async () => {
  const { from, to, expectOutput } = folderWith(JSON.stringify({ a: TEXT, b: TEXT, c: 1 }));
  const sink = await open(to, 'w');
  const options = { bytes: ['a', 'b'], sink: ([key]) => (key === 'a' ? sink : undefined) };
  const { a, b, c } = await readJson(await open(from), options);
  expect([a, b.equals(BYTES), c]).toEqual([BYTES.length, true, 1]);
  expectOutput(BYTES);
  // With no path, every chunk is held until the end, and so must have been copied.
  expect((await readJson(await open(from))).a === TEXT).toBe(true);
});

test('a failure closes every handle of the call', async () => {
  const { from, to } = folderWith(`{"a":"${TEXT.slice(0, -4)}!"}`);
  const [source, sink] = [await open(from), await open(to, 'w')];
  await expect(readJson(source, { bytes: ['a'], sink: () => sink })).rejects.toThrow(/Invalid/);
  await expectClosed(source, sink);

  const [first, second, readOnly] = [await open(from), await open(from), await open(to)];
  await expect(writeJson(readOnly, [first, second])).rejects.toMatchObject({ code: 'EBADF' });
  await expectClosed(first, second, readOnly);

  const unwritten = await open(from);
  await expect(writeJson(collector(), [1n, unwritten])).rejects.toThrow(TypeError);
  await expectClosed(unwritten);

  writeFileSync(from, gzipSync('{}'));
  const compressed = await open(from);
  await expect(readJson(compressed)).rejects.toThrow(SyntaxError);
  await expectClosed(compressed);
});

test('a closed handle, one in two places, and one in encodeJson are refused', async () => {
  const { from, expectUntouched } = folderWith('hi');
  const file = await open(from);
  expect(() => encodeJson([file])).toThrow(/Use writeJson/);
  await expect(written([file, file])).rejects.toThrow(/only one field/);
  await expectClosed(file);
  await expect(written([file])).rejects.toThrow('The FileHandle is closed');
  await expect(writeEncoded(file, 'hi')).rejects.toThrow('The FileHandle is closed');
  for (const write of [writeEncoded, writeDecoded]) {
    const both = await open(from, 'r+');
    await expect(write(both, both)).rejects.toThrow(/both read and written/);
    await expectClosed(both);
  }
  expect(readFileSync(from, 'latin1')).toBe('hi');
  await eventually(expectUntouched);
});

test('a string is never taken for a path', async () => {
  const { from } = folderWith('hi');
  const destination = collector();
  await writeEncoded(destination, from);
  expect(`${destination.bytes()}`).toBe(Buffer.from(from).toString('base64'));
  await expect(writeEncoded(from, 'hi')).rejects.toThrow(TypeError);
});

test('a handle whose writev was replaced may keep its chunks, and may write only a part', async () => {
  const { to, expectOutput } = folderWith('');
  const [file, kept] = [await open(to, 'w'), []];
  file.writev = async ([first]) => {
    const part = first.subarray(0, 300_000);
    kept.push(part);
    return file.write(part);
  };
  await writeEncoded(file, BYTES);
  expectOutput(TEXT);
  expect(`${Buffer.concat(kept)}` === TEXT).toBe(true);
});
