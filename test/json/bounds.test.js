// What keeps the cost of reading in proportion. test/platforms/shapes.test.js measures its memory.
import { createAdaptorServer } from '@hono/node-server';
import { Readable } from 'node:stream';
import { Base64Error } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { expect, onTestFinished, test, vi } from 'vitest';
import { collector, failureOf, serve } from '../support/streams/transfers.js';
import { expectEveryWay } from '../support/streams/json-readers.js';

const byPieces = (json, options) =>
  readJson(Readable.from([Buffer.from(json)]), { sink: () => undefined, ...options });

test.each([4, 2000])(
  'of many bad fields of %i characters, only the first makes an error',
  async (length) => {
    const json = JSON.stringify(Array(200).fill('!'.repeat(length)));
    // Each Base64Error asks for its parent class as it is made.
    const made = vi.fn(function (message) {
      return Object.setPrototypeOf(new Error(message), Base64Error.prototype);
    });
    Object.setPrototypeOf(Base64Error, made);
    onTestFinished(() => Object.setPrototypeOf(Base64Error, Error));
    for (const bytes of [['*'], [{ path: '*', when: () => true }]]) {
      made.mockClear();
      expect((await failureOf(byPieces(json, { bytes }))).path).toEqual([0]);
      expect(made).toHaveBeenCalledTimes(1);
    }
  },
);

test.each([1020, 1024, 5000])(
  'fields of %i characters: the last of a repeated key counts, and the first fault',
  async (length) => {
    const [good, bad] = ['A'.repeat(length), `${'A'.repeat(length - 1)}!`];
    const read = (json, bytes, expected) =>
      expectEveryWay(Buffer.from(json), [9, 700, 1100], { bytes }, expected);
    await read(`{"a":"${bad}","a":"${good}"}`, ['*'], () => ({ a: Buffer.from(good, 'base64') }));
    const fault = (offset) => () =>
      Promise.reject(new Base64Error('ERR_BASE64_CHARACTER', offset, ''));
    await read(`{"a":"${good}","b":"!","a":"${bad}"}`, ['*'], fault(length - 1));
    const seen = [];
    const when = (parent) =>
      seen.push(...Object.values(parent).filter((item) => typeof item === 'string'));
    await read(
      `{"a":"${bad}","b":"!${good}","c":"${good}"}`,
      [{ path: 'a', when }, 'b', 'c'],
      fault(length - 1),
    );
    expect(seen.filter((text) => text.length < length)).toEqual([]);
  },
);

test.each([1024, 1025])(
  '`when` is shown an array of %i items as the body had it',
  async (count) => {
    const value = Array.from({ length: count }, (_, index) => 'AQID'.repeat(index % 500 ? 1 : 300));
    const when = (parent, start) => start.length > 4 && parent.join() === value.join();
    const read = await byPieces(JSON.stringify(value), { bytes: [{ path: '*', when }] });
    expect(read).toEqual(
      value.map((text) => (text.length > 4 ? Buffer.from(text, 'base64') : text)),
    );
  },
);

test("a sink's field may be 1,000 levels deep, and a deeper one is refused before the rest is read", async () => {
  const nested = (depth) => `${'{"a":'.repeat(depth - 1)}{"b":"AQID"}${'}'.repeat(depth - 1)}`;
  const sink = vi.fn(() => collector());
  await byPieces(nested(1000), { bytes: ['**.b'], sink });
  expect(sink.mock.calls[0][0]).toHaveLength(1000);
  await expect(
    byPieces(`${nested(1001)} no JSON`, { bytes: ['**.b'], sink }),
  ).rejects.toMatchObject({
    code: 'ERR_BASE64_TOO_LARGE',
    message: expect.stringContaining('1000 levels'),
  });
  expect(() => decodeJson(nested(1001), { bytes: ['**.b'] })).not.toThrow();
});

test("Hono's request is used up, and one that only claims a length is still held to the limit", async () => {
  const { Request: OwnRequest, Response: OwnResponse } = globalThis;
  onTestFinished(() =>
    ['Request', 'Response'].forEach((name, at) =>
      Object.defineProperty(globalThis, name, { value: [OwnRequest, OwnResponse][at] }),
    ),
  );
  let pulled = 0;
  async function fetch(request) {
    const { a } = await readJson(request, { bytes: ['a'] });
    const endless = new ReadableStream({
      pull: (to) => (++pulled < 200 ? to.enqueue(Buffer.alloc(1000, ' ')) : to.close()),
    });
    const liar = new Request(request.url, {
      method: 'POST',
      body: endless,
      duplex: 'half',
      headers: { 'content-length': 2 },
    });
    const { status } = await failureOf(readJson(liar, { limit: 5000 }));
    return Response.json([a.length, request.bodyUsed, status, pulled < 20]);
  }
  const { url } = await serve(undefined, () => createAdaptorServer({ fetch }));
  for (const size of [3, 300_000]) {
    pulled = 0;
    const body = JSON.stringify({ a: Buffer.alloc(size).toString('base64') });
    expect(await (await globalThis.fetch(url, { method: 'POST', body })).json()).toEqual([
      size,
      true,
      413,
      true,
    ]);
    await vi.waitUntil(() => pulled >= 200, { timeout: 20_000 });
  }
});
