// Bodies at the limit on nesting, just past it and at ten times it, by every way in, in a heap of 256 MB.
import { expect, test } from 'vitest';
import { runModule } from '../support/processes/run.js';

const LIMIT = 1_000_000;

/** The innermost array or object of each has `depth` keys that lead to it. */
const SHAPES = {
  arrays: `(depth) => '['.repeat(depth + 1) + ']'.repeat(depth + 1)`,
  objects: `(depth) => '{"a":'.repeat(depth) + '{}' + '}'.repeat(depth)`,
};

const WAYS = `{
  string: (text, options) => decodeJson(text, options),
  bytes: (text, options) => decodeJson(Buffer.from(text), options),
  'UTF-16': (text, options) => decodeJson(Buffer.from('\\ufeff' + text, 'utf16le'), options),
  stream: (text, options) => readJson(streamOf(Buffer.from(text)), options),
  sink: (text, options) => readJson(streamOf(Buffer.from(text)), { ...options, sink() {} }),
  gzip: (text, options) => {
    const init = { method: 'POST', headers: { 'content-encoding': 'gzip' }, body: gzipSync(text, { level: 1 }) };
    return readJson(new Request('http://127.0.0.1/', init), options);
  },
}`;

const [NO_PATHS, PATHS] = [[], ['**.b']];

test('many arrays that each stay under it are bounded by `limit`', () => {
  const source = `
    import { readJson } from 'sextet/json';
    const text = \`[\${Array(15).fill((${SHAPES.arrays})(${LIMIT - 2}))}]\`;
    const error = await readJson(new Blob([text]), { limit: 2e6 }).catch((thrown) => thrown);
    console.log(JSON.stringify(error.code));`;
  expect(runModule(source, { nodeArgs: ['--max-old-space-size=256'] })).toBe(
    'ERR_BASE64_TOO_LARGE',
  );
});

test.each([
  ['arrays', NO_PATHS, ['string', 'bytes', 'stream', 'UTF-16', 'gzip']],
  ['arrays', PATHS, ['string', 'bytes', 'stream', 'sink']],
  ['objects', NO_PATHS, ['string']],
  ['objects', PATHS, ['stream']],
])('%s, with the paths %j', (shape, bytes, ways) => {
  const source = `
    import { Readable } from 'node:stream';
    import { gzipSync } from 'node:zlib';
    import { decodeJson, readJson } from 'sextet/json';
    const streamOf = (bytes) =>
      Readable.from((function* () { for (let at = 0; at < bytes.length; at += 65536) yield bytes.subarray(at, at + 65536); })());
    function depthOf(value) {
      let depth = 0;
      while ((value = value.a ?? value[0])) depth++;
      return depth;
    }
    const outcomes = {};
    for (const depth of [${LIMIT}, ${LIMIT + 1}, ${10 * LIMIT}]) {
      const text = (${SHAPES[shape]})(depth);
      for (const way of ${JSON.stringify(ways)}) {
        const read = async () => depthOf(await (${WAYS})[way](text, ${JSON.stringify({ bytes })}));
        (outcomes[way] ??= []).push(await read().catch(({ code }) => code));
      }
    }
    console.log(JSON.stringify(outcomes));`;
  const outcomes = runModule(source, { nodeArgs: ['--max-old-space-size=256', '--no-warnings'] });
  const expected = [LIMIT, 'ERR_BASE64_TOO_LARGE', 'ERR_BASE64_TOO_LARGE'];
  expect(outcomes).toEqual(Object.fromEntries(ways.map((way) => [way, expected])));
});
