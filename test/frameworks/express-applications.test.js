// Applications with code of their own at each place where Express lets it meet a body or a response. With
// the adapter and without, each must give the same answers, and its code must be shown the same.
import { once } from 'node:events';
import { get, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createResponse } from 'node-mocks-http';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { BLOBS, createWitness, installedWith } from '../support/servers/applications.js';
import { exchange, headerOf } from '../support/servers/client.js';
import { seededBytes } from '../support/samples/data.js';
import { serve } from '../support/streams/transfers.js';
import { runModule } from '../support/processes/run.js';

/** Shows the first argument of `home[name]` to `note`. Returns a function that undoes that. */
function spyOn(home, name, note) {
  const [original, own] = [home[name], Object.getOwnPropertyDescriptor(home, name)];
  home[name] = function (first, ...rest) {
    return original.call(this, note(first, ...rest), ...rest);
  };
  return () => (own ? Object.defineProperty(home, name, own) : delete home[name]);
}

const eachResponse = (app, change) =>
  void app.use((_, response, next) => (change(response), next()));

const HOMES = {
  'express.response': (name, note, { express }) => spyOn(express.response, name, note),
  'app.response': (name, note, { app }) => spyOn(app.response, name, note),
  'each response': (name, note, { app }) =>
    eachResponse(app, (response) => spyOn(response, name, note)),
};
const replaced = Object.entries(HOMES).flatMap(([home, replace]) => [
  [
    `json on ${home}`,
    (tools) => replace('json', (value) => ({ envelope: tools.see(value) }), tools),
  ],
  [`send on ${home}`, (tools) => replace('send', tools.see, tools)],
  [`end on ${home}`, (tools) => replace('end', tools.keep, tools)],
]);

/** A method with the very source of Express's own, whose helper `name` is another. */
function copyOf(method, name, helper) {
  const scope = { deprecate() {}, [name]: helper };
  return new Function(...Object.keys(scope), `return ${method}`)(...Object.values(scope));
}

const hiding = (value) => JSON.stringify({ ...value, name: undefined });

function replaceWithCopy(home) {
  const own = Object.getOwnPropertyDescriptor(home, 'json');
  home.json = copyOf(home.json, 'stringify', hiding);
  return () => (own ? Object.defineProperty(home, 'json', own) : delete home.json);
}

class Owner {
  constructor(data) {
    this.data = data;
  }
  get size() {
    return this.data.length;
  }
}

const APPLICATIONS = {
  'nothing of its own': () => {},
  'no ETag': ({ app }) => void app.set('etag', false),
  ...Object.fromEntries(replaced),
  "end on Node's prototype": ({ keep }) => spyOn(ServerResponse.prototype, 'end', keep),
  'a copy of json on app.response, which hides a key': ({ app }) => replaceWithCopy(app.response),
  'such a copy on express.response': ({ express }) => replaceWithCopy(express.response),
  'a copy of send': ({ app, see }) =>
    void (app.response.send = copyOf(app.response.send, 'setCharset', (type) => see(type))),
  'json behind a Proxy': ({ app, see }) =>
    void (app.response.json = new Proxy(app.response.json, {
      apply: (json, self, [value]) => json.call(self, see(value)),
    })),
  "a socket's write": ({ app, keep }) =>
    eachResponse(app, ({ socket }) =>
      spyOn(socket, 'write', (chunk) => (Buffer.isBuffer(chunk) ? keep(chunk) : chunk)),
    ),
  'a watcher of lengths and ETags': ({ app, see }) =>
    spyOn(
      app.response,
      'setHeader',
      (name, value) => (/^(content-length|etag)$/i.test(name) && see(value), name),
    ),
  'a writeHead that reads the headers': ({ app, see }) =>
    eachResponse(app, (response) =>
      spyOn(response, 'writeHead', (status) => (see({ ...response.getHeaders() }), status)),
    ),
  'an ETag function that keeps the body': ({ app, keep }) =>
    void app.set('etag', (body) => `"${keep(body).length}"`),
  "an 'etag fn' that keeps the body": ({ app, keep }) =>
    void app.set('etag fn', (body) => `"${keep(body).length}"`),
  'a replacer': ({ app, see }) =>
    void app.set('json replacer', function (key, value) {
      return see([this.constructor.name, key, value])[2];
    }),
  'a list of keys, one of them a getter': ({ app }) =>
    void app.set('json replacer', ['owner', 'data', 'size']),
  'spaces and escapes': ({ app }) => void app.set('json spaces', 1).set('json escape', true),
  'a type with parameters': ({ app }) =>
    eachResponse(app, (response) => response.setHeader('Content-Type', 'A/b; z=1; charset=latin1')),
  'a type with none': ({ app }) =>
    eachResponse(app, (response) => response.setHeader('Content-Type', 'application/problem+json')),
  'a verify that keeps the body': ({ options, keep }) =>
    void (options.verify = (_, __, body) => keep(body)),
  'a reviver': ({ options, see }) => void (options.reviver = (_, value) => see(value)),
  'an earlier parser, and a frozen body': ({ app, express, see }) =>
    void app.use(
      express.json({ limit: 5e6 }),
      ({ body }, _, next) => (Object.freeze(see(body)), next()),
    ),
};

