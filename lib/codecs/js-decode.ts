// The js codec's decoder: one lookup for each character, already shifted to its place in the group.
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
import { decodeShortString, placedValuesOf } from './short-strings.js';

// Shorter strings are read in place. Longer ones are faster once copied to bytes.
const COPY_FROM_LENGTH = 192;

const stage = Buffer.allocUnsafeSlow(LONGEST_STRING_WINDOW);
const stageView = dataViewOf(stage);

function groupAt(placed: Int32Array, text: DataView, at: number): number {
  const word = text.getInt32(at, true);
  return (
    placed[word & 0xff] |
    placed[256 + ((word >> 8) & 0xff)] |
    placed[512 + ((word >> 16) & 0xff)] |
    placed[768 + (word >>> 24)]
  );
}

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
      // Four groups fill three words:  aaab bbcc cddd, a letter to a byte
      target.setInt32(to, (a << 8) | (b >> 16));
      target.setInt32(to + 4, (b << 16) | (c >> 8));
      target.setInt32(to + 8, (c << 24) | d);
    }
    // One group at a time, until past a gap.
    for (let at = start, bits = 1, metGap = false; ;) {
      if (at === end || to + 3 > limit) return packProgress(end - start, to - offset);
      const value = values[text.getUint8(at++)];
      if (value === SKIP) {
        metGap = true;
        continue;
      }
      if (value >= 64) return packProgress(end - start, to - offset);
      // The leading 1 reaches bit 24 with the fourth symbol.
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
      return decodeShortString(placed, text, start, end, target, offset, limit);
    }
    const length = writeLatin1(narrowSlice(text, start, end), stage);
    return decodeView(placed, values, stageView, 0, length, dataViewOf(target), offset, limit);
  };
}
