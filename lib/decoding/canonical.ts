// The entry to `decode` and `decodeInto`, with a fast path for short text, where setting up a
// Decoder (decoder.ts) would cost more than the decoding.
//
// The format's kernel (its codec) decodes the whole groups, of 4 characters each. This file accepts
// a short or padded last group only if it is canonical: exactly what the format's encoder would
// write. Every decoding mode accepts such a group, so the fast path needs no rules of its own. Any
// other text is decoded again from the start by decode.ts, which also reports all errors.
import { PAD } from '../base/alphabets.js';
import {
  characterAt,
  lengthOf,
  lengthOfText,
  mayOverlap,
  trim,
  type Characters,
  type NewBuffer,
} from '../base/bytes.js';
import { LONGEST_STRING_WINDOW, unreadOf, writtenOf, type BulkDecode } from '../codecs/kernel.js';
import type { Format } from '../format/format.js';
import { tailOfBits } from '../format/tail.js';
import { decodeAny, decodeAnyInto, type DecodeProgress } from './decode.js';

/**
 * The short or padded group that ends a text, packed into a number. It is 0 if the text ends in a
 * whole group, and negative if the fast path does not apply.
 *
 *   bits 23-16  the first decoded byte
 *   bits 15-8   the second decoded byte
 *   bits 6-4    the number of characters, with padding
 *   bits 1-0    the number of bytes
 */
type LastGroup = number;

const charactersInGroup = (group: LastGroup): number => (group >> 4) & 7;
const bytesInGroup = (group: LastGroup): number => group & 3;

/**
 * Decodes the last group, and checks that it is canonical by encoding it again. Also declines text
 * that is too long for one call of the kernel, may exceed `maxBytes`, or must have its lines
 * checked.
 */
function readLastGroup(format: Format, text: Characters, length: number): LastGroup {
  const { values, lines, maxBytes } = format.rules;
  if (length < 4 || length > LONGEST_STRING_WINDOW || length > maxBytes || lines !== undefined)
    return -1;

  const last = characterAt(text, length - 1);
  const characters = last === PAD ? 4 : length & 3;
  if (characters < 2) return characters === 0 && last < 0x80 && values[last] < 64 ? 0 : -1;

  const a = characterAt(text, length - characters);
  const b = characterAt(text, length - characters + 1);
  const c = characters > 2 ? characterAt(text, length - characters + 2) : PAD;
  if ((a | b | c) > 0x7f) return -1;
  const bytes = c === PAD ? 1 : 2;
  const all = ((values[a] & 63) << 18) | ((values[b] & 63) << 12) | ((values[c] & 63) << 6);
  const bits = all & (bytes === 1 ? 0xff0000 : 0xffff00);
  const found = a | (b << 8) | (characters > 2 ? c << 16 : 0) | (characters > 3 ? PAD << 24 : 0);
  return found === tailOfBits(format, bits, bytes) ? bits | (characters << 4) | bytes : -1;
}

/** Returns the decoded size of a text that ends in `group`, if none of it is skipped. */
function mostBytesWith(group: LastGroup, length: number): number {
  return ((length - charactersInGroup(group)) >> 2) * 3 + bytesInGroup(group);
}

/**
 * Decodes the whole groups with `bulk`, and appends the bytes of `group`. Returns the bytes
 * written, or -1 if the kernel stopped anywhere but at that last group. `target` must have room for
 * `mostBytesWith(group, length)` bytes.
 */
function decodeEndingIn(
  group: LastGroup,
  bulk: BulkDecode,
  text: Characters,
  length: number,
  target: Uint8Array,
): number {
  const bytes = bytesInGroup(group);
  const progress = bulk(text, 0, length, target, 0, mostBytesWith(group, length) - bytes);
  if (unreadOf(progress) !== charactersInGroup(group)) return -1;
  const written = writtenOf(progress);
  if (bytes > 0) target[written] = group >> 16;
  if (bytes > 1) target[written + 1] = group >> 8;
  return written + bytes;
}

/** Decodes a whole message into a new Buffer. Throws a Base64Error if the text is invalid. */
export function decode(format: Format, text: Characters): NewBuffer {
  const length = lengthOfText(text);
  const last = readLastGroup(format, text, length);
  if (last >= 0) {
    const size = mostBytesWith(last, length);
    const target = format.kernel.allocate(size);
    const written = decodeEndingIn(last, format.kernel.decodeOwned, text, length, target);
    if (written >= 0) return written === size ? target : trim(target, written);
  }
  return decodeAny(format, text);
}

/** Decodes as much of `text` as fits in `target`. Throws a Base64Error if that text is invalid. */
export function decodeInto(format: Format, text: Characters, target: Uint8Array): DecodeProgress {
  const length = lengthOfText(text);
  const isApart = typeof text === 'string' || !mayOverlap(text, target);
  const last = isApart ? readLastGroup(format, text, length) : -1;
  if (last >= 0 && mostBytesWith(last, length) <= lengthOf(target)) {
    const written = decodeEndingIn(last, format.kernel.decode, text, length, target);
    if (written >= 0) return { read: length, written };
  }
  return decodeAnyInto(format, text, target);
}
