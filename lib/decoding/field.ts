// A JSON field's bytes take the place of `Buffer.from(text, 'base64')`, whose `.buffer` programs use.
import { Buffer } from 'node:buffer';
import type { NewBuffer } from '../base/bytes.js';
import type { Format } from '../format/format.js';
import { decode } from './canonical.js';

/** In memory that holds nothing else, if `Buffer.from` may leave its pool for so many characters. */
export function unshared(bytes: NewBuffer, characters: number): NewBuffer {
  if (characters < Buffer.poolSize >>> 1 || bytes.buffer.byteLength === bytes.length) return bytes;
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}

export function decodeField(format: Format, text: string): NewBuffer {
  return unshared(decode(format, text), text.length);
}
