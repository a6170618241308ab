// The gateway of docs/gateways.md, in front of a mock upstream.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { recipeLoader } from '../support/package/manual.js';
import { seededBytes } from '../support/samples/data.js';
import { freePort } from '../support/servers/client.js';
import { serve } from '../support/streams/transfers.js';

const { createGateway } = await recipeLoader()('A whole gateway');

const urlOf = (size, type = 'image/png') =>
  `data:${type};base64,${seededBytes(size).toString('base64')}`;
const chatWith = (...urls) =>
  JSON.stringify({
    model: 'm',
    messages: [
      { role: 'system', content: 'Décris "ça"' },
      {
        role: 'user',
        content: [
          { type: 'text', text: 'data:,not a picture' },
          ...urls.map((url) => ({ type: 'image_url', image_url: { url, detail: 'low' } })),
        ],
      },
    ],
  });

async function start(answer = (response) => response.writeHead(201).end('{"id":1}')) {
  const received = [];
  const upstream = await serve(async (incoming, response) => {
    received.push({ headers: incoming.headers, body: await text(incoming) });
    answer(response);
  });
  const { url } = await serve(undefined, () => createGateway(upstream.url, 'key'));
  return { received, url, post: (body) => fetch(url, { method: 'POST', body }) };
}

test('it forwards the same JSON, and relays the answer', async () => {
  const { received, post } = await start();
  const body = chatWith(
    ...[0, 1, 700, 2000, 10_000_000].map((size) => urlOf(size)),
    ...['IMAGE/PNG; Name=a', '', 'video/webm;codecs=vp8,opus', 'a/b;c=é'].flatMap((type) => [
      urlOf(5, type),
      urlOf(5000, type),
    ]),
    'https://example.invalid/a.png',
  );
  const response = await post(body);
  expect([response.status, await response.text()]).toEqual([201, '{"id":1}']);
  expect(received[0].body === body).toBe(true);
  expect(received[0].headers).toMatchObject({
    authorization: 'Bearer key',
    'content-type': 'application/json',
    'content-length': `${Buffer.byteLength(body)}`,
  });
});

test.each([
  ['with its end missing', urlOf(300_000).slice(0, -2), 400],
  ['that is short, with its end missing', urlOf(30).slice(0, -1), 400],
  ['with a stray character', `${urlOf(300_000)}#AAA`, 400],
  ['that is no URL', 'aGk=', 400],
  ['that is too large', urlOf(10_000_001), 413],
])('a picture %s is refused', async (_, url, status) => {
  const { received, post } = await start();
  const response = await post(chatWith(urlOf(9), url));
  expect(response.status).toBe(status);
  expect((await response.json()).error.message).toMatch(/^At the dataUrls path/);
  expect(received).toEqual([]);
});

test.each([
  ['reads on', (incoming) => incoming.resume()],
  ['stops reading', (incoming) => incoming.on('data', () => incoming.pause())],
])('an early 401 is relayed, from an upstream that %s', async (_, read) => {
  const upstream = await serve(
    (incoming, response) => (read(incoming), response.writeHead(401).end('no')),
  );
  const { url } = await serve(undefined, () => createGateway(upstream.url, 'key'));
  const response = await fetch(url, { method: 'POST', body: chatWith(urlOf(9e6)) });
  expect([response.status, await response.text()]).toEqual([401, 'no']);
});

test('an upstream that is down gives a 502', async () => {
  const upstream = `http://127.0.0.1:${await freePort()}/`;
  const { url } = await serve(undefined, () => createGateway(upstream, 'key'));
  expect((await fetch(url, { method: 'POST', body: chatWith(urlOf(2e6)) })).status).toBe(502);
});

test('a client that leaves takes the forwarded request with it', async () => {
  let waiting;
  const { url } = await start((response) => (waiting = response));
  const client = request(url, { method: 'POST' }).on('error', () => {});
  client.end(chatWith(urlOf(9)));
  await vi.waitUntil(() => waiting, 20_000);
  client.destroy();
  await once(waiting, 'close');
  expect(waiting.writableEnded).toBe(false);
});
