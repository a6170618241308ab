// The decoder of the JavaScript codec, which js.ts assembles. It decodes whole groups of 4
// characters into 3 bytes, and leaves padding and errors to its caller.
//
// `values` maps each byte of text to its 6-bit value, or to SKIP or STOP. `placed` holds the same
// values already shifted to each of the four places in a group, so a group takes four lookups.
import { Buffer } from 'node:buffer';
import { dataViewOf } from '../base/bytes.js';
import {
  LONGEST_STRING_WINDOW,
  packProgress,
  SKIP,
  type BulkDecode,
  type Progress,
} from './kernel.js';
import { narrowSlice } from './narrow.js';
import { writeLatin1 } from './node-slices.js';
import { decodeInPlace, placedValuesOf } from './short-strings.js';

/** Strings of this length or more decode faster once copied to bytes. Others are read in place. */
const COPY_FROM_LENGTH = 192;

/** The scratch buffer that a string is copied to. No call is given a longer piece of a string. */
const stage = Buffer.allocUnsafeSlow(LONGEST_STRING_WINDOW);
const stageView = dataViewOf(stage);

/** Returns the 24 bits of the group at `at`, or -1 if any character is outside the alphabet. */
function groupAt(placed: Int32Array, text: DataView, at: number): number {
  const word = text.getInt32(at, true);
  return (
    placed[word & 0xff] |
    placed[256 + ((word >> 8) & 0xff)] |
    placed[512 + ((word >> 16) & 0xff)] |
    placed[768 + (word >>> 24)]
  );
}

/** Decodes text that is held as bytes: four groups at a time where it can, and otherwise singly. */
function decodeView(
  placed: Int32Array,
  values: Uint8Array,
  text: DataView,
  start: number,
  end: number,
  target: DataView,
  offset: number,
  limit: number,
): Progress {
  let to = offset;
  for (;;) {
    for (; start + 16 <= end && to + 12 <= limit; start += 16, to += 12) {
      const a = groupAt(placed, text, start);
      const b = groupAt(placed, text, start + 4);
      const c = groupAt(placed, text, start + 8);
      const d = groupAt(placed, text, start + 12);
      if ((a | b | c | d) < 0) break;
      // Four groups fill three 32-bit words. With one letter for each byte: aaab bbcc cddd
      target.setInt32(to, (a << 8) | (b >> 16));
      target.setInt32(to + 4, (b << 16) | (c >> 8));
      target.setInt32(to + 8, (c << 24) | d);
    }
    // Decode one group at a time. After a group with a skipped character, such as a line break, go
    // back to the faster loop above.
    for (let at = start, bits = 1, metGap = false; ;) {
      if (at === end || to + 3 > limit) return packProgress(end - start, to - offset);
      const value = values[text.getUint8(at++)];
      if (value === SKIP) {
        metGap = true;
        continue;
      }
      if (value >= 64) return packProgress(end - start, to - offset);
      // `bits` starts as 1, and that leading 1 reaches bit 24 when the group has four characters.
      bits = (bits << 6) | value;
      if (bits < 1 << 24) continue;
      target.setUint16(to, bits >> 8);
      target.setUint8(to + 2, bits);
      to += 3;
      start = at;
      bits = 1;
      if (metGap) break;
    }
  }
}

/** Returns the JavaScript codec's decoding function for one table of character values. */
export function createJsDecoder(values: Uint8Array): BulkDecode {
  const placed = placedValuesOf(values);
  return (text, start, end, target, offset, limit) => {
    if (typeof text !== 'string') {
      return decodeView(
        placed,
        values,
        dataViewOf(text),
        start,
        end,
        dataViewOf(target),
        offset,
        limit,
      );
    }
    if (end - start < COPY_FROM_LENGTH) {
      return decodeInPlace(placed, text, start, end, target, offset, limit);
    }
    const length = writeLatin1(narrowSlice(text, start, end), stage);
    return decodeView(placed, values, stageView, 0, length, dataViewOf(target), offset, limit);
  };
}
