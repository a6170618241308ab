// Express with `fastReplies` and without must give the same replies, and show other code the same values.
import compression from 'compression';
import session from 'express-session';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  anyValue,
  ARE_COPIED,
  LONG,
  SHORTEST,
  watchCopies,
  withAt,
} from '../support/samples/long-strings.js';
import { createWitness, installedWith } from '../support/servers/applications.js';
import { exchange, headerOf } from '../support/servers/client.js';
import { replyFor, wrongRepliesAt } from '../support/servers/crowd.js';
import { serve } from '../support/streams/transfers.js';

const GET = { method: 'GET', headers: {} };
const value = { name: 'é', data: LONG, raw: Buffer.of(1) };

const wrap = (owner, name, see) => {
  const inner = owner[name];
  owner[name] = function (...args) {
    return inner.apply(this, args.map(see));
  };
};
const wrapping =
  (name) =>
  (app, { see }) =>
    app.use((_, response, next) => (wrap(response, name, see), next()));
const setting =
  (...args) =>
  (app) =>
    app.set(...args);
const replying = (reply) => (app) => app.get('/', (_, response) => reply(response));

/** Each has whether the string is still copied, and what to do to the application before its route. */
const APPLICATIONS = {
  'nothing else': [true, () => {}],
  'json spaces': [true, setting('json spaces', 2)],
  'json escape': [
    true,
    (app) =>
      replying((to) => to.json(['<', LONG, withAt(LONG, 999, '&')]))(app.set('json escape', true)),
  ],
  'a replacer': [
    false,
    (app, { see }) =>
      app.set('json replacer', (key, member) => (key === 'data' ? see(member) : member)),
  ],
  'no ETag': [true, setting('etag', false)],
  'an ETag function that keeps the body': [
    true,
    (app, { see, keep }) => app.set('etag', (body) => `"${keep(see(body)).length}"`),
  ],
  compression: [true, (app) => app.use(compression())],
  'a cookie, and a header that is not ASCII': [
    true,
    replying((to) => to.cookie('a', 'b').set('X-Name', 'é').json(value)),
  ],
  'a session': [
    true,
    (app) => app.use(session({ secret: 'a', resave: false, saveUninitialized: false })),
  ],
  'a wrapper of response.json': [true, wrapping('json')],
  'a wrapper of response.send': [false, wrapping('send')],
  'a wrapper of response.end': [true, wrapping('end')],
  'a wrapper on app.response': [false, (app, { see }) => wrap(app.response, 'json', see)],
  'a wrapper that a tracer puts on express.response': [
    false,
    (_, { see }, express) => {
      const { json } = express.response;
      wrap(express.response, 'json', see);
      return () => (express.response.json = json);
    },
  ],
  'a router': [
    true,
    (app, _, express) => app.use(express.Router().get('/', (_, to) => to.json(value))),
  ],
  'a mounted application': [
    true,
    (app, _, express) =>
      app.use(
        express()
          .set('json spaces', 1)
          .get('/', (_, to) => to.json(value)),
      ),
  ],
  'a mounted application with its own json': [
    true,
    (app, { see }, express) => {
      const inner = express().get('/', (_, to) => to.json(value));
      inner.response.json = function (given) {
        return Object.getPrototypeOf(inner.response).json.call(this, { data: see(given) });
      };
      app.use(inner);
    },
  ],
  'send of an object': [true, replying((to) => to.send(value))],
  'a bare string': [true, replying((to) => to.json(LONG))],
  'a string that is too short': [false, replying((to) => to.json([LONG.slice(0, SHORTEST - 1)]))],
  'a type of its own': [true, replying((to) => to.type('application/hal+json').json(value))],
  'a type with parameters': [false, replying((to) => to.type('application/json; v=1').json(value))],
  'a 204': [true, replying((to) => to.status(204).json(value))],
  'a second reply': [
    true,
    (app, { see }) =>
      app.get('/', (_, to) => {
        see(to.json(value) === to);
        try {
          to.json(value);
        } catch ({ code }) {
          see(code);
        }
      }),
  ],
  'a cycle': [
    false,
    replying((to) => {
      const cycle = { data: LONG };
      cycle.self = [cycle];
      to.json(cycle);
    }),
  ],
  'a getter that changes the string': [
    false,
    replying((to) =>
      to.json({
        get a() {
          return (this.data = 'changed');
        },
        data: LONG,
      }),
    ),
  ],
  'a toJSON that changes the string': [
    false,
    replying((to) => {
      const changing = { a: { toJSON: () => (changing.data = 'changed') }, data: LONG };
      to.json(changing);
    }),
  ],
  'a list as the type': [
    false,
    replying((to) => to.setHeader('Content-Type', ['application/json']).json(value)),
  ],
  'a string beside a long list': [
    true,
    replying((to) => to.json({ list: Array(10_000).fill({ a: 1 }), data: LONG })),
  ],
  'a string at the end of a long list': [
    true,
    replying((to) => to.json([...Array(10_000).fill({ a: 1 }), { data: LONG }])),
  ],
};

