// A case for each thing that the log can say. `lines` leave out the codec.
import { createWriteStream } from 'node:fs';
import { createServer, IncomingMessage, request as openRequest } from 'node:http';
import { devNull } from 'node:os';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import compression from 'compression';
import express from 'express';
import Fastify from 'fastify';
import getRawBody4 from 'raw-body4';
import { standard } from 'sextet';
import * as adapter from 'sextet/express';
import sextet from 'sextet/fastify';
import { decodeJson, encodeJson, jsonResponse, readJson, writeJson } from 'sextet/json';
import { loadWithHook, loadWithReader } from '../support/servers/body-parser-hook.js';
import { JSON_HEADERS } from '../support/servers/client.js';
import {
  BASE64,
  expressScans,
  expressTexts,
  fastifyScans,
  fastifyTexts,
  LARGE,
  post,
  previewOf,
  scanOf,
  schemaOf,
  SMALL,
} from '../support/servers/scans.js';

const { json, sendJson } = adapter;
const bytes = ['content'];
const SHORT_STRINGS = Buffer.from(JSON.stringify({ secret: Array(57_141).fill('QUJD') }));

const BYTES = '400 KB: as bytes';
const REUSED = `${BYTES}, in reused memory`;
const strings = (reason, size = '400 KB') => `${size}: as strings, because ${reason}`;
const inNewMemory = (reason) => `${BYTES}, in new memory, because ${reason}`;
const [TINY_IN, TINY_OUT] = ['it is small', 'its binary fields are small or absent'].map((reason) =>
  strings(reason, '26 B'),
);
const OTHER_DESTINATION = 'the destination is no plain socket, file or HTTP/1 message';

const call = (line, run) => ({ lines: [line], run });
const decoded = (body, options = { bytes }) => Object.keys(decodeJson(body, options));
const failureOf = async (run) => run().then(JSON.stringify, ({ message }) => message);

/** Counts every look at `value`. */
function watched(value, looks) {
  const note = (trap) => (target, key) => (
    looks.push(`${trap} ${String(key)}`),
    Reflect[trap](target, key)
  );
  const traps = ['get', 'has', 'getOwnPropertyDescriptor', 'ownKeys'];
  return new Proxy(value, Object.fromEntries(traps.map((trap) => [trap, note(trap)])));
}