describe.each([
  ['the oldest Express', 'express-oldest'],
  ['the newest Express', 'express'],
])('on %s', (_, name) => {
  const require = installedWith(name);
  const express = require('express');
  let json, sendJson;
  // Not while the tests are collected: an earlier build may refuse this Express, and must meet the other.
  beforeAll(() => void ({ json, sendJson } = require('sextet/express')));

  async function run(isAdapted, setUp) {
    const tools = { ...createWitness(), express, app: express(), options: { limit: 5e6 } };
    const { app, options, see } = tools;
    const tearDown = setUp(tools);
    const parser = isAdapted ? json({ ...options, bytes: ['data'] }) : express.json(options);
    app.post('/', parser, ({ body }, response) => {
      const bytes = see(isAdapted ? body.data : Buffer.from(body.data, 'base64'));
      const data = isAdapted ? bytes : bytes.toString('base64');
      const value = {
        name: '<é>',
        at: new Date(0),
        owner: new Owner(data),
        list: Array(300).fill(1),
      };
      if (isAdapted) sendJson(response, value);
      else response.json(value);
      see(response.writableEnded);
    });
    const { url } = await serve(app);
    const ask = (blob, isChunked) =>
      exchange(url, { body: JSON.stringify({ data: blob.toString('base64') }), isChunked });
    const answers = [];
    for (const blob of BLOBS) answers.push(await ask(blob));
    // With no length, a body is cut whatever the size of this process's heap.
    answers.push(await ask(BLOBS[4].subarray(1), true));
    tearDown?.();
    return { answers, ...tools.record() };
  }

  test.each(Object.entries(APPLICATIONS))('%s', async (_, setUp) => {
    const usual = await run(false, setUp);
    expect(usual.answers.filter(({ status }) => status !== 200)).toEqual([]);
    expect(await run(true, setUp)).toEqual(usual);
  });

  test.each(BLOBS.map((data) => [data.length, data]))(
    'a mock is given Base64 for %i bytes',
    async (_, data) => {
      const [mock, stub] = [createResponse(), { json: vi.fn() }];
      await Promise.all(
        [mock, stub].map((response) =>
          sendJson(response, { data }, { signal: new AbortController().signal }),
        ),
      );
      const expected = { data: data.toString('base64') };
      expect([mock._getJSONData(), stub.json.mock.calls]).toEqual([expected, [[expected]]]);
    },
  );

  test('a replacer may break a cycle, or leave a stream out, which is then closed', async () => {
    const [value, stream] = [{ data: BLOBS[0] }, Readable.from([BLOBS[0]])];
    Object.assign(value, { self: value, stream, blob: new Blob([BLOBS[0]]) });
    const app = express().set('json replacer', (key, item) =>
      /self|stream/.test(key) ? undefined : item,
    );
    const { url } = await serve(app.get('/', (_, response) => sendJson(response, value)));
    const text = BLOBS[0].toString('base64');
    expect(JSON.parse((await exchange(url, { method: 'GET' })).body)).toEqual({
      data: text,
      blob: text,
    });
    expect(stream.destroyed).toBe(true);
  });

  test('a value with a stream has the headers of one without, but for its length and ETag', async () => {
    const app = express()
      .set('etag', false)
      .get('/:status', ({ params, query }, response) => {
        response.status(Number(params.status)).set('ETag', '"mine"');
        sendJson(response, [query.stream ? Readable.from([BLOBS[0]]) : BLOBS[0]]);
      });
    const { url } = await serve(app);
    for (const [path, request] of [
      ['200', {}],
      ['204', {}],
      ['200', { method: 'HEAD' }],
      ['200', { headers: { 'if-none-match': '"mine"' } }],
    ]) {
      const view = async (query) => {
        const answer = await exchange(url + path + query, { method: 'GET', ...request });
        return [answer.status, answer.body, headerOf(answer, 'content-type')];
      };
      expect(await view('?stream=1')).toEqual(await view(''));
    }
  });

  test('an abort while a slow client reads closes the connection', async () => {
    const controller = new AbortController();
    let sending;
    const app = express().get(
      '/',
      (_, response) =>
        void (sending = sendJson(response, [Buffer.alloc(3e7)], { signal: controller.signal })),
    );
    const [response] = await once(get((await serve(app.set('etag', false))).url), 'response');
    controller.abort();
    await expect(sending).rejects.toBe(controller.signal.reason);
    await expect(buffer(response)).rejects.toThrow();
  });

  test('concurrent bodies stay apart, with slow readers and some who leave', async () => {
    const noise = seededBytes(6e6);
    const dataOf = (id) => noise.subarray(id, id + [3e5, 5e6][id % 2]);
    const app = express().get('/:id', ({ params }, response) =>
      sendJson(response, dataOf(Number(params.id))),
    );
    const { url } = await serve(app);
    async function read(id) {
      const [response] = await once(get(url + id), 'response');
      if (id % 6 === 3) return response.destroy().destroyed;
      await new Promise((resolve) => setTimeout(resolve, (id % 4) * 20));
      return `${await buffer(response)}` === `"${dataOf(id).toString('base64')}"`;
    }
    const ids = Array.from({ length: 12 }, (_, id) => id);
    const isRight = await Promise.all(ids.map(async (id) => (await read(id)) && read(id + 12)));
    expect(isRight).toEqual(ids.map(() => true));
  });
});

