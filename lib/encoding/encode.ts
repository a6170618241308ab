// Encodes a whole message in one synchronous call: to a string, a new Buffer or the caller's array.
// A Format holds the settings and the kernel, which is the codec (in the addon or in JavaScript)
// that encodes whole groups of 3 bytes. The text for any bytes left over is passed to it as the
// tail.
//
// This file picks the encoder for each string: Buffer's, V8's `toBase64` or the kernel. It goes by
// codecs/shortcuts.ts, which says which of the first two are allowed and at what sizes, and by
// memory/strings.ts, which says where the string should be made. Output as bytes always comes from
// the kernel.
import { constants } from 'node:buffer';
import { lengthOf, type NewBuffer } from '../base/bytes.js';
import { wrappedLength } from '../codecs/kernel.js';
import { warnIfNoAddon } from '../codecs/no-addon.js';
import { encodeByBuffer } from '../codecs/node-slices.js';
import { FEWEST_BYTES_FOR_TO_BASE64 } from '../codecs/shortcuts.js';
import { outOfRange, stringTooLong } from '../base/errors.js';
import type { Format } from '../format/format.js';
import { tailOf } from '../format/tail.js';
import { homeOf } from '../memory/strings.js';

const { MAX_STRING_LENGTH } = constants;

/**
 * Returns the length of the text for the last `byteCount` bytes of a message, with its padding and
 * line breaks. `column` counts the characters that are already on the line.
 */
export function encodedLength(format: Format, byteCount: number, column = 0): number {
  const rest = byteCount % 3;
  const last = rest === 0 ? 0 : format.settings.padding ? 4 : rest + 1;
  return wrappedLength(format.settings, column, ((byteCount - rest) / 3) * 4 + last);
}

/** Whether the text for `byteCount` bytes, after a prefix, is within V8's limit for a string. */
export function fitsInString(format: Format, byteCount: number, prefixLength = 0): boolean {
  return prefixLength + encodedLength(format, byteCount) <= MAX_STRING_LENGTH;
}

/** Throws ERR_BASE64_TOO_LARGE unless the text, after a prefix, fits in a string. */
export function checkStringLength(format: Format, byteCount: number, prefixLength = 0): void {
  if (!fitsInString(format, byteCount, prefixLength)) {
    throw stringTooLong('encodeToBuffer or a stream (createEncodeStream)');
  }
}

/**
 * Encodes data that does not go straight to Buffer, because it is too large or Buffer may not be
 * used for the format. The string's `home` is the V8 heap, a block of the addon's memory, or
 * wherever Node would put it. `toBase64` can serve only the first of those, and Buffer only the
 * last.
 */
function encodeLong(format: Format, source: Uint8Array, length: number): string {
  checkStringLength(format, length);
  warnIfNoAddon(length, format.settings.codec);
  const { kernel, builtIn } = format;
  const home = homeOf(encodedLength(format, length), kernel.blocks, builtIn.byBuffer !== undefined);
  if (home === 'heap' && builtIn.byToBase64 && length >= FEWEST_BYTES_FOR_TO_BASE64)
    return builtIn.byToBase64(source);
  if (home === 'node' && builtIn.byBuffer) return builtIn.byBuffer(source);
  const groups = Math.floor(length / 3);
  return kernel.encodeString(source, groups, tailOf(format, source, groups * 3, length), home);
}

/**
 * Returns the text of `source` as a string. The `encode` method, data: URLs, the JSON writer,
 * `sextet/register` and the polyfill all make their Base64 strings here.
 */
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
  warnIfNoAddon(length, format.settings.codec);
  const groups = Math.floor(length / 3);
  const tail = tailOf(format, source, groups * 3, length);
  return format.kernel.encodeBytes(source, groups, tail, 0, target, 0);
}

/** Returns the text of `source` in a new Buffer, with one byte for each character. */
export function encodeToBuffer(format: Format, source: Uint8Array): NewBuffer {
  const length = lengthOf(source);
  const target = format.kernel.allocate(encodedLength(format, length));
  encodeBytes(format, source, length, target);
  return target;
}

/** Writes the text at the start of `target`, and returns its length. Throws if it does not fit. */
export function encodeInto(format: Format, source: Uint8Array, target: Uint8Array): number {
  const length = lengthOf(source);
  const needed = encodedLength(format, length);
  if (needed > lengthOf(target)) {
    throw outOfRange(`target holds ${lengthOf(target)} bytes, and the text needs ${needed}`);
  }
  return encodeBytes(format, source, length, target);
}