const CALLS = {
  'encodeJson, small': call(
    `out encodeJson, ${TINY_OUT}`,
    () => `${encodeJson({ content: SMALL })}`,
  ),
  'jsonResponse, small': call(`out jsonResponse, ${TINY_OUT}`, () =>
    jsonResponse({ content: SMALL }).text(),
  ),
  'jsonResponse of a stream': call(
    `out jsonResponse, ${inNewMemory('the caller keeps the result')}`,
    async () => (await jsonResponse({ content: Readable.from([LARGE]) }).text()).length,
  ),
  'writeJson to a file': call(`out writeJson, ${REUSED}`, () =>
    writeJson(createWriteStream(devNull), [LARGE]),
  ),
  'writeJson to a PassThrough': call(`out writeJson, ${inNewMemory(OTHER_DESTINATION)}`, () =>
    writeJson(new PassThrough().resume(), [LARGE]),
  ),
  'writeJson to a web stream': call(`out writeJson, ${inNewMemory(OTHER_DESTINATION)}`, () =>
    writeJson(new WritableStream(), [LARGE]),
  ),
  'writeJson to a request that has yet to connect': call(
    'out writeJson, 4,000 KB: as bytes, partly in new memory, because the message has no plain socket',
    async () => {
      const server = createServer((request, response) =>
        request.resume().on('end', () => response.end()),
      );
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      const { port } = server.address();
      const request = openRequest({ host: '127.0.0.1', port, method: 'POST', agent: false });
      await writeJson(
        request.on('response', (answer) => answer.resume()),
        Array(10).fill(LARGE),
      );
      await new Promise((resolve) => server.close(resolve));
    },
  ),
  'writeJson, aborted': call('out writeJson, size unknown: failed', () =>
    failureOf(() =>
      writeJson(new PassThrough(), [LARGE], { signal: AbortSignal.abort(new Error('secret')) }),
    ),
  ),
  'getters and traps': {
    lines: [`out writeJson, ${inNewMemory(OTHER_DESTINATION)}`, `in readJson, ${BYTES}`],
    async run() {
      const looks = [];
      const spied = (stream) => {
        for (const key of ['req', 'route', 'method', 'baseUrl'])
          Object.defineProperty(stream, key, { get: () => void looks.push(key) });
        return stream;
      };
      await writeJson(spied(new PassThrough().resume()), watched({ content: LARGE }, looks));
      await readJson(spied(Readable.from([Buffer.from(scanOf(LARGE))])), watched({ bytes }, looks));
      return looks;
    },
  },
  'decodeJson, large': call(`in decodeJson, ${BYTES}`, () => decoded(Buffer.from(scanOf(LARGE)))),
  'decodeJson, small': call(`in decodeJson, ${TINY_IN}`, () => decoded(Buffer.from(scanOf(SMALL)))),
  'decodeJson of a string': call(`in decodeJson, ${strings('it was given as a string')}`, () =>
    decoded(scanOf(LARGE)),
  ),
  'decodeJson with no path': call(`in decodeJson, ${strings('no path is named')}`, () =>
    decoded(Buffer.from(scanOf(LARGE)), {}),
  ),
  'decodeJson of UTF-16': call(`in decodeJson, ${strings('its charset is not UTF-8')}`, () =>
    decoded(Buffer.from(`\ufeff${scanOf(LARGE)}`, 'utf16le')),
  ),
  'decodeJson of short strings': call(
    `in decodeJson, ${strings('it has no long Base64 field')}`,
    () => decoded(SHORT_STRINGS, { bytes: ['secret.*'] }),
  ),
  'decodeJson of damage': call('in decodeJson, 21 B: failed', () =>
    failureOf(async () => decoded('{"content":"secret%"}')),
  ),
  'a misspelt path': call(
    `in decodeJson, ${strings('it has no long Base64 field')}; the bytes path "contents" matched nothing`,
    () => decoded(Buffer.from(scanOf(LARGE)), { bytes: ['contents'] }),
  ),
  'paths that overlap, meet null, or match nothing': call(
    `in decodeJson, ${BYTES}; the dataUrls path "*.url" matched nothing`,
    () =>
      decoded(Buffer.from(scanOf(LARGE).replace('{', '{"none":null,')), {
        bytes: ['content', '**.content', 'none'],
        dataUrls: ['*.url'],
      }),
  ),
  'a when that takes its field': call(`in decodeJson, ${BYTES}`, () =>
    decoded(Buffer.from(scanOf(LARGE)), { bytes: [{ path: '*', when: () => true }] }),
  ),
  'a when that turns it down': call(
    `in decodeJson, ${strings('it has no long Base64 field')}`,
    () => decoded(Buffer.from(scanOf(LARGE)), { bytes: [{ path: '*', when: () => false }] }),
  ),
  'readJson to a file': call(`in readJson, ${REUSED}`, () =>
    readJson(new Blob([scanOf(LARGE)]), { bytes, sink: () => createWriteStream(devNull) }),
  ),
  'readJson over its limit': call('in readJson, size unknown: failed', () =>
    failureOf(() => readJson(new Blob([scanOf(LARGE)]), { limit: 9 })),
  ),
};

const linesOn = (route, read, written) =>
  [read && `in POST ${route}, ${read}`, written && `out POST ${route}, ${written}`].filter(Boolean);

const onExpress = (read, written, application, request) => ({
  lines: linesOn('/scans/:id', read, written),
  run: () => post(expressScans(express, adapter, application), request),
});

const wrapping = (name) => (app) => {
  const own = app.response[name];
  app.response[name] = function (...args) {
    return own.apply(this, args);
  };
};
const REPLACED = strings('response.json or response.send was replaced');
const withType = (type, body) => ({ headers: { 'content-type': type }, body });
const wholeBody = { body: JSON.stringify(LARGE.toString('base64')) };
const withLatin1 = { body: Buffer.from(scanOf(LARGE).replace('{', '{"secret":"\xe9",'), 'latin1') };
const ESCAPING = standard.with({
  alphabet: 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789<>',
});

