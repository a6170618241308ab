// Finds the end of a JSON string, and undoes its escapes, in a body that arrives in chunks.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../../base/bytes.js';
import { lazy } from '../../../base/lazy.js';
import { unreadOf, writtenOf, type Kernel } from '../../../codecs/kernel.js';
import { firstMalformed } from '../utf8.js';

export const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** The most characters in one piece of a string. */
export const LONGEST_PIECE = 64 * 1024;
const SHORTEST_STEP = 16;
const LONGEST_ESCAPE = '\\u0000'.length;

// Shorter strings end before a call to `indexOf` has begun.
const SEARCH_AFTER = 32;

/** Whether `chunk[at]` follows a backslash that starts an escape. None is open at `start`. */
export function isEscaped(chunk: Buffer, start: number, at: number): boolean {
  let first = at;
  while (first > start && chunk[first - 1] === BACKSLASH) first--;
  return (at - first) % 2 === 1;
}

/** The place of the quote that ends the string, or -1. No escape is open at `start`. */
export function closingQuote(chunk: Buffer, start: number): number {
  const { length } = chunk;
  for (let at = start; at < length; at++) {
    for (const stop = Math.min(at + SEARCH_AFTER, length); at < stop; at++) {
      const character = chunk[at];
      if (character === QUOTE) return at;
      if (character === BACKSLASH) at++;
    }
    at = chunk.indexOf(QUOTE, at);
    if (at < 0 || !isEscaped(chunk, start, at)) return at;
  }
  return -1;
}

/** What stands between a string's quotes, with its escapes undone. Undefined if JSON forbids it. */
export function unescaped(written: string): string | undefined {
  try {
    return JSON.parse(`"${written}"`) as string;
  } catch {
    return undefined;
  }
}

/** Where `piece` can be cut without splitting an escape or a UTF-8 sequence. */
function wholeLengthOf(piece: Buffer): number {
  const { length } = piece;
  for (let at = length - 1; at >= 0 && at > length - LONGEST_ESCAPE; at--) {
    if (piece[at] >= 0xc0 && at >= length - 3) return isEscaped(piece, 0, at) ? at - 1 : at;
    if (piece[at] !== BACKSLASH || isEscaped(piece, 0, at)) continue;
    return at === length - 1 || piece[at + 1] === 'u'.charCodeAt(0) ? at : length;
  }
  return length;
}

/** Takes the first `length` characters of `text`, which is valid only during the call. */
export type TakePiece = (text: Characters, length: number) => void;

const stage = lazy(() => Buffer.allocUnsafeSlow(LONGEST_PIECE));
const NOTHING = Buffer.alloc(0);

/** Reads one string. The kernel takes what Base64 is written in, and the engine anything else. */
export class StringReader {
  isClosed = false;
  /** How much of it has been read, as it is written: in UTF-8 bytes, and in UTF-16 units. */
  bytes = 0;
  units = 0;
  /** What comes next, once that has proved not to be JSON or UTF-8. Nothing more can be read. */
  flaw: Buffer | undefined = undefined;
  /** The start of an escape or a character that the end of a chunk cut. */
  held = NOTHING;
  private step = SHORTEST_STEP;

  constructor(
    private readonly kernel: Kernel,
    private readonly take: TakePiece,
  ) {}

  /** Reads one piece from `start` on, and returns where it stopped. */
  read(chunk: Buffer, start: number): number {
    const { unescapeJson } = this.kernel;
    if (unescapeJson === undefined || this.held.length > 0) return this.readByEngine(chunk, start);
    const end = Math.min(start + LONGEST_PIECE, chunk.length);
    const progress = unescapeJson(chunk, start, end, stage(), 0, LONGEST_PIECE);
    const stop = end - unreadOf(progress);
    if (stop > start) this.take(stage(), writtenOf(progress));
    this.bytes += stop - start;
    this.units += stop - start;
    if (stop - start > this.step) this.step = SHORTEST_STEP;
    if (stop === end) return stop;
    this.isClosed = chunk[stop] === QUOTE;
    return this.isClosed ? stop + 1 : this.readByEngine(chunk, stop);
  }

  /** Steps grow while the kernel has little to do, so that no text costs a call for each character. */
  private readByEngine(chunk: Buffer, start: number): number {
    const end = Math.min(start + this.step, chunk.length);
    const origin = start - this.held.length;
    const fresh = chunk.subarray(start, end);
    const piece = this.held.length > 0 ? Buffer.concat([this.held, fresh]) : fresh;
    const quote = closingQuote(piece, 0);
    const length = quote < 0 ? wholeLengthOf(piece) : quote;
    const written = piece.toString('utf8', 0, length);
    const text = firstMalformed(written, piece) < 0 ? unescaped(written) : undefined;
    if (text === undefined) {
      this.flaw = Buffer.concat([piece.subarray(0, length), Buffer.of(QUOTE)]);
      return end;
    }
    this.take(text, text.length);
    this.bytes += length;
    this.units += written.length;
    this.step = Math.min(this.step * 2, LONGEST_PIECE - LONGEST_ESCAPE);
    this.isClosed = quote >= 0;
    const mustHold = quote < 0 && end === chunk.length;
    this.held = mustHold ? Buffer.from(piece.subarray(length)) : NOTHING;
    return mustHold ? end : origin + length + (this.isClosed ? 1 : 0);
  }
}
