// Set-ups that are right, and mistakes. Each mistake loads the package anew, which forgets its warnings.
import { createRequire } from 'node:module';
import { FASTIFIES, schemaOf } from '../support/servers/scans.js';

const require = createRequire(import.meta.url);

function fresh(entry) {
  for (const path of Object.keys(require.cache)) {
    if (/[\\/]dist[\\/][^\\/]*\.cjs$/.test(path) && !path.includes('node_modules'))
      delete require.cache[path];
  }
  return require(entry === '.' ? 'sextet' : `sextet/${entry}`);
}

/** Each is done twice, and `warning` is to be given once. */
const twice = (entry, use, warning) => ({
  warning,
  async run() {
    const loaded = fresh(entry);
    await use(loaded);
    await use(loaded);
  },
});

const withPaths = (options, warning) =>
  twice('json', ({ decodeJson }) => decodeJson('{}', options), warning);
const withSink = (options, warning) =>
  twice('json', ({ readJson }) => readJson(new Blob(['null']), { ...options, sink() {} }), warning);
const withOptions = (options, warning) => twice('express', ({ json }) => json(options), warning);

const URL_BODY = '["data:a/b;base64,aGk="]';
const AS_OBJECT = /SEXTET_DATA_URL_AS_OBJECT.*asDataUrls: true/;
const writingBack = (change, options, warning) =>
  twice(
    'json',
    ({ decodeJson, encodeJson }) =>
      encodeJson(decodeJson(URL_BODY, { dataUrls: ['*'] }).map(change), options),
    warning,
  );
const withUrlArgument = (argument, warning) =>
  twice('.', ({ fromDataUrl }) => fromDataUrl('data:,', argument), warning);

const when = () => true;
const UNUSED_SINK = /SEXTET_UNUSED_SINK.*bytes: \['content'\]/;
const EARLY = /SEXTET_ROUTE_BEFORE_PLUGIN.*POST \/v2\/scans .*await app\.register\(sextet\)/;

const declare = (app, url = '/v2/scans', schema = schemaOf()) =>
  app.post(url, { schema }, async () => ({}));

const onFastify = (name, build, warning) =>
  twice(
    'fastify',
    async (sextet) => {
      const app = require(name)();
      await build(app, sextet);
      for (const url of ['/v2/scans', '/v2/scans/', '/nowhere']) {
        const { statusCode } = await app.inject({ method: 'POST', url, payload: {} });
        if (statusCode === 500) throw new Error('The request failed');
      }
    },
    warning,
  );

const unawaited = (options, schema) => (app, sextet) => {
  app.register(sextet, options);
  declare(app, undefined, schema);
};

