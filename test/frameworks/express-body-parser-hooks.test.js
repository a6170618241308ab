// Code that hooks body-parser must find what it finds without the adapter, and keep its say over the request.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BLOBS, createWitness } from '../support/servers/applications.js';
import { loadWithHook } from '../support/servers/body-parser-hook.js';
import { exchange, JSON_HEADERS } from '../support/servers/client.js';
import { serve } from '../support/streams/transfers.js';

const bodyOf = (blob) => JSON.stringify({ name: 'é', data: blob.toString('base64') });
const LARGE = bodyOf(BLOBS[4]);

/** Each has a parser of its own, since a parser goes another way once a hook has read a body. */
const REQUESTS = [
  { body: bodyOf(BLOBS[0]) },
  { body: bodyOf(BLOBS[2]), isChunked: true },
  { body: LARGE },
  { body: `\ufeff${LARGE}` },
  { body: gzipSync(LARGE), headers: { ...JSON_HEADERS, 'content-encoding': 'gzip' } },
  { body: `${LARGE}}` },
];

const HOOKS = {
  'reads only the error': (see) => (_, error, next) => (see(error?.type), next(error)),
  'reads the body': (see) => (request, error, next) => {
    see([error?.type, request.body, request.body === request.body]);
    next(error);
  },
  'reads it later, through a Proxy': (see) => async (request, error, next) => {
    await nextTurn();
    see(new Proxy(request, {}).body);
    next(error);
  },
  'changes it': () => (request, error, next) => {
    if (!error) Object.assign(request.body, { name: 'clean', data: 'AQID' });
    next(error);
  },
  'replaces it unread': () => (request, error, next) => {
    request.body = { name: 'other', data: 'AQID' };
    next(error);
  },
  'defines another in its place': () => (request, error, next) => {
    Object.defineProperty(request, 'body', {
      value: { name: 'other', data: 'AQID' },
      writable: true,
    });
    next(error);
  },
  'fails the request': () => (_request, _error, next) => next({ status: 403 }),
  'answers the request': () => (request) => request.res.status(403).json(request.body?.name),
};

