// Percent-decodes the body of a data: URL, which is the part after the header's comma. The body may
// arrive in pieces, so `fromDataUrl`, the JSON reader and the `sextet` command all use this file.
//
// The result is what a URL parser followed by percent-decoding would give. A fragment ("#" and all
// after it) is dropped. So are tabs and line breaks anywhere, and "blanks" (control characters and
// spaces) at the very end. Decoding any Base64 in the result is left to the caller.
//
// In the `strict` mode, a "#", a tab or a line break within the data is passed on, for the decoder to
// refuse. Dropping all that follows a stray "#" would turn damaged text into too few bytes.
import { Buffer } from 'node:buffer';
import type { Format } from '../format/format.js';

/** Whether a body is only percent-encoded, or is Base64, or is Base64 for the `strict` mode. */
export type BodyKind = 'plain' | 'base64' | 'strict';

/** Returns the kind of a body that is to be decoded in `format` if it `isBase64`. */
export function bodyKindOf(isBase64: boolean, { settings }: Format): BodyKind {
  return !isBase64 ? 'plain' : settings.decoding === 'strict' ? 'strict' : 'base64';
}

/**
 * Receives a run of the percent-decoded body, `bytes[start, end)`, whose first byte came from
 * `offset` in the URL. The callback must copy what it keeps, because `bytes` may be reused.
 */
export type TakeRun = (bytes: Buffer, start: number, end: number, offset: number) => void;

const PERCENT = 0x25;
const HASH = 0x23;
const SPACE = 0x20;
const FORM_FEED = 0x0c;

/** Returns the value of a hexadecimal digit in either case, or -1 for any other character. */
function hexValue(character: number): number {
  const letter = (character | 0x20) - 0x61;
  const digit = character - 0x30;
  return digit >= 0 && digit < 10 ? digit : letter >= 0 && letter < 6 ? letter + 10 : -1;
}

/** Whether `character` is a tab, LF or CR, which a URL parser removes wherever they are. */
function isDroppedFromUrls(character: number): boolean {
  return character === 0x09 || character === 0x0a || character === 0x0d;
}

/**
 * A streaming percent-decoder for the body of one data: URL. Call `write` with each piece and then
 * `finish`. The result goes to the `take` callback.
 */
export class UrlBody {
  private isInFragment = false;
  /** An unfinished percent escape: "%" and perhaps one digit, each with its offset in the URL. */
  private escape: [character: number, offset: number][] = [];
  /**
   * The blanks that end the text so far. They are held back, because they are part of the body only
   * if something else follows them.
   */
  private blanks: [bytes: Buffer, offset: number][] = [];
  private readonly oneByte = Buffer.allocUnsafe(1);

  /**
   * `offset` is where the body starts in the URL. Unless it is plain, the runs given to `take`
   * may still hold tabs and line breaks, because a Base64 decoder skips whitespace by itself.
   */
  constructor(
    private readonly kind: BodyKind,
    private offset: number,
    private readonly take: TakeRun,
  ) {}

  /** Decodes the next piece of the body, which may end anywhere, even inside an escape. */
  write(piece: Buffer): void {
    if (this.isInFragment) return;
    const hash = this.kind === 'strict' ? -1 : piece.indexOf(HASH);
    this.isInFragment = hash >= 0;
    let end = hash < 0 ? piece.length : hash;
    while (hash < 0 && end > 0 && piece[end - 1] <= SPACE) end--;
    if (end > 0 || hash >= 0) {
      for (const [bytes, offset] of this.blanks.splice(0)) this.unescape(bytes, offset);
      this.unescape(piece.subarray(0, end), this.offset);
    }
    if (hash < 0 && end < piece.length) this.holdBlanks(piece.subarray(end), this.offset + end);
    this.offset += piece.length;
  }

  /** Ends the body. An unfinished escape is passed on as it is, and held blanks are dropped. */
  finish(): void {
    this.takeBrokenEscape();
  }

  private isDropped(character: number): boolean {
    return this.kind !== 'strict' && isDroppedFromUrls(character);
  }

  /** Keeps a copy of the blanks that end a piece, unless they could not affect the result. */
  private holdBlanks(bytes: Buffer, offset: number): void {
    // In Base64, blanks are held only if they include a control character or interrupt an escape.
    // If more text follows, the decoder either fails there or is one that skips all blanks. So the
    // first held piece decides the outcome, and later ones need not be kept.
    if (this.kind !== 'plain' && this.blanks.length > 0) return;
    const skipsSpaces = this.kind === 'base64' && this.escape.length === 0;
    const isSkipped = (character: number): boolean =>
      this.isDropped(character) ||
      (skipsSpaces && (character === SPACE || character === FORM_FEED));
    if (!bytes.every(isSkipped)) this.blanks.push([Buffer.from(bytes), offset]);
  }

  /** Percent-decodes `bytes`, which start at `offset` in the URL, and passes on the result. */
  private unescape(bytes: Buffer, offset: number): void {
    for (let at = 0; at < bytes.length;) {
      const character = bytes[at];
      if (this.isDropped(character)) {
        at++;
      } else if (character === PERCENT) {
        this.takeBrokenEscape();
        this.escape.push([character, offset + at++]);
      } else if (this.escape.length > 0 && hexValue(character) >= 0) {
        this.takeDigit(character, offset + at++);
      } else {
        this.takeBrokenEscape();
        const end = this.endOfRun(bytes, at);
        this.take(bytes, at, end, offset + at);
        at = end;
      }
    }
  }

  /** Returns the end of the run that starts at `at` and can be passed on unchanged. */
  private endOfRun(bytes: Buffer, at: number): number {
    if (this.kind !== 'plain') {
      const percent = bytes.indexOf(PERCENT, at);
      return percent < 0 ? bytes.length : percent;
    }
    while (at < bytes.length && bytes[at] !== PERCENT && !isDroppedFromUrls(bytes[at])) at++;
    return at;
  }

  /** Adds a digit to the unfinished escape, and passes on the escape's byte once it has two. */
  private takeDigit(digit: number, offset: number): void {
    if (this.escape.push([digit, offset]) < 3) return;
    const [[, start], [high]] = this.escape;
    this.escape = [];
    this.takeByte((hexValue(high) << 4) | hexValue(digit), start);
  }

  /** Passes on any unfinished escape as text: a "%" without two digits stands for itself. */
  private takeBrokenEscape(): void {
    if (this.escape.length === 0) return;
    for (const [character, offset] of this.escape.splice(0)) this.takeByte(character, offset);
  }

  private takeByte(character: number, offset: number): void {
    this.oneByte[0] = character;
    this.take(this.oneByte, 0, 1, offset);
  }
}
