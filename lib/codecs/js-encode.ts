// The encoder of the JavaScript codec, which js.ts assembles. Each table lookup turns 12 bits into
// two characters. Text is written to a scratch buffer, the stage, and is then copied to the target
// with any line breaks put in.
//
// A group is 3 bytes, or the 4 characters that encode them. A `tail` is the text of a short last
// group, which the caller has packed into a number, with the first character in the low byte.
import { Buffer } from 'node:buffer';
import { copyInto, dataViewOf, mayOverlap } from '../base/bytes.js';
import { tailLength, wrappedLength, type Kernel, type KernelSpec } from './kernel.js';
import { latin1Of } from './node-slices.js';

/**
 * From this many groups, the source is read as 32-bit words. That needs a DataView, which costs
 * about as much to make as it saves on this many groups.
 */
const WORDS_FROM_GROUPS = 48;
/** The most groups that the stage holds. Longer input is encoded in several rounds. */
const STAGE_GROUPS = 24 * 1024;

const stage = Buffer.allocUnsafeSlow(STAGE_GROUPS * 4 + 4);
const stageView = dataViewOf(stage);

/** Returns a table of the two characters for each 12-bit value, with the first in the low byte. */
function pairsOf(alphabet: string): Uint16Array {
  const pairs = new Uint16Array(4096);
  for (let bits = 0; bits < 4096; bits++) {
    pairs[bits] = alphabet.charCodeAt(bits >> 6) | (alphabet.charCodeAt(bits & 63) << 8);
  }
  return pairs;
}

/** Encodes four groups at a time, reading three 32-bit words and writing four. */
function encodeByWords(
  pairs: Uint16Array,
  source: DataView,
  from: number,
  quads: number,
  target: DataView,
  to: number,
): void {
  for (const end = from + quads * 12; from < end; from += 12, to += 16) {
    // Three words hold eight 12-bit values. With one letter for each 4 bits:
    // aaabbbcc cdddeeef ffggghhh
    const x = source.getInt32(from);
    const y = source.getInt32(from + 4);
    const z = source.getInt32(from + 8);
    target.setInt32(to, pairs[x >>> 20] | (pairs[(x >> 8) & 0xfff] << 16), true);
    target.setInt32(
      to + 4,
      pairs[((x & 0xff) << 4) | (y >>> 28)] | (pairs[(y >> 16) & 0xfff] << 16),
      true,
    );
    target.setInt32(
      to + 8,
      pairs[(y >> 4) & 0xfff] | (pairs[((y & 0xf) << 8) | (z >>> 24)] << 16),
      true,
    );
    target.setInt32(to + 12, pairs[(z >> 12) & 0xfff] | (pairs[z & 0xfff] << 16), true);
  }
}

/** Writes groups and a tail to the stage, with no line breaks, and returns the text's length. */
function encodeToStage(
  pairs: Uint16Array,
  source: Uint8Array,
  from: number,
  groups: number,
  tail: number,
): number {
  let to = 0;
  if (groups >= WORDS_FROM_GROUPS) {
    const quads = groups >> 2;
    encodeByWords(pairs, dataViewOf(source), from, quads, stageView, 0);
    from += quads * 12;
    to = quads * 16;
  }
  for (const end = groups * 4; to < end; from += 3, to += 4) {
    const bits = (source[from] << 16) | (source[from + 1] << 8) | source[from + 2];
    stageView.setInt32(to, pairs[bits >> 12] | (pairs[bits & 0xfff] << 16), true);
  }
  stageView.setInt32(to, tail, true);
  return to + tailLength(tail);
}

function copyFromStage(from: number, end: number, target: DataView, to: number): void {
  for (; from + 4 <= end; from += 4, to += 4)
    target.setInt32(to, stageView.getInt32(from, true), true);
  for (; from < end; from++, to++) target.setUint8(to, stage[from]);
}

/** Returns the JavaScript codec's encoding functions for one alphabet and line layout. */
export function createJsEncoder(spec: KernelSpec): Pick<Kernel, 'encodeBytes' | 'encodeString'> {
  const { lineLength, lineEnding } = spec;
  const pairs = pairsOf(spec.alphabet);

  const encodeBytes: Kernel['encodeBytes'] = (source, groups, tail, column, target, offset) => {
    if (mayOverlap(source, target)) source = new Uint8Array(source);
    let to = offset;
    // The loop runs at least once, because there may be a tail and no whole group.
    for (let done = 0; done === 0 || done < groups; done += STAGE_GROUPS) {
      const count = Math.min(groups - done, STAGE_GROUPS);
      const staged = encodeToStage(
        pairs,
        source,
        done * 3,
        count,
        done + count === groups ? tail : 0,
      );
      if (lineLength === 0) {
        copyInto(target, to, stage, staged);
        to += staged;
        continue;
      }
      const view = dataViewOf(target);
      for (let from = 0; from < staged;) {
        if (column === lineLength) {
          for (let i = 0; i < lineEnding.length; i++) target[to++] = lineEnding.charCodeAt(i);
          column = 0;
        }
        const size = Math.min(staged - from, lineLength - column);
        copyFromStage(from, from + size, view, to);
        from += size;
        to += size;
        column += size;
      }
    }
    return to - offset;
  };

  const encodeString: Kernel['encodeString'] = (source, groups, tail) => {
    if (lineLength === 0 && groups <= STAGE_GROUPS) {
      return latin1Of(stage, encodeToStage(pairs, source, 0, groups, tail));
    }
    const text = Buffer.allocUnsafe(wrappedLength(spec, 0, groups * 4 + tailLength(tail)));
    return latin1Of(text, encodeBytes(source, groups, tail, 0, text, 0));
  };

  return { encodeBytes, encodeString };
}