describe.each(['express-oldest', 'express4', 'express'])('on %s', (name) => {
  const load = installedWith(name);
  const [express, { fastReplies, sendJson }] = [load('express'), load('sextet/express')];

  async function start(isFast, setUp) {
    const app = express().set('env', 'test');
    if (isFast) app.use(fastReplies());
    setUp(app);
    // eslint-disable-next-line no-unused-vars -- Express counts the parameters
    app.use((error, _request, response, _next) => response.status(500).end(`${error}`));
    return (await serve(app)).url;
  }

  async function run(isFast, setUp) {
    const witness = createWitness();
    let undo;
    const url = await start(isFast, (app) => {
      undo = setUp(app, witness, express);
      app.get('/', (_, response) => response.json(value));
    });
    const first = await exchange(url, GET);
    const others = [
      { method: 'HEAD' },
      { method: 'GET', headers: { 'accept-encoding': 'gzip' } },
      { method: 'GET', headers: { 'if-none-match': `${headerOf(first, 'etag')}` } },
    ];
    const answers = [first];
    for (const request of others) answers.push(await exchange(url, request));
    if (undo?.length === 0) undo();
    return { answers, ...witness.record() };
  }

  test.each(Object.entries(APPLICATIONS))('with %s', async (_, [isCopied, setUp]) => {
    const hasCopied = watchCopies();
    expect(await run(true, setUp)).toEqual(await run(false, setUp));
    expect(hasCopied()).toBe(isCopied && ARE_COPIED);
  });

  test('generated values', async () => {
    let [current, seen, copies] = [undefined, [], 0];
    const hasCopied = watchCopies();
    const route = replying((response) => response.json(current));
    const urls = [await start(true, route), await start(false, route)];
    const ask = async (url) => ((seen = []), [await exchange(url, GET), seen]);
    await fc.assert(
      fc.asyncProperty(
        anyValue((key) => seen.push(key)),
        async (generated) => {
          current = generated;
          expect(await ask(urls[0])).toEqual(await ask(urls[1]));
          copies += hasCopied();
        },
      ),
      { numRuns: 150, endOnFailure: true },
    );
    expect(copies > 30).toBe(ARE_COPIED);
  });

  test('no client gets the bytes of another', async () => {
    const url = await start(true, (app) =>
      app.get('/:id', ({ params }, to) => to.json(replyFor(+params.id))),
    );
    expect(await wrongRepliesAt(url)).toEqual([]);
  });

  test.each([true, false])(
    'sendJson copies a long string beside bytes, where fastReplies is %s',
    async (isFast) => {
      const [bytes, hasCopied] = [Buffer.alloc(9000, 251), watchCopies()];
      const ours = await exchange(
        await start(
          isFast,
          replying((to) => sendJson(to, [LONG, bytes])),
        ),
        GET,
      );
      expect(hasCopied()).toBe(ARE_COPIED);
      const usual = replying((to) => to.json([LONG, bytes.toString('base64')]));
      expect(ours).toEqual(await exchange(await start(false, usual), GET));
    },
  );

  test('a replaced JSON.stringify is shown no marker', async () => {
    const url = await start(
      true,
      replying((response) => response.json(value)),
    );
    const stringify = vi.spyOn(JSON, 'stringify');
    onTestFinished(() => stringify.mockRestore());
    await exchange(url, GET);
    expect(stringify.mock.calls.some(([given]) => given === value)).toBe(true);
  });

  test('a route with a huge object lists its keys only now and then', async () => {
    const huge = Object.fromEntries(Array.from({ length: 5000 }, (_, id) => [`key ${id}`, id]));
    const url = await start(
      true,
      replying((response) => response.json(huge)),
    );
    const { keys } = Object;
    let listings = 0;
    Object.keys = (object) => ((listings += object === huge), keys(object));
    onTestFinished(() => (Object.keys = keys));
    for (let count = 0; count < 20; count++) await exchange(url, GET);
    expect(listings).toBe(ARE_COPIED ? 1 : 0);
  });

  test('giving `use` the function itself is an error, and not a request that hangs', () => {
    expect(() => fastReplies({}, {}, () => {})).toThrow('Write app.use(fastReplies())');
  });
});