const EXPRESS = {
  small: onExpress(TINY_IN, TINY_OUT, {}, { body: scanOf(SMALL) }),
  gzip: onExpress(
    BYTES,
    REUSED,
    {},
    { headers: { ...JSON_HEADERS, 'content-encoding': 'gzip' }, body: gzipSync(scanOf(LARGE)) },
  ),
  'a reviver': onExpress(strings('the parser has a reviver'), REUSED, {
    options: { reviver: (_, value) => value },
  }),
  'another charset': onExpress(
    strings('its charset is not UTF-8', '800 KB'),
    REUSED,
    {},
    withType('application/json; charset=utf-16le', Buffer.from(scanOf(LARGE), 'utf16le')),
  ),
  'malformed UTF-8': onExpress(
    strings('it has a flaw for the framework to judge'),
    REUSED,
    {},
    withLatin1,
  ),
  'a whole body': onExpress(
    strings('the whole body may be one field'),
    REUSED,
    { options: { bytes: [[]], strict: false }, reply: sendJson },
    wholeBody,
  ),
  'an earlier parser': onExpress(strings('an earlier parser read it'), REUSED, {
    setUp: (app) => app.use(express.json({ limit: '9mb' })),
  }),
  'a hook on body-parser': {
    lines: linesOn(
      '/scans/:id',
      strings('other code reads the body as body-parser finishes'),
      REUSED,
    ),
    run() {
      const hooked = loadWithHook('express', (request, _error, next) => request.body && next());
      return post(expressScans(hooked.express, hooked.adapter));
    },
  },
  'a reader that makes no copy': {
    lines: linesOn('/scans/:id', strings('body-parser has made no copy of it'), REUSED),
    run() {
      const loaded = loadWithReader('express', getRawBody4);
      const inOneChunk = async (request, _response, next) => {
        const whole = await buffer(request);
        const { method, url, headers, res, socket } = request;
        const mock = Object.assign(new IncomingMessage(socket), { method, url, headers });
        mock.push(whole);
        mock.push(null);
        // Express makes the mock the response's request, and Node must find its own there at the end.
        res.prependListener('finish', () => (res.req = request));
        expressScans(loaded.express, loaded.adapter)(mock, res, next);
      };
      return post(express().use(inOneChunk));
    },
  },
  'a misspelt path': onExpress(`${BYTES}; the bytes path "contents" matched nothing`, REUSED, {
    options: { bytes: ['content', 'contents'] },
  }),
  'a body over the limit': onExpress('400 KB: failed', undefined, { options: { limit: 9 } }),
  'a body of another type': onExpress(
    undefined,
    undefined,
    { reply: (response) => response.end() },
    withType('text/plain', 'secret'),
  ),
  'a replacer': onExpress(BYTES, strings('the application has a json replacer'), {
    setUp: (app) => app.set('json replacer', (_, value) => value),
  }),
  'a replaced json': onExpress(BYTES, REPLACED, { setUp: wrapping('json') }),
  'a replaced send': onExpress(BYTES, REPLACED, { setUp: wrapping('send') }),
  'an Express that is not recognised': onExpress(
    BYTES,
    strings("Express's json or send was not recognised"),
    {
      reply(response, body) {
        const { json, send } = express.response;
        const methods = {
          ...Object.getOwnPropertyDescriptors(express.response),
          json: {
            value(value) {
              return json.call(this, value);
            },
          },
          send: { value: send },
        };
        const other = Object.create(Object.getPrototypeOf(express.response), {
          ...methods,
          app: { value: response.app },
        });
        return sendJson(Object.setPrototypeOf(response, other), previewOf(body));
      },
    },
  ),
  'a type with parameters': onExpress(BYTES, strings('its Content-Type has parameters'), {
    reply: (response, body) =>
      sendJson(response.type('application/json; a=secret'), previewOf(body)),
  }),
  'json escape': onExpress(BYTES, strings("json escape changes the scheme's alphabet"), {
    setUp: (app) => app.enable('json escape'),
    reply: (response, body) => sendJson(response, previewOf(body), { scheme: ESCAPING }),
  }),
  'an ETag function': onExpress(BYTES, inNewMemory("the ETag function is not Express's own"), {
    setUp: (app) => app.set('etag', () => '"secret"'),
  }),
  compression: onExpress(BYTES, inNewMemory("the message's write or end was replaced"), {
    setUp: (app) => app.use(compression()),
  }),
  'a replaced end': onExpress(BYTES, inNewMemory("the message's write or end was replaced"), {
    setUp: wrapping('end'),
  }),
  'a Blob': onExpress(BYTES, REUSED, {
    reply: (response, { content }) => sendJson(response, [new Blob([content])]),
  }),
  'a huge reply': onExpress(
    BYTES,
    '68,001 KB: as bytes, in new memory, because it is too large to keep',
    {
      setUp: (app) => app.disable('etag'),
      reply: (response) => sendJson(response.status(204), Array(170).fill(LARGE)),
    },
  ),
  'a mock': call(
    `out sendJson, ${strings('response.json or response.send was replaced', 'size unknown')}`,
    async () => {
      const looks = [];
      await sendJson(watched({ json() {} }, looks), { content: LARGE });
      return looks;
    },
  ),
  'a router': {
    lines: linesOn('.../:id', BYTES, REUSED),
    run() {
      const router = express
        .Router()
        .post('/:id', json({ bytes, limit: '9mb' }), ({ body }, response) =>
          sendJson(response, body),
        );
      return post(express().use('/:user', router), { path: '/secret/secret' });
    },
  },
  'readJson and writeJson': {
    lines: linesOn('/scans/:id', BYTES, REUSED),
    run: () =>
      post(
        express().post('/scans/:id', async (request, response) =>
          writeJson(response, await readJson(request, { bytes })),
        ),
      ),
  },
};

