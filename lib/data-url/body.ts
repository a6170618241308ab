// What follows the comma of a data: URL, read in pieces as a URL parser and percent-decoding would:
// a fragment is dropped, and so are tabs, line breaks, and any controls and spaces at the very end.
import { Buffer } from 'node:buffer';

/** Takes `bytes[start, end)`, of which the first stood at `offset` in the URL. */
export type TakeRun = (bytes: Buffer, start: number, end: number, offset: number) => void;

const PERCENT = 0x25;
const HASH = 0x23;
const SPACE = 0x20;
const FORM_FEED = 0x0c;

function hexValue(character: number): number {
  const letter = (character | 0x20) - 0x61;
  const digit = character - 0x30;
  return digit >= 0 && digit < 10 ? digit : letter >= 0 && letter < 6 ? letter + 10 : -1;
}

function isDroppedFromUrls(character: number): boolean {
  return character === 0x09 || character === 0x0a || character === 0x0d;
}

export class UrlBody {
  private isInFragment = false;
  /** The start of an escape: "%", and perhaps a digit, each with its offset. */
  private escape: [character: number, offset: number][] = [];
  /** Controls and spaces that count only if more follows. */
  private blanks: [bytes: Buffer, offset: number][] = [];
  private readonly single = Buffer.allocUnsafe(1);

  /** Base64 skips whitespace by itself, so its runs may hold tabs and line breaks. */
  constructor(
    private readonly isBase64: boolean,
    private offset: number,
    private readonly take: TakeRun,
  ) {}

  write(piece: Buffer): void {
    if (this.isInFragment) return;
    const hash = piece.indexOf(HASH);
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

  finish(): void {
    this.takeBrokenEscape();
  }

  private holdBlanks(bytes: Buffer, offset: number): void {
    // In Base64, the first piece that is more than whitespace decides what becomes of the rest.
    if (this.isBase64 && this.blanks.length > 0) return;
    const skipsSpaces = this.isBase64 && this.escape.length === 0;
    const isSkipped = (character: number): boolean =>
      isDroppedFromUrls(character) ||
      (skipsSpaces && (character === SPACE || character === FORM_FEED));
    if (!bytes.every(isSkipped)) this.blanks.push([Buffer.from(bytes), offset]);
  }

  private unescape(bytes: Buffer, offset: number): void {
    for (let at = 0; at < bytes.length;) {
      const character = bytes[at];
      if (isDroppedFromUrls(character)) {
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

  private endOfRun(bytes: Buffer, at: number): number {
    if (this.isBase64) {
      const percent = bytes.indexOf(PERCENT, at);
      return percent < 0 ? bytes.length : percent;
    }
    while (at < bytes.length && bytes[at] !== PERCENT && !isDroppedFromUrls(bytes[at])) at++;
    return at;
  }

  private takeDigit(digit: number, offset: number): void {
    if (this.escape.push([digit, offset]) < 3) return;
    const [[, start], [high]] = this.escape;
    this.escape = [];
    this.takeSingle((hexValue(high) << 4) | hexValue(digit), start);
  }

  /** A "%" without two digits stands for itself. */
  private takeBrokenEscape(): void {
    if (this.escape.length === 0) return;
    for (const [character, offset] of this.escape.splice(0)) this.takeSingle(character, offset);
  }

  private takeSingle(character: number, offset: number): void {
    this.single[0] = character;
    this.take(this.single, 0, 1, offset);
  }
}
