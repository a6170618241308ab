// Encoding a whole message in one call.
import { constants } from 'node:buffer';
import { lengthOf, type NewBuffer } from '../base/bytes.js';
import { wrappedLength } from '../codecs/kernel.js';
import { encodeByBuffer } from '../codecs/node-slices.js';
import { FEWEST_BYTES_FOR_ENGINE } from '../codecs/shortcuts.js';
import { outOfRange, stringTooLong } from '../base/errors.js';
import type { Format } from '../format/format.js';
import { tailOf } from '../format/tail.js';
import { homeOf } from '../memory/strings.js';

const { MAX_STRING_LENGTH } = constants;

/** The length of the text that ends a message with `byteCount` more bytes. */
export function encodedLength(format: Format, byteCount: number, column = 0): number {
  const rest = byteCount % 3;
  const last = rest === 0 ? 0 : format.settings.padding ? 4 : rest + 1;
  return wrappedLength(format.settings, column, ((byteCount - rest) / 3) * 4 + last);
}

export function fitsInString(format: Format, byteCount: number, prefixLength = 0): boolean {
  return prefixLength + encodedLength(format, byteCount) <= MAX_STRING_LENGTH;
}

export function checkStringLength(format: Format, byteCount: number, prefixLength = 0): void {
  if (!fitsInString(format, byteCount, prefixLength)) {
    throw stringTooLong('encodeToBuffer or a stream (createEncodeStream)');
  }
}

function encodeLong(format: Format, source: Uint8Array, length: number): string {
  checkStringLength(format, length);
  const { kernel, builtIn } = format;
  const home = homeOf(encodedLength(format, length), kernel.blocks);
  if (home === 'heap' && builtIn.byEngine && length >= FEWEST_BYTES_FOR_ENGINE)
    return builtIn.byEngine(source);
  if (home === 'node' && builtIn.byBuffer) return builtIn.byBuffer(source);
  const groups = Math.floor(length / 3);
  return kernel.encodeString(source, groups, tailOf(format, source, groups * 3, length), home);
}

/** The text of `source` as a string. Every way to a whole string in one call comes through here. */
export function encode(format: Format, source: Uint8Array): string {
  const length = lengthOf(source);
  return length <= format.builtIn.mostBytesForBuffer
    ? encodeByBuffer(source, length, format.settings.padding)
    : encodeLong(format, source, length);
}

function encodeBytes(
  format: Format,
  source: Uint8Array,
  length: number,
  target: Uint8Array,
): number {
  const groups = Math.floor(length / 3);
  const tail = tailOf(format, source, groups * 3, length);
  return format.kernel.encodeBytes(source, groups, tail, 0, target, 0);
}

export function encodeToBuffer(format: Format, source: Uint8Array): NewBuffer {
  const length = lengthOf(source);
  const target = format.kernel.allocate(encodedLength(format, length));
  encodeBytes(format, source, length, target);
  return target;
}

export function encodeInto(format: Format, source: Uint8Array, target: Uint8Array): number {
  const length = lengthOf(source);
  const needed = encodedLength(format, length);
  if (needed > lengthOf(target)) {
    throw outOfRange(`target holds ${lengthOf(target)} bytes, and the text needs ${needed}`);
  }
  return encodeBytes(format, source, length, target);
}