export const CASES = {
  "Buffer's arguments, to two methods": twice(
    '.',
    ({ encode, decode }) => decode(encode('a', 'base64url'), { maxBytes: 1 }),
    /SEXTET_IGNORED_ARGUMENT.*Write url\.encode\(data\)/,
  ),
  'a method as a callback': twice('.', ({ encode }) => ['a', 'b'].map(encode)),

  "a scheme's option, to fromDataUrl": withUrlArgument(
    { maxBytes: 1 },
    /SEXTET_IGNORED_ARGUMENT.*{ scheme: /,
  ),
  'a flag, to fromDataUrl': withUrlArgument({ strict: true }, /SEXTET_IGNORED_ARGUMENT/),
  'an index, to fromDataUrl': withUrlArgument(0),
  "a library's context, to fromDataUrl": withUrlArgument({ value: '', issues: [] }),

  'a URL that is written back': writingBack((url) => url, {}, AS_OBJECT),
  'one that is written as a URL': writingBack((url) => url, { asDataUrls: true }),
  'one that is wanted as an object': writingBack((url) => url, { asDataUrls: false }),
  'one whose bytes alone are written': writingBack(({ data }) => data),
  'one that has been made into a record': writingBack((url) => Object.assign(url, { id: 1 })),
  "a look-alike of the program's own": writingBack(({ data }) => ({ mediaType: 'a/b', data })),

  'a large call with no addon': {
    warning: /SEXTET_NO_ADDON.*did not load: It is missing/,
    run() {
      const loader = require.cache[require.resolve('node-gyp-build')];
      const { exports } = loader;
      const addon = require.resolve('../../addon.cjs');
      const cached = require.cache[addon];
      delete require.cache[addon];
      loader.exports = () => {
        throw new Error('It is missing');
      };
      const { encode } = fresh('.');
      [loader.exports, require.cache[addon]] = [exports, cached];
      for (const size of [1e6, 2e6]) encode(Buffer.alloc(size));
    },
  },

  'an index in brackets': withPaths(
    { bytes: ['data[0].b64_json'] },
    /SEXTET_INDEX_IN_BRACKETS.*Write "data\.0\.b64_json"/,
  ),
  'indexes at the start, with a when': withPaths(
    { dataUrls: [{ path: '[0][12].a', when }] },
    /Write "0\.12\.a"/,
  ),
  'an index in brackets, in Express': withOptions({ bytes: ['a[1]'] }, /Write "a\.1"/),
  'right paths': withPaths({ bytes: ['data.0.b64_json', ['data[0]'], 'a[b]'] }),

  'a misspelt option': withOptions(
    { byte: ['content'] },
    /SEXTET_UNKNOWN_OPTION.*"byte".*Options: bytes, .*limit/,
  ),
  "readJson's option": withOptions({ sink() {} }, /SEXTET_UNKNOWN_OPTION.*"sink".*call readJson/),
  'every right option': withOptions({
    ...{ bytes: [], dataUrls: [], scheme: undefined, sink: undefined, defaultCharset: 'utf-8' },
    ...{ inflate: false, limit: 9, reviver: when, strict: false, type: '*/*', verify: when },
  }),

  'a sink with no path': withSink({}, UNUSED_SINK),
  'a sink with dataUrls': withSink({ dataUrls: ['**.a'] }, UNUSED_SINK),
  'a sink with a when': withSink({ bytes: [{ path: 'a', when }] }, UNUSED_SINK),
  'a sink whose path a when covers': withSink(
    { bytes: ['a.*', { path: '**', when }] },
    UNUSED_SINK,
  ),
  'a sink that a path reaches': withSink({ bytes: ['a.*.0', { path: 'a.b.0', when }] }),
  'a sink for the whole body': withSink({ bytes: [[]] }),

  ...Object.fromEntries(
    FASTIFIES.map((name) => [`${name}, not awaited`, onFastify(name, unawaited(), EARLY)]),
  ),
  "a reply's field alone": onFastify(
    'fastify',
    unawaited({}, { response: schemaOf().response }),
    EARLY,
  ),
  'an earlier plugin, whose route is wanted': onFastify(
    'fastify',
    (app, sextet) => {
      app.register(async (inner) => declare(inner, '/scans'), { prefix: '/v2' });
      app.register(sextet, {
        routes: ({ prefix, routePath }) => prefix === '/v2' && routePath === '/scans',
      });
    },
    EARLY,
  ),
  'an early route with no field': onFastify('fastify', unawaited({}, schemaOf({ type: 'string' }))),
  'an early route that is turned down': onFastify(
    'fastify',
    unawaited({ routes: ({ url }) => url === '/v3' }),
  ),
  'an early route on which routes throws': onFastify(
    'fastify',
    unawaited({ routes: ({ own }) => own.isWanted }),
  ),
  'not awaited, with the routes in a later plugin': onFastify('fastify', (app, sextet) => {
    app.get('/health', async () => 'ok').register(sextet);
    app.register(async (inner) => declare(inner, '/'), { prefix: '/v2/scans' });
  }),
  'awaited twice, around a route that the first took': onFastify('fastify', async (app, sextet) => {
    await app.register(sextet);
    await declare(app).register(sextet);
  }),
  'turned down by an option that only onRoute is given': onFastify(
    'fastify',
    async (app, sextet) => {
      await app
        .get('/health', async () => 'ok')
        .register(sextet, { routes: ({ isOld }) => !isOld });
      app.post('/v2/scans', { schema: schemaOf(), isOld: true }, async () => ({}));
    },
  ),
};
