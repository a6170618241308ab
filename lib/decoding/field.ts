// Decodes the Base64 fields of JSON bodies, for `sextet/json` and the adapters.
//
// A field's Buffer replaces a program's own `Buffer.from(text, 'base64')`, and programs make typed
// arrays over the `.buffer` of that result. So wherever `Buffer.from` would give the bytes an
// ArrayBuffer to themselves, the result here must have one too.
import { Buffer } from 'node:buffer';
import type { NewBuffer } from '../base/bytes.js';
import type { Format } from '../format/format.js';
import { decode } from './canonical.js';

/**
 * Returns `bytes`, or a copy of them in an ArrayBuffer that holds nothing else. No copy is made if
 * they fill their ArrayBuffer already, or if the text had so few `characters` that `Buffer.from`
 * would have used its shared pool.
 */
export function withOwnArrayBuffer(bytes: NewBuffer, characters: number): NewBuffer {
  if (characters < Buffer.poolSize >>> 1 || bytes.buffer.byteLength === bytes.length) return bytes;
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Decodes a field's text, into a Buffer whose `.buffer` is as usable as that of `Buffer.from`. */
export function decodeField(format: Format, text: string): NewBuffer {
  return withOwnArrayBuffer(decode(format, text), text.length);
}