const onFastify = (read, written, application, request) => ({
  lines: linesOn('/scans/:id', read, written),
  run: async () => post(await fastifyScans(Fastify, sextet, application), request),
});

const replying = (prepare) => ({
  route: { handler: async ({ body }, reply) => (prepare(reply), previewOf(body)) },
});
const OTHER_SERIALIZER = strings("the serialiser is not Fastify's own");
const UNRECOGNISED = strings("Fastify's internals were not recognised");

function privateKeyOf(owner, description) {
  return Object.getOwnPropertySymbols(owner).find((key) => key.description === description);
}

const LEFT_OUT = 'the routes option left the route out';
const leavingOut = (application) => ({ options: { routes: () => false }, ...application });

const FASTIFY = {
  'a route that is left out': onFastify(
    strings(LEFT_OUT),
    strings(LEFT_OUT, '19 B'),
    leavingOut({ route: { handler: async () => ({ preview: Buffer.from('bytes') }) } }),
  ),
  'such a route, whose answer has no schema': onFastify(
    strings(LEFT_OUT),
    undefined,
    leavingOut(replying((reply) => reply.code(201))),
  ),
  'such a route with no field': onFastify(
    undefined,
    undefined,
    leavingOut({ route: { schema: schemaOf({ type: 'string' }) } }),
  ),
  'such a route, which a second registration takes': onFastify(
    BYTES,
    REUSED,
    leavingOut({ setUp: (app) => app.register(sextet) }),
  ),
  small: onFastify(TINY_IN, TINY_OUT, {}, { body: scanOf(SMALL) }),
  'no long field': onFastify(
    strings('it has no long Base64 field'),
    strings('its binary fields are small or absent', '2 B'),
    {},
    { body: SHORT_STRINGS },
  ),
  'bad JSON': onFastify(
    strings('it has a flaw for the framework to judge'),
    undefined,
    {},
    { body: `${scanOf(LARGE)}}` },
  ),
  'a whole body': onFastify(
    strings('the whole body may be one field'),
    undefined,
    { route: { schema: { body: BASE64 }, handler: async () => 'none' } },
    wholeBody,
  ),
  'a parser': onFastify(strings("the parser is not Fastify's own for JSON"), REUSED, {
    setUp: (app) =>
      app.addContentTypeParser('application/json', { parseAs: 'string' }, async (_, text) =>
        JSON.parse(text),
      ),
  }),
  'a stream from a hook': onFastify(
    strings("a hook replaces or listens to the request's stream"),
    REUSED,
    {
      route: { preParsing: async (_request, _reply, payload) => payload.pipe(new PassThrough()) },
    },
  ),
  'a later preParsing hook': onFastify(
    strings("a preParsing hook runs after the plugin's"),
    REUSED,
    {
      setUp: (app) =>
        app.addHook(
          'onRoute',
          (route) => void app.after(() => route.preParsing.push(async () => {})),
        ),
    },
  ),
  'a serialiser compiler': onFastify(BYTES, OTHER_SERIALIZER, {
    route: { serializerCompiler: () => JSON.stringify },
  }),
  "the application's compiler": onFastify(BYTES, OTHER_SERIALIZER, {
    setUp: (app) => app.setSerializerCompiler(() => JSON.stringify),
  }),
  'a reply serialiser': onFastify(BYTES, OTHER_SERIALIZER, {
    setUp: (app) => app.setReplySerializer((value) => JSON.stringify(value)),
  }),
  'reply.serialize': onFastify(
    BYTES,
    strings('it is an error, or other code called the serialiser'),
    {
      route: { handler: async ({ body }, reply) => reply.serialize(previewOf(body)) },
    },
  ),
  'a validated field': onFastify(BYTES, strings('the serialiser validates the text'), {
    route: {
      schema: schemaOf(BASE64, { anyOf: [{ ...BASE64, maxLength: 9e6 }, { type: 'null' }] }),
    },
  }),
  'a trailer': onFastify(
    BYTES,
    strings('the reply has a trailer'),
    replying((reply) => reply.trailer('a', async () => 'secret')),
  ),
  'an onSend hook': onFastify(
    BYTES,
    '1,600 KB: as bytes, in new memory, because the route has an onSend hook',
    {
      route: {
        onSend: async () => {},
        handler: async () => ({ preview: Buffer.alloc(1_200_000) }),
      },
    },
  ),
  'a compiler that is not recognised': onFastify(BYTES, UNRECOGNISED, {
    setUp(app) {
      const controller = app[privateKeyOf(app, 'fastify.schemaController')];
      const own = controller.getSerializerBuilder.bind(controller);
      controller.getSerializerBuilder = () => (schemas, options) => own()(schemas, options);
    },
  }),
};

