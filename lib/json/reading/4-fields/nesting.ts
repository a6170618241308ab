// Applies the limit on nesting to a body that goes to `JSON.parse` whole. A body whose long fields
// are taken out first needs no such check, because the `Scanner` that finds them enforces the
// limit.
//
// Scanning would slow every such body. But a body cannot be deeper than its number of opening
// brackets, which are far quicker to count. So it is scanned only if it has more of them than the
// limit allows levels.
import { Buffer } from 'node:buffer';
import type { Guide } from '../../guide.js';
import { MOST_LEVELS, Scanner } from './scanner.js';

/** How many bytes, or characters of a string, are counted or scanned at a time. */
const SLICE_LENGTH = 64 * 1024;
const OPENERS = ['[', '{'];

type NoFields = Guide<NoFields>;
/** Tells a `Scanner` that there are no fields to find, so that it only tracks the depth. */
const NO_FIELDS: NoFields = {
  isField: false,
  hasChildren: false,
  onlyKeys: undefined,
  childOf: () => undefined,
};

/**
 * Returns an upper bound on the opening brackets in `bytes`. It counts `[` and `{` four bytes at a
 * time, even inside strings, and assumes that the one to three bytes left over are brackets.
 */
function mostOpenersIn(bytes: Buffer): number {
  if (!OPENERS.some((opener) => bytes.includes(opener))) return 0;
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = bytes.length % 4;
  for (let at = 0, last = bytes.length - 4; at <= last; at += 4) {
    // The two brackets differ only in the bit 0x20, so this turns each of them, and nothing else,
    // into a zero byte.
    const word = (words.getInt32(at, true) | 0x20202020) ^ 0x7b7b7b7b;
    // `zeros` has a 1 in each byte that was zero. The multiplication sums those into the top byte.
    const zeros = (~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101;
    count += Math.imul(zeros, 0x01010101) >>> 24;
  }
  return count;
}

/** Checks the depth of a body of bytes as its chunks arrive. */
export class NestingCheck {
  private openers = 0;
  private chunksCounted = 0;
  private chunksScanned = 0;
  private scanner: Scanner<NoFields> | undefined = undefined;

  /**
   * Throws if the body is too deep. `chunks` is the whole body so far, so each call's list must
   * extend the last one's.
   */
  check(chunks: readonly Buffer[]): void {
    while (this.chunksCounted < chunks.length) this.count(chunks[this.chunksCounted++]);
    if (this.openers <= MOST_LEVELS) return;
    this.scanner ??= new Scanner(NO_FIELDS);
    while (this.chunksScanned < chunks.length) {
      const chunk = chunks[this.chunksScanned++];
      if (chunk.length > 0) this.scanner.nextField(chunk, 0);
    }
  }

  private count(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && this.openers <= MOST_LEVELS; at += SLICE_LENGTH) {
      this.openers += mostOpenersIn(chunk.subarray(at, at + SLICE_LENGTH));
    }
  }
}

function hasManyOpeners(text: string): boolean {
  let count = 0;
  for (const opener of OPENERS) {
    for (let at = 0; (at = text.indexOf(opener, at) + 1) > 0;) {
      if (++count > MOST_LEVELS) return true;
    }
  }
  return false;
}

/** Throws if a body that was given as a string is too deep. */
export function checkNesting(text: string): void {
  if (text.length <= MOST_LEVELS || !hasManyOpeners(text)) return;
  const scanner = new Scanner(NO_FIELDS);
  for (let at = 0; at < text.length; at += SLICE_LENGTH) {
    scanner.nextField(Buffer.from(text.slice(at, at + SLICE_LENGTH)), 0);
  }
}
