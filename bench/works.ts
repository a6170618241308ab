// What a cell can measure. Each work takes its input and returns the operation to repeat.
import { createRequire } from 'node:module';
import { Readable, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import type { Scheme } from 'sextet';
import type { BuiltIns } from './built-ins.js';
import { chunksOf, discard, JSON_WORKS } from './json-works.js';
import { LIBRARY_WORKS } from './library-works.js';
import type { Operation } from './specs.js';

type Work = (data: Buffer, scheme: Scheme, builtIns: BuiltIns) => Operation | Promise<Operation>;

/** Writes the string out, as a program would, so that a rope pays for being flattened. */
function writing(data: Buffer, encode: () => string): Operation {
  const sink = Buffer.alloc(Math.ceil(data.length * 1.4) + 8, 1);
  return () => sink.write(encode(), 'latin1');
}

/** A flat string on the heap or outside it, as Node makes one of this size from a file or socket. */
function flat(text: string): string {
  return Buffer.from(text, 'latin1').toString('latin1');
}

function textOf(data: Buffer, scheme: Scheme): string {
  return scheme.encodeToBuffer(data).toString('latin1');
}

function reading(text: string, decode: (text: string) => Uint8Array): Operation {
  return () => {
    const bytes = decode(text);
    return bytes[bytes.length - 1];
  };
}

const plain = (data: Buffer): string => data.toString('base64');
const wrapByRegex = (text: string): string => text.replace(/.{76}(?!$)/g, '$&\r\n');

function streaming(input: Buffer, create: () => Transform): Operation {
  const chunks = chunksOf(input);
  return () => pipeline(Readable.from(chunks), create(), discard());
}

interface Exodus {
  toBase64(bytes: Uint8Array, isUrl: boolean, padding: boolean): string;
  fromBase64(text: string, isUrl: boolean): Uint8Array;
}

/** The package does not export its JavaScript fallback. */
async function exodusFallback(): Promise<Exodus> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve('@exodus/bytes/base64.js'));
  return (await import(new URL('fallback/base64.js', entry).href)) as Exodus;
}

/** Lines of 40 to 100 columns, the same in every process. */
function ragged(data: Buffer): string {
  let seed = data.length;
  const text = plain(data);
  const lines: string[] = [];
  for (let at = 0; at < text.length;) {
    seed = (seed * 48271) % 0x7fffffff;
    lines.push(text.slice(at, (at += 40 + (seed % 61))));
  }
  return flat(lines.join('\n'));
}

function decodingInto(data: Buffer, text: Buffer, { decodeInto }: Scheme): Operation {
  const target = Buffer.from(data);
  return () => decodeInto(text, target).written;
}

/** With room to spare, without which Node takes a slower way. */
function writingInto(text: string, { decodeInto }: BuiltIns): Operation {
  const target = Buffer.alloc(text.length);
  return () => decodeInto(text, target);
}

function hostile(pattern: string): Work {
  return (data, scheme) => {
    const text = flat(pattern.repeat(data.length / pattern.length));
    return () => scheme.isValid(text) && scheme.decode(text).length;
  };
}

export const WORKS = {
  ...JSON_WORKS,
  ...LIBRARY_WORKS,
  encode: (data, { encode }) => writing(data, () => encode(data)),
  decode: (data, scheme) => reading(textOf(data, scheme), scheme.decode),
  encodeAsync:
    (data, { encodeAsync }) =>
    () =>
      encodeAsync(data),
  decodeBytes(data, { encodeToBuffer, decode }) {
    const text = encodeToBuffer(data);
    return () => decode(text);
  },
  decodeBytesAsync(data, { encodeToBuffer, decodeAsync }) {
    const text = encodeToBuffer(data);
    return () => decodeAsync(text);
  },
  encodeInto(data, { encodeToBuffer, encodeInto }) {
    const target = encodeToBuffer(data);
    return () => encodeInto(data, target);
  },
  decodeInto: (data, scheme) => decodingInto(data, scheme.encodeToBuffer(data), scheme),
  'decodeInto, ragged': (data, scheme) => decodingInto(data, Buffer.from(ragged(data)), scheme),
  isValid(data, { isValid }) {
    const text = plain(data);
    return () => isValid(text);
  },
  encodeStream: (data, { createEncodeStream }) => streaming(data, createEncodeStream),
  decodeStream: (data, { createDecodeStream }) =>
    streaming(Buffer.from(plain(data)), createDecodeStream),
  whitespace: hostile(' '),
  garbage: hostile('\xe9'),
  broken: hostile('A\n'),
  padded: hostile('QQ=='),

  toString: (data: Buffer, _: Scheme, { encode }: BuiltIns) => writing(data, () => encode(data)),
  'toString, unused':
    (data, _, { encode }) =>
    () =>
      encode(data),
  'toString as hex': (data) => () => data.toString('hex'),
  'toString and regex': (data, _, { encode }) => writing(data, () => wrapByRegex(encode(data))),
  'Buffer.from': (data, scheme, { decode }) => reading(textOf(data, scheme), decode),
  'Buffer.from as UTF-8': (data) => reading(plain(data), (text) => Buffer.from(text)),
  'buffer.write': (data, scheme, builtIns) => writingInto(textOf(data, scheme), builtIns),
  'buffer.write, ragged': (data, _, builtIns) => writingInto(ragged(data), builtIns),
  'Buffer.from, ragged': (data, _, { decode }) => reading(ragged(data), decode),
  regex(data) {
    const text = plain(data);
    return () => /^[A-Za-z0-9+/]*={0,2}$/.test(text);
  },

  async 'base64-js encode'(data) {
    const { fromByteArray } = await import('base64-js');
    return writing(data, () => fromByteArray(data));
  },
  'base64-js decode': async (data) => reading(plain(data), (await import('base64-js')).toByteArray),
  async '@exodus/bytes encode'(data) {
    const exodus = await exodusFallback();
    return writing(data, () => exodus.toBase64(data, false, true));
  },
  async '@exodus/bytes decode'(data) {
    const exodus = await exodusFallback();
    return reading(plain(data), (text) => exodus.fromBase64(text, false));
  },
  async 'base64-stream encode'(data) {
    const { Base64Encode } = await import('base64-stream');
    return streaming(data, () => new Base64Encode());
  },
  async 'base64-stream decode'(data) {
    const { Base64Decode } = await import('base64-stream');
    return streaming(Buffer.from(plain(data)), () => new Base64Decode());
  },
  async '@hapi/b64 encode'(data) {
    const { Encoder } = await import('@hapi/b64');
    return streaming(data, () => new Encoder());
  },
  async '@hapi/b64 decode'(data) {
    const { Decoder } = await import('@hapi/b64');
    return streaming(Buffer.from(plain(data)), () => new Decoder());
  },
  async 'libbase64 encode'(data) {
    const { Encoder } = await import('libbase64');
    return streaming(data, () => new Encoder({ lineLength: false }));
  },
  async 'libbase64 decode'(data) {
    const { Decoder } = await import('libbase64');
    return streaming(Buffer.from(plain(data)), () => new Decoder());
  },
} satisfies Record<string, Work>;

export type WorkName = keyof typeof WORKS;