const TEXT = LARGE.toString('base64');
const NONE_FOUND = strings('no long string was found in it');

const withExpress = (written, application) => ({
  lines: linesOn('/scans/:id', undefined, written),
  run: () => post(expressTexts(express, adapter, application)),
});
const withFastify = (written, application) => ({
  lines: linesOn('/scans/:id', undefined, written),
  run: async () => post(await fastifyTexts(Fastify, sextet, application)),
});

const FAST_REPLIES = {
  Express: withExpress(REUSED),
  Fastify: withFastify(REUSED),
  'Express, small': withExpress(undefined, { value: 1 }),
  'Fastify, small': withFastify(undefined, { value: [] }),
  'Express, prose': withExpress(NONE_FOUND, { value: [`\n${TEXT}`] }),
  'Fastify, prose': withFastify(NONE_FOUND, { value: [`\n${TEXT}`] }),
  'a late escape': withExpress(strings('its long string needs escapes'), { value: [`${TEXT}\n`] }),
  'a replaced send': withExpress(REPLACED, { setUp: wrapping('send') }),
  'a long list': {
    lines: [NONE_FOUND, strings("the route's last reply took long to search")].flatMap((written) =>
      linesOn('/scans/:id', undefined, written),
    ),
    async run() {
      const app = expressTexts(express, adapter, { value: Array(57_143).fill('QUJD') });
      return [await post(app), await post(app)];
    },
  },
  'a replaced JSON.stringify': {
    lines: linesOn('/scans/:id', undefined, strings('JSON.stringify was replaced')),
    run() {
      const { stringify } = JSON;
      JSON.stringify = (...args) => stringify(...args);
      return post(expressTexts(express, adapter)).finally(() => (JSON.stringify = stringify));
    },
  },
  'a 204': withFastify(undefined, {
    route: { handler: async (_, reply) => (reply.code(204), []) },
  }),
  'a string that the schema leaves out': withFastify(undefined, {
    route: { schema: { response: { 200: { type: 'object' } } } },
  }),
  'a string that is not escaped': withFastify(
    strings('its schema may validate or convert the string'),
    {
      route: { schema: schemaOf({}, { type: 'string', format: 'unsafe' }) },
    },
  ),
  'a list of types': withExpress(strings('its Content-Type is a list'), {
    setUp: (app) =>
      app.use((_, response, next) => (response.setHeader('Content-Type', ['a/b']), next())),
  }),
  'a header that is no string': withFastify(strings('a header is not ASCII'), {
    route: { preHandler: async (_, reply) => void reply.header('x-name', new URL('a:b')) },
  }),
  'a header': withFastify(strings('a header is not ASCII'), {
    route: { preHandler: async (_, reply) => void reply.header('x-name', 'é') },
  }),
  'an onSend hook that passes the body on': withFastify(REUSED, {
    route: { onSend: async () => {} },
  }),
  'one that replaces it': withFastify(strings('an onSend hook replaced the body'), {
    route: { onSend: async () => '1' },
  }),
};

const named = (prefix, cases) =>
  Object.entries(cases).map(([name, each]) => [`${prefix}: ${name}`, each]);

export const CASES = Object.fromEntries([
  ...Object.entries(CALLS),
  ...named('Express', EXPRESS),
  ...named('Fastify', FASTIFY),
  ...named('fastReplies', FAST_REPLIES),
]);
