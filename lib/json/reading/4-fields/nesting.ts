// Applies the limit on nesting to a body that goes to the engine uncut, and so meets no `Scanner`.
//
// A scan would slow every such body. But a body cannot be deeper than it has opening brackets, which are
// far quicker to count. So it is scanned only if it has more of them than the limit allows levels.
import { Buffer } from 'node:buffer';
import type { Guide } from '../../guide.js';
import { MOST_LEVELS, Scanner } from './scanner.js';

const BLOCK = 64 * 1024;
const OPENERS = ['[', '{'];

type NoFields = Guide<NoFields>;
const NO_FIELDS: NoFields = {
  isField: false,
  hasChildren: false,
  onlyKeys: undefined,
  childOf: () => undefined,
};

/** Counts `[` and `{`, in strings too, four bytes at a time. It takes up to three last bytes for brackets. */
function mostOpenersIn(block: Buffer): number {
  if (!OPENERS.some((opener) => block.includes(opener))) return 0;
  const words = new DataView(block.buffer, block.byteOffset, block.length);
  let count = block.length % 4;
  for (let at = 0, last = block.length - 4; at <= last; at += 4) {
    // The two brackets differ only in the bit 0x20, so this makes a zero byte of each, and of nothing else.
    const word = (words.getInt32(at, true) | 0x20202020) ^ 0x7b7b7b7b;
    // This has a 1 in each byte that was zero, and the product has their sum in its top byte.
    const zeros = (~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101;
    count += Math.imul(zeros, 0x01010101) >>> 24;
  }
  return count;
}

/** Checks a body of bytes as its chunks arrive. */
export class NestingCheck {
  private openers = 0;
  private chunksCounted = 0;
  private chunksScanned = 0;
  private scanner: Scanner<NoFields> | undefined = undefined;

  /** Throws if the body is too deep. `chunks` is all of it so far, so each call's list extends the last. */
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
    for (let at = 0; at < chunk.length && this.openers <= MOST_LEVELS; at += BLOCK) {
      this.openers += mostOpenersIn(chunk.subarray(at, at + BLOCK));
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
  for (let at = 0; at < text.length; at += BLOCK) {
    scanner.nextField(Buffer.from(text.slice(at, at + BLOCK)), 0);
  }
}