describe.each(['express-oldest', 'express4', 'express'])('on %s', (name) => {
  let hook;
  const { express, adapter } = loadWithHook(name, (...args) => hook(...args));

  async function start(parser, see) {
    const app = express().set('env', 'test');
    app.post('/', parser, (request, response) => {
      const { value, ...attributes } = Object.getOwnPropertyDescriptor(request, 'body');
      see([attributes, value.name, Buffer.from(value.data, 'base64')]);
      response.json(Buffer.isBuffer(value.data) === (parser.isAdapted ?? false));
    });
    // eslint-disable-next-line no-unused-vars -- Express counts the parameters
    app.use(({ status }, _request, response, _next) => response.sendStatus(status));
    return (await serve(app)).url;
  }

  function parserOf(isAdapted, options) {
    if (!isAdapted) return express.json({ limit: 5e6, ...options });
    return Object.assign(adapter.json({ limit: 5e6, bytes: ['data'], ...options }), { isAdapted });
  }

  async function run(isAdapted, createHook, options) {
    const { see, record } = createWitness();
    hook = createHook(see);
    const answers = [];
    for (const request of REQUESTS) {
      const url = await start(parserOf(isAdapted, options), see);
      answers.push(await exchange(url, request), await exchange(url, request));
    }
    return { answers, ...record() };
  }

  test.each(Object.entries(HOOKS))('a hook that %s', async (_, createHook) => {
    expect(await run(true, createHook)).toEqual(await run(false, createHook));
  });

  test('what `verify` writes into its Buffer is parsed', async () => {
    const options = { verify: (_request, _response, body) => body.write('ab', body.indexOf('é')) };
    const usual = await run(false, HOOKS['reads the body'], options);
    expect(JSON.stringify(usual.seen)).toContain('"ab"');
    expect(await run(true, HOOKS['reads the body'], options)).toEqual(usual);
  });

  test('a getter that a hook puts in front of `body`, and does not call, still finds the body', async () => {
    hook = (request, error, next) => {
      const { get, value } = Object.getOwnPropertyDescriptor(request, 'body');
      const inFront = { configurable: true, get: () => (get ? get.call(request) : value) };
      Object.defineProperty(request, 'body', inFront);
      next(error);
    };
    const app = express().post('/', parserOf(true), ({ body }, response) => {
      response.json(BLOBS[4].equals(body.data));
    });
    expect((await exchange((await serve(app)).url, { body: LARGE })).body).toBe('true');
  });

  test.each([
    ['seals the request', Object.seal],
    ['prevents extensions of the request', Object.preventExtensions],
    [
      'makes `body` non-configurable',
      (it) => Object.defineProperty(it, 'body', { configurable: false }),
    ],
    [
      'makes `body` writable for good',
      (it) => Object.defineProperty(it, 'body', { configurable: false, writable: true }),
    ],
    ['seals the request, and reads `body`', (request) => Object.seal(request).body],
  ])('the handler runs, and may replace the body, after a hook that %s', async (_, lock) => {
    hook = (request, error, next) => {
      lock(request);
      next(error);
    };
    const app = express().post('/', parserOf(true), (request, response) => {
      const isRight = BLOBS[4].equals(request.body.data);
      request.body = 'replaced';
      response.json([isRight, request.body]);
    });
    const answer = await exchange((await serve(app)).url, { body: LARGE });
    expect(answer.body).toBe('[true,"replaced"]');
  });

  test('a `body` that other code has defined for good is assigned as usual', async () => {
    hook = HOOKS['reads only the error'](() => {});
    const fixing = (request, _response, next) => {
      Object.defineProperty(request, 'body', { value: undefined, writable: true });
      next();
    };
    const parsers = Object.assign([fixing, parserOf(true)], { isAdapted: true });
    expect((await exchange(await start(parsers, () => {}), { body: LARGE })).body).toBe('true');
  });

  test.each([
    ['has only a getter', { get: () => ({ name: 'a', data: 'AQID' }), configurable: true }],
    ['is read-only', { value: { name: 'a', data: 'AQID' }, configurable: true }],
    ['is there for good', { value: undefined, writable: true, configurable: false }],
  ])(
    'where `verify` defines a `body` that %s, the answer is the usual one',
    async (_, property) => {
      hook = HOOKS['reads only the error'](() => {});
      const options = { verify: (request) => Object.defineProperty(request, 'body', property) };
      const statusWith = async (isAdapted) =>
        (await exchange(await start(parserOf(isAdapted, options), () => {}), { body: LARGE }))
          .status;
      expect(await statusWith(true)).toBe(await statusWith(false));
    },
  );

  test('once a hook has read a body, later ones are decoded only once', async () => {
    hook = HOOKS['reads the body'](() => {});
    const when = vi.fn(() => true);
    const url = await start(parserOf(true, { bytes: [{ path: 'data', when }] }), () => {});
    await exchange(url, { body: LARGE });
    when.mockClear();
    expect((await exchange(url, { body: LARGE })).body).toBe('true');
    expect(when).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['reads only the error', {}, [0, 0]],
    ['reads only the error', { verify() {} }, [0, 0]],
    ['reads the body', {}, [1, 1]],
  ])(
    'under a hook that %s, with %o, whole parses number %j',
    { tags: 'saves-memory' },
    async (kind, options, expected) => {
      hook = HOOKS[kind](() => {});
      const url = await start(parserOf(true, options), () => {});
      const parse = vi.spyOn(JSON, 'parse');
      onTestFinished(() => parse.mockRestore());
      for (const count of expected) {
        parse.mockClear();
        expect((await exchange(url, { body: LARGE })).body).toBe('true');
        expect(parse.mock.calls.filter(([text]) => text.length > 1e5)).toHaveLength(count);
      }
    },
  );
});
