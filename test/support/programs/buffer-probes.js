// Prints what Buffer does with many calls, for a comparison of patched and unpatched Node.
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { detach, seededBytes } from '../samples/data.js';

const results = {};

function probe(name, call) {
  try {
    const result = call();
    results[name] =
      `${result.constructor.name} ${result.length} ${createHash('sha1').update(result).digest('hex')}`;
  } catch (error) {
    results[name] = `${error.name} ${error.code} ${error.message}`;
  }
}

const data = seededBytes(1_000_001);
const encodings = [
  'base64',
  'base64url',
  'BASE64',
  'Base64Url',
  'base64 ',
  'base65',
  'binary',
  'hex',
  '',
  null,
  undefined,
  64,
  { toString: () => 'base64' },
];
const bounds = [
  undefined,
  0,
  -0,
  1,
  -5,
  2.7,
  NaN,
  '7',
  null,
  999_999,
  1_000_001,
  2 ** 32 + 1,
  Infinity,
  -Infinity,
  5n,
  { valueOf: () => 4 },
];

for (const [e, encoding] of encodings.entries()) {
  probe(`toString ${e}`, () => data.toString(encoding));
  probe(`small toString ${e}`, () => data.subarray(0, 10).toString(encoding, 1));
}
for (const [s, start] of bounds.entries()) {
  for (const [e, end] of bounds.entries())
    probe(`bounds ${s} ${e}`, () => data.toString('base64', start, end));
}
const detached = Buffer.alloc(1e6);
detach(detached.buffer);
const forged = Object.defineProperty(Buffer.from(data), 'length', { value: 900_000 });
for (const [r, receiver] of [
  new Uint8Array(data),
  new Uint16Array(1e6),
  detached,
  forged,
  { length: 1e6 },
  undefined,
].entries()) {
  probe(`receiver ${r}`, () => Buffer.prototype.toString.call(receiver, 'base64'));
}
probe('no arguments', () => data.toString());
probe('too long', () => Buffer.alloc((constants.MAX_STRING_LENGTH / 4) * 3 + 3).toString('base64'));

// Long enough for sextet/register to take.
const large = seededBytes(33_600_001);
const text = large.toString('base64');
const texts = [
  text,
  large.toString('base64url'),
  text.replace(/.{76}/g, '$&\r\n'),
  text + text,
  text.slice(0, -1),
  text.slice(0, -3),
  `${text}=`,
  ` ${text}\n`,
  'QQ',
];
for (const damage of ['%', '=', '-', '\0', '\f', ' ', 'é', '\u0141', '\u013d', '\u{1f600}']) {
  for (const at of [0, 500_001, text.length - 2])
    texts.push(text.slice(0, at) + damage + text.slice(at));
}
for (const [t, each] of texts.entries()) {
  for (const encoding of ['base64', 'base64url'])
    probe(`from ${t} ${encoding}`, () => Buffer.from(each, encoding));
}
for (const [e, encoding] of encodings.entries())
  probe(`from as ${e}`, () => Buffer.from(text, encoding));
for (const [v, args] of [
  [new String(text), 'base64'],
  [data.buffer, 1, 2],
  [[1, 2]],
  [5],
  [],
].entries()) {
  probe(`from value ${v}`, () => Buffer.from(...args));
}
probe('unbound', () => [text].map(Buffer.from)[0]);
// All that can be seen of each function but its source, and which keys share one.
for (const [label, home] of Object.entries({ Buffer, prototype: Buffer.prototype })) {
  const properties = Reflect.ownKeys(home).map((key) => [
    key,
    Object.getOwnPropertyDescriptor(home, key),
  ]);
  for (const [key, { value, ...attributes }] of properties) {
    if (typeof value !== 'function') continue;
    const aliases = properties
      .filter(([, other]) => other.value === value)
      .map(([name]) => String(name));
    // JSON would call the toJSON of Buffer's prototype.
    const own = Object.entries(Object.getOwnPropertyDescriptors(value)).map(([name, each]) => [
      name,
      { ...each, value: Object(each.value) === each.value ? typeof each.value : each.value },
    ]);
    results[`${label}.${String(key)}`] = JSON.stringify([
      attributes,
      aliases,
      own,
      Object.getPrototypeOf(value).name,
    ]);
  }
  results[`keys of ${label}`] = properties.map(([key]) => String(key)).join();
}
probe('toLocaleString', () => data.toLocaleString('base64'));
probe('constructed', () => new Buffer.from(text, 'base64'));
for (const [t, each] of texts.slice(0, 2).entries()) {
  const { byteOffset, buffer } = Buffer.from(each, 'base64');
  results[`memory of ${t}`] = [byteOffset, buffer.byteLength];
}
console.log(JSON.stringify(results));
