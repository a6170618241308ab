// Bodies built to be costly, each read one way in a process of its own, by a test or by the benchmark:
//   shapes.js SHAPE WAY TIMES [usual]
// It prints the outcome, the time and the peak memory as JSON. `usual` leaves sextet out of that way, for
// `JSON.parse` and `Buffer.from`. With no argument, it prints the shapes and the ways of each.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { decodeJson, readJson } from 'sextet/json';
import { peakMebibytes } from '../processes/peak.js';

const field = { type: 'string', contentEncoding: 'base64' };
const when = (path, answer) => [{ path, when: () => answer }];
const range = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join();
const list = (item) => (count) => `[${`${item},`.repeat(count - 1)}${item}]`;
const nest = (open, close) => (count) => `${open.repeat(count)}null${close.repeat(count)}`;
const LONG = 'AQID'.repeat(300);

/** A usual count of fields or levels, the body of that many, the options, and a schema if there is one. */
const SHAPES = {
  'short fields': [50_000, list('"AQID"'), { bytes: ['a.*'] }, { items: field }],
  'bad fields': [50_000, list('"!"'), { bytes: ['a.*'] }, { items: field }],
  'bad fields after a when': [50_000, list('"!"'), { bytes: [...when('a.0', false), 'a.*'] }],
  'long bad fields': [1000, list(`"!${LONG}"`), { bytes: ['a.*'] }, { items: field }],
  'long fields': [1000, list(`"${LONG}"`), { bytes: ['a.*'] }, { items: field }],
  'wrong types after a when': [
    50_000,
    (n) => `["",${list(1)(n).slice(1)}`,
    { bytes: [...when('a.0', false), 'a.*'] },
  ],
  'a when that accepts': [50_000, list('"AQID"'), { bytes: when('a.*', true) }],
  'a when that declines': [50_000, list('"AQID"'), { bytes: when('**', false) }],
  'long fields with a when': [1000, list(`{"b":"${LONG}"}`), { bytes: when('a.*.b', true) }],
  'a long field among numbers': [
    100_000,
    (n) => `["${LONG}",${list(0)(n).slice(1)}`,
    { bytes: when('a.*', true) },
  ],
  'escaped fields': [50_000, list('"\\u0041Q\\/D"'), { bytes: ['a.*'] }, { items: field }],
  'many keys': [
    20_000,
    (n) => `{${range(n, (index) => `"k${index}":"AQID"`)}}`,
    { bytes: ['a.*'] },
    { additionalProperties: field },
  ],
  'escaped keys': [50_000, list('{"\\u0062":"AQID"}'), { bytes: ['a.*.b'] }],
  'a repeated key': [
    50_000,
    (n) => `{${'"b":"!",'.repeat(n)}"b":"AQID"}`,
    { bytes: ['a.b'] },
    { properties: { b: field } },
  ],
  'data: URLs': [20_000, list('"data:image/png;base64,AQID"'), { dataUrls: ['a.*'] }],
  'data: URLs that all differ': [
    20_000,
    (n) => `[${range(n, (index) => `"data:A/b;c=${index},%41"`)}]`,
    { dataUrls: ['a.*'] },
  ],
  'no data: URLs': [50_000, list('"AQID"'), { dataUrls: ['a.*'] }],
  'nested arrays': [50_000, nest('[', ',0]'), { bytes: ['**.b'] }],
  'a field at each level': [20_000, nest('{"b":"AQID","c":', '}'), { bytes: ['**.b'] }],
  'a when at each level': [20_000, nest('{"b":"AQID","c":', '}'), { bytes: when('**.b', true) }],
  'many fields, deep down': [
    50_000,
    (n) => `${'['.repeat(990)}${list('"AQID"')(n)}${']'.repeat(990)}`,
    { bytes: [`a${'.0'.repeat(990)}.*`] },
  ],
  'bad JSON at the end': [50_000, (n) => `${list('"AQID"')(n)},`, { bytes: ['a.*'] }],
};

/** Without recursion, since the body may be deep. */
function decodeEvery(body) {
  for (const holders = [{ body }]; holders.length > 0;) {
    const holder = holders.pop();
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const item = holder[key];
      if (typeof item === 'string') holder[key] = Buffer.from(item, 'base64');
      else if (typeof item === 'object' && item !== null) holders.push(item);
    }
  }
  return body;
}

function chunksOf(body) {
  const starts = Array.from({ length: Math.ceil(body.length / 65536) }, (_, at) => at * 65536);
  return Readable.from(starts.map((start) => body.subarray(start, start + 65536)));
}

async function clientOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const headers = { 'content-type': 'application/json' };
  return async (body) => {
    const sent = request({
      host: '127.0.0.1',
      port: server.address().port,
      method: 'POST',
      headers,
    });
    const [response] = await once(sent.end(body), 'response');
    await buffer(response);
    if (response.statusCode !== 200) throw { name: response.statusCode };
  };
}

const byEngine = (body) => decodeEvery(JSON.parse(body));
const streamed = (more) => (options, isUsual) => async (body) =>
  isUsual
    ? byEngine(await buffer(chunksOf(body)))
    : readJson(chunksOf(body), { ...options, ...more });

const WAYS = {
  decodeJson: (options, isUsual) => (isUsual ? byEngine : (body) => decodeJson(body, options)),
  readJson: streamed({}),
  'a sink': streamed({ sink: () => undefined }),
  async Express(options, isUsual) {
    const [{ default: express }, { json }] = [
      await import('express'),
      await import('sextet/express'),
    ];
    const parser = isUsual ? express.json({ limit: 1e8 }) : json({ ...options, limit: 1e8 });
    const handler = ({ body }, response) => (isUsual && decodeEvery(body), response.end());
    return clientOf(createServer(express().set('env', 'test').use(parser, handler)));
  },
  async Fastify(_, isUsual, a) {
    const app = (await import('fastify')).default({
      bodyLimit: 1e8,
      ajv: { customOptions: { strict: false } },
    });
    if (!isUsual) await app.register(import('sextet/fastify'));
    const schema = { body: { properties: { a } } };
    app.post('/', { schema }, ({ body }) => (isUsual && decodeEvery(body), ''));
    await app.ready();
    return clientOf(app.server);
  },
};

const [shape, way, times, usual] = process.argv.slice(2);
if (shape === undefined) {
  const waysOf = ([, , , schema]) =>
    Object.keys(WAYS).filter((name) => schema || name !== 'Fastify');
  console.log(JSON.stringify(Object.entries(SHAPES).map(([name, each]) => [name, waysOf(each)])));
} else {
  const [count, jsonOf, options, schema] = SHAPES[shape];
  // A long string first, so that the body is scanned and not handed to the engine whole.
  const bodyOf = (size) => Buffer.from(`{"z":"${'A'.repeat(200_000)}","a":${jsonOf(size)}}`);
  const read = await WAYS[way](options, usual !== undefined, schema);
  const outcomeOf = async (body) => (await read(body), 'a value');
  const attempt = (body) => outcomeOf(body).catch((error) => error.code ?? error.name);
  for (let turn = 0; turn < 3; turn++) await attempt(bodyOf(count / 10));
  const body = bodyOf(count * times);
  const start = performance.now();
  const outcome = await attempt(body);
  const milliseconds = performance.now() - start;
  process.stdout.write(JSON.stringify({ outcome, milliseconds, peak: peakMebibytes() }), () =>
    process.exit(),
  );
}