test('a json that was replaced before sextet was loaded is given Base64', () => {
  const source = `
    import express from 'express';
    const { json } = express.response;
    express.response.json = function (value) { return json.call(this, value.data.length); };
    const { sendJson } = await import('sextet/express');
    const server = express().get('/', (_, response) => sendJson(response, { data: Buffer.alloc(3e5) })).listen(0, '127.0.0.1', async () => {
      console.log(await (await fetch('http://127.0.0.1:' + server.address().port)).text());
      process.exit();
    });`;
  expect(runModule(source)).toBe(4e5);
});

test.each([
  ['a call', 'obj = hide(obj);'],
  ['a property', 'delete obj.secret;'],
  ['a spread', 'obj = { ...obj, secret: undefined };'],
])('a copy of json that was changed by %s, before sextet was loaded, runs', (_, change) => {
  const source = `
    import express from 'express';
    const [stringify, hide] = [JSON.stringify, ({ data }) => ({ data })];
    express.response.json = eval('(' + String(express.response.json).replace('{', '{ ${change}') + ')');
    const { sendJson } = await import('sextet/express');
    const server = express().get('/', (_, response) => sendJson(response, { secret: 1, data: Buffer.alloc(3e5) })).listen(0, '127.0.0.1', async () => {
      console.log(JSON.stringify(Object.keys(await (await fetch('http://127.0.0.1:' + server.address().port)).json())));
      process.exit();
    });`;
  expect(runModule(source)).toEqual(['data']);
});
