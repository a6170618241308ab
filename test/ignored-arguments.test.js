// What the warning says of each call. That it is printed only once is tested in log/warnings.js.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { devNull } from 'node:os';
import { Readable, Writable } from 'node:stream';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { z } from 'zod';

const require = createRequire(import.meta.url);
const DIST = dirname(require.resolve('sextet'));

let sextet, emitWarning;
// Loading the package anew forgets that it has warned.
function reload() {
  for (const path of Object.keys(require.cache))
    if (path.startsWith(DIST)) delete require.cache[path];
  sextet = require('sextet');
  emitWarning.mockClear();
}
beforeEach(() => {
  emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  reload();
});
afterEach(() => emitWarning.mockRestore());

const messages = () => emitWarning.mock.calls.map(([message]) => message);
const bytes = Buffer.from('\xfb\xff secret', 'latin1');
const text = bytes.toString('base64');
const target = Buffer.alloc(20);
const nowhere = () => new Writable({ write: (chunk, encoding, done) => done() });

const OPTIONS = 'alphabet, padding, lineLength, lineEnding, decoding, maxBytes, codec';

/** Runs a call that is written as source code. */
function evaluate(source) {
  const scope = { ...sextet, bytes, text, target, nowhere, Readable, runInNewContext, z };
  delete scope.default;
  return new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
}

test.each([
  ["encode(bytes, 'base64url')", 'Write url.encode(data).'],
  ["decode(text, 'BASE64URL')", 'Write url.decode(text).'],
  ["url.encode(bytes, 'base64')", 'Write standard.encode(data).'],
  ["url.with({ padding: true }).encode(bytes, 'base64url')", 'Write url.encode(data).'],
  ["encode(bytes, 'url')", 'Write url.encode(data).'],
  ['encode(bytes, url)', "Call that scheme's own encode."],
  [
    "standard.with({ maxBytes: 50 }).decode(text, 'base64url')",
    "Write scheme.with({ alphabet: 'url', padding: false }).decode(text).",
  ],
  ['encode(new ArrayBuffer(9), 1, 5)', 'Pass a Uint8Array over just that part of the data.'],
  [
    'createEncodeStream({ highWaterMark: 1 })',
    `The only options are those of standard.with: ${OPTIONS}.`,
  ],
  [
    "encode(bytes, { alphabet: 'base64url', omitPadding: true })",
    `Write standard.with({ alphabet }).encode(data). The only options are those of standard.with: ${OPTIONS}.`,
  ],
  ["encode('dir', 'utf16le')", "Write encode(Buffer.from(data, 'utf16le'))."],
  ["encode('é', 'latin1')", "Write encode(Buffer.from(data, 'latin1'))."],
  ["encode(bytes, 'hex')", "For hex, use Buffer's toString('hex')."],
  ["createEncoder('hex')", "Convert each string first, with Buffer.from(string, 'hex')."],
  ["decode(text, 'utf8')", 'For a string, write decodeText(text).'],
  ["decode(text, 'latin1')", "For a string, write decode(text).toString('latin1')."],
  ["createDecodeStream('utf8')", "Call toString('utf8') on the decoded bytes."],
  ['encode(bytes, 0, 5)', 'Write encode(data.subarray(0, 5)).'],
  ['encode(bytes, null, 5)', 'Write encode(data.subarray(0, 5)).'],
  ['encode(bytes, undefined, 5)', 'Write encode(data.subarray(0, 5)).'],
  ["encode(bytes, 'base64', 2)", 'Write encode(data.subarray(2)).'],
  ['encode(bytes, 4111, 1111)', 'Write encode(data.subarray(start, end)).'],
  ['decode(text, 4, 8)', 'Write decode(text.slice(4, 8)).'],
  ['decodeText("aGkh", 0, 2)', 'Write decodeText(text.slice(0, 2)).'],
  ['encodeAsync(bytes, 0, 5)', 'Write encodeAsync(data.subarray(0, 5)).'],
  ['writeEncoded(nowhere(), bytes, 2)', 'Write writeEncoded(destination, data.subarray(2)).'],
  ['decodeInto(text, target, 4)', 'Write decodeInto(text, target.subarray(4)).'],
  ["decodeInto(text, target, 4, 10, 'base64')", 'Write decodeInto(text, target.subarray(4, 14)).'],
  ['encode(bytes, target)', 'To fill a target, call encodeInto.'],
  ['decode(text, { maxBytes: 1 })', 'Write standard.with({ maxBytes }).decode(text).'],
  ["decode(text, 'base64', { maxBytes: 1 })", 'Write standard.with({ maxBytes }).decode(text).'],
  [
    'decode(text, runInNewContext("({ maxBytes: 1 })"))',
    'Write standard.with({ maxBytes }).decode(text).',
  ],
  ['mime.encode(bytes, { padding: false })', 'Write scheme.with({ padding }).encode(data).'],
  [
    'createEncodeStream({ lineLength: 76 })',
    'Write standard.with({ lineLength }).createEncodeStream().',
  ],
  ['standard.with({}, { padding: false })', 'Put all the options in one object.'],
  [
    "encode(bytes, { encoding: 'hex' })",
    `The only options are those of standard.with: ${OPTIONS}.`,
  ],
])('%s: %s', async (source, advice) => {
  await evaluate(source);
  expect(emitWarning.mock.calls).toEqual([
    [expect.any(String), { code: 'SEXTET_IGNORED_ARGUMENT' }],
  ]);
  expect(messages()[0].replace(/^\w+\([\w, ]*\) ignores any further argument\. /, '')).toBe(advice);
});

