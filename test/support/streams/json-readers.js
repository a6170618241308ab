import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { Base64Error } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { expect } from 'vitest';
import { cut } from '../samples/data.js';
import { reusing } from './transfers.js';

/** `JSON.parse`, but for bytes that are not UTF-8, which it would turn into U+FFFD. */
export function parseUtf8(body) {
  if (!isUtf8(body)) throw new SyntaxError('not UTF-8');
  return JSON.parse(body);
}

export const everyByte = (body) => Array.from(body.keys());

export async function outcomeOf(read) {
  try {
    return {
      value: JSON.stringify(await read(), function (key, item) {
        return Buffer.isBuffer(this[key]) ? { hex: this[key].toString('hex') } : item;
      }),
    };
  } catch (error) {
    return error instanceof Base64Error
      ? { code: error.code, offset: error.offset }
      : { name: error.name };
  }
}

/** Every way to read a body. With a sink, even a short one has its fields cut out. */
export async function expectEveryWay(body, cuts, options, expected) {
  const ways = [
    () => decodeJson(body, options),
    () => decodeJson(isUtf8(body) ? body.toString() : body, options),
    () => decodeJson(Buffer.concat([body, Buffer.alloc(200_000, ' ')]), options),
    () => readJson(reusing(cut(body, cuts)), options),
    () => readJson(reusing(cut(body, cuts)), { ...options, sink: () => undefined }),
    () => readJson(Readable.from([body]), { ...options, sink: () => undefined }),
  ];
  const outcome = await outcomeOf(expected);
  for (const [index, way] of ways.entries())
    expect(await outcomeOf(way), `way ${index}`).toEqual(outcome);
  return outcome;
}
