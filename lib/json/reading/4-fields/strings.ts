// Finds the end of a JSON string and undoes its escapes, working on the bytes of a body that
// arrives in chunks. The scanner uses it to skip strings, and the cutter to read a long Base64
// field without making one long string. A `Kernel` is the codec that does bulk work, natively or in
// JavaScript.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../../base/bytes.js';
import { lazy } from '../../../base/lazy.js';
import { unreadOf, writtenOf, type Kernel } from '../../../codecs/kernel.js';
import { firstMalformed } from '../utf8.js';

/** The byte for `"`, which opens and closes a JSON string. */
export const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** The most characters that a `StringReader` passes on at a time. */
export const LONGEST_PIECE = 64 * 1024;
/** How many bytes a `StringReader` gives `JSON.parse` at first. See `readWithJsonParse`. */
const SHORTEST_STEP = 16;
const LONGEST_ESCAPE = '\\u0000'.length;

/**
 * How many bytes are checked in a loop before `indexOf` is called to find a quote. The loop reaches
 * the end of a shorter string in less time than the call takes to start.
 */
const BYTES_BEFORE_INDEX_OF = 32;

/**
 * Whether `chunk[at]` directly follows the backslash of an escape, which is so after an odd number
 * of backslashes. They are counted back to `start`, which must not itself follow such a backslash.
 */
export function isEscaped(chunk: Buffer, start: number, at: number): boolean {
  let first = at;
  while (first > start && chunk[first - 1] === BACKSLASH) first--;
  return (at - first) % 2 === 1;
}

/**
 * Returns the index of the quote that ends a string, or -1 if it is not in this chunk. `start` is
 * inside the string, and must not directly follow the backslash of an escape.
 */
export function closingQuote(chunk: Buffer, start: number): number {
  const { length } = chunk;
  for (let at = start; at < length; at++) {
    for (const stop = Math.min(at + BYTES_BEFORE_INDEX_OF, length); at < stop; at++) {
      const character = chunk[at];
      if (character === QUOTE) return at;
      if (character === BACKSLASH) at++;
    }
    at = chunk.indexOf(QUOTE, at);
    if (at < 0 || !isEscaped(chunk, start, at)) return at;
  }
  return -1;
}

/**
 * Undoes the escapes in `written`, the text between a string's quotes. Returns undefined if that is
 * not valid JSON.
 */
export function unescaped(written: string): string | undefined {
  try {
    return JSON.parse(`"${written}"`) as string;
  } catch {
    return undefined;
  }
}

/** Returns an index, at or near the end of `piece`, that splits no escape or UTF-8 sequence. */
function safeSplitOf(piece: Buffer): number {
  const { length } = piece;
  for (let at = length - 1; at >= 0 && at > length - LONGEST_ESCAPE; at--) {
    if (piece[at] >= 0xc0 && at >= length - 3) return isEscaped(piece, 0, at) ? at - 1 : at;
    if (piece[at] !== BACKSLASH || isEscaped(piece, 0, at)) continue;
    return at === length - 1 || piece[at + 1] === 'u'.charCodeAt(0) ? at : length;
  }
  return length;
}

/** Takes the first `length` characters of `text`, whose memory may be reused after the call. */
export type TakePiece = (text: Characters, length: number) => void;

/**
 * Receives the kernel's unescaped output. All readers share it, since each piece is used at once.
 */
const scratch = lazy(() => Buffer.allocUnsafeSlow(LONGEST_PIECE));
const NOTHING = Buffer.alloc(0);

/**
 * Reads one JSON string from just after its opening quote, and passes its characters to `take` in
 * pieces, with the escapes undone. A native kernel handles printable ASCII and escapes of ASCII,
 * which is all that Base64 needs. `JSON.parse` handles anything else, and everything if the kernel
 * has no `unescapeJson`.
 */
export class StringReader {
  /** Whether the closing quote has been read. */
  isClosed = false;
  /**
   * How much of the string has been read, in UTF-8 bytes as the body wrote it, escapes included.
   */
  bytes = 0;
  /** The same stretch of the body, in UTF-16 code units. */
  units = 0;
  /**
   * Set when the next piece proves not to be valid JSON or UTF-8. It holds that piece and a closing
   * quote, for the caller to make an error from. Nothing more can be read.
   */
  invalidText: Buffer | undefined = undefined;
  /** The last bytes of the previous chunk, if they may be an incomplete escape or character. */
  held = NOTHING;
  /** How many bytes the next call to `readWithJsonParse` takes. */
  private step = SHORTEST_STEP;

  constructor(
    private readonly kernel: Kernel,
    private readonly take: TakePiece,
  ) {}

  /**
   * Reads one piece from `start`, and returns the index to go on from. Once the string has closed,
   * that is the index after its closing quote.
   */
  read(chunk: Buffer, start: number): number {
    const { unescapeJson } = this.kernel;
    if (unescapeJson === undefined || this.held.length > 0)
      return this.readWithJsonParse(chunk, start);
    const end = Math.min(start + LONGEST_PIECE, chunk.length);
    const progress = unescapeJson(chunk, start, end, scratch(), 0, LONGEST_PIECE);
    const stop = end - unreadOf(progress);
    if (stop > start) this.take(scratch(), writtenOf(progress));
    this.bytes += stop - start;
    this.units += stop - start;
    if (stop - start > this.step) this.step = SHORTEST_STEP;
    if (stop === end) return stop;
    this.isClosed = chunk[stop] === QUOTE;
    return this.isClosed ? stop + 1 : this.readWithJsonParse(chunk, stop);
  }

  /**
   * Reads one piece with `JSON.parse`. The step doubles with each call, until the kernel gets
   * further than one step and `read` resets it. So text that the kernel cannot handle does not cost
   * a call for every character.
   */
  private readWithJsonParse(chunk: Buffer, start: number): number {
    const end = Math.min(start + this.step, chunk.length);
    const origin = start - this.held.length;
    const fresh = chunk.subarray(start, end);
    const piece = this.held.length > 0 ? Buffer.concat([this.held, fresh]) : fresh;
    const quote = closingQuote(piece, 0);
    const length = quote < 0 ? safeSplitOf(piece) : quote;
    const written = piece.toString('utf8', 0, length);
    const text = firstMalformed(written, piece) < 0 ? unescaped(written) : undefined;
    if (text === undefined) {
      this.invalidText = Buffer.concat([piece.subarray(0, length), Buffer.of(QUOTE)]);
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