test.each([
  'encode(bytes, true)',
  "encode('user', 'secret')",
  'z.string().transform(decode).parse(text)',
  'z.codec(z.string(), z.instanceof(Buffer), { decode, encode }).encode(bytes)',
  'z.codec(z.string(), z.instanceof(Buffer), { decode, encode }).decode(text)',
  // This is how commander calls the parser of an option that is given twice.
  'decode(text, decode(text, undefined))',
  "'hex'.replace(/e/, encode)",
  'encode(bytes, new (class Context { padding = false; })())',
  "encode(bytes, 'base64')",
  "mime.decode(text, 'Base64')",
  "url.encode(bytes, 'base64url')",
  "standard.with({ decoding: 'either' }).decode(text, 'base64url')",
  "encode('é', 'utf8') + encode('é', 'UTF-8')",
  "encode('dir', 'ascii')",
  "encode(bytes, 'binary')",
  'encode(bytes, undefined, null, false)',
  "encode(bytes, 'base64', 0, bytes.length)",
  "decodeInto(text, target, 0, target.length, 'base64')",
  'decode(text, {})',
  "decode(encode(bytes, { omitPadding: false }), { lastChunkHandling: 'loose' })",
  'decode(text, { maxBytes: undefined, lineLength: 76, codec: standard.codec })',
  "encode(bytes, { alphabet: 'base64', padding: true })",
  'pem.createEncodeStream({ lineLength: 64 })',
  '[bytes, bytes].map(encode).map(decode)',
  "['aGk=', 'aGk='].map(decodeText)",
  'Promise.all([bytes, bytes].map(encodeAsync))',
  'Uint8Array.of(1, 2).map(encodedLength)',
  'Array.from([bytes, bytes], encode)',
  'Array.from({ length: 2 }, createEncoder)',
  '[{}, {}].map(standard.with)',
  '[target, target].map(decodeInto.bind(null, text))',
  "new Map([['base64url', bytes], [{ maxBytes: 1 }, bytes]]).forEach(encode)",
  'new Map([[target, text]]).forEach(decodeInto)',
  "new Set(['hex']).forEach(encode)",
  "new URLSearchParams('hex=a').forEach(encode)",
  'new Proxy([bytes, bytes], {}).map(encode)',
  "encode(bytes, 'hex', { hex: bytes })",
  "'a b'.replace(/\\w/g, encode).replace(/(?<first>\\w)(x)?/g, encode)",
  'Readable.from([bytes, bytes]).map(encode).map(decode).map(encodeAsync).toArray()',
])('%s prints nothing', async (source) => {
  await evaluate(source);
  expect(messages()).toEqual([]);
});

const ARGUMENTS = {
  with: () => [{}],
  encode: () => [bytes],
  encodeToBuffer: () => [bytes],
  encodeInto: () => [bytes, target],
  encodedLength: () => [1],
  encodeAsync: () => [bytes, {}],
  createEncoder: () => [],
  createEncodeStream: () => [],
  writeEncoded: () => [nowhere(), bytes, {}],
  encodeFile: () => [devNull, devNull, {}],
  encodeInt: () => [63],
  decode: () => [text],
  decodeText: () => [text, 'latin1'],
  decodeInto: () => [text, target],
  isValid: () => [text],
  decodedLength: () => [text],
  decodeAsync: () => [text, {}],
  createDecoder: () => [],
  createDecodeStream: () => [],
  writeDecoded: () => [nowhere(), text, {}],
  decodeFile: () => [devNull, devNull, {}],
  decodeInt: () => ['BA'],
};

test('every method warns, and keeps its name, its length and its result', async () => {
  expect(Object.keys(sextet.standard)).toEqual(['codec', ...Object.keys(ARGUMENTS)]);
  for (const [name, argumentsOf] of Object.entries(ARGUMENTS)) {
    reload();
    const method = sextet.standard[name];
    expect([method.name, method.length]).toEqual([name, argumentsOf().length]);
    const plain = inspect(await method(...argumentsOf()));
    expect(messages()).toEqual([]);
    expect(inspect(await method(...argumentsOf(), 'base64url'))).toBe(plain);
    expect(messages()).toEqual([expect.stringContaining(`Write url.${name}(`)]);
  }
});

test("no getter, trap or conversion runs, and nothing of the user's is shown", () => {
  const trap = vi.fn(() => expect.unreachable());
  const proxy = new Proxy({}, new Proxy({}, { get: () => trap }));
  const revoked = Proxy.revocable([], {});
  revoked.revoke();
  const values = [
    proxy,
    revoked.proxy,
    Object.create(proxy),
    Object.defineProperty({}, 'maxBytes', { get: trap }),
    Object.defineProperty(Buffer.from('secret'), 'length', { get: trap }),
    { secret: 1, toString: trap, [Symbol.toPrimitive]: trap },
    { alphabet: 'secret', codec: proxy, maxBytes: proxy },
    Symbol('secret'),
    function secret() {},
    1n,
  ];
  let warnings = 0;
  for (const value of values) {
    for (const rest of [[value], [value, {}], [value, 1, 2], [{ maxBytes: 1, secret: value }]]) {
      reload();
      expect(sextet.decode(text, ...rest)).toEqual(bytes);
      expect(messages().join()).not.toContain('secret');
      warnings += messages().length;
    }
  }
  expect(trap).not.toHaveBeenCalled();
  expect(warnings).toBeGreaterThan(values.length);
});
