// The buffered reader through which `sextet -d` reads its input. The other files of this folder use
// it to look ahead at the text before they consume it. Each character takes one byte of the buffer:
// UTF-16 input is narrowed as it is read, and any other input is left as it is.
import { Buffer } from 'node:buffer';
import { likelyCauseSentence } from '../../base/errors.js';
import { STAND_IN_FOR_WIDE } from '../../codecs/kernel.js';
import { savedEncodingOf, fileOffsetOf, UNMARKED } from '../../io/files/byte-order.js';
import { READ_BYTES, type CommandInput } from '../input.js';

/**
 * Reads an input as characters, and tracks their positions for error messages. `fill` and `peek`
 * read ahead, and only `skip` consumes.
 */
export class TextReader {
  /** The characters that have been read but not yet consumed are `buffer[start, end)`. */
  readonly buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  start = 0;
  end = 0;
  /** The number of characters consumed so far, not counting a byte-order mark. */
  offset = 0;

  private readonly input: CommandInput;
  private isAtEnd = false;
  private encoding = UNMARKED;
  /**
   * 1 if the last read ended inside a UTF-16 code unit, whose first byte then waits in
   * `buffer[end]`. Otherwise 0.
   */
  private halfUnitBytes = 0;
  /**
   * The first UTF-16 code unit above U+00FF, kept so that an error can name it. No such unit fits
   * in a byte, so the buffer has `STAND_IN_FOR_WIDE` in its place, which is never valid Base64.
   */
  private firstWide: { offset: number; character: number } | undefined;

  constructor(input: CommandInput) {
    this.input = input;
  }

  /** The number of characters in the buffer that have not been consumed. */
  get available(): number {
    return this.end - this.start;
  }

  /**
   * Drops a leading byte-order mark, if there is one, and reads the rest of the input in the
   * encoding that it announces. Call this before anything is consumed.
   */
  async followByteOrderMark(): Promise<void> {
    this.encoding = savedEncodingOf(await this.peek(3));
    const count = this.available - this.encoding.mark.length;
    this.end = this.start = this.encoding.mark.length;
    this.addBytesRead(count);
  }

  /**
   * Reads until at least `count` characters are available, and returns false if the input ends
   * first. `count` must fit in the buffer. The characters may move within the buffer.
   */
  async fill(count: number): Promise<boolean> {
    while (this.available < count && !this.isAtEnd) {
      this.buffer.copyWithin(0, this.start, this.end + this.halfUnitBytes);
      this.end = this.available;
      this.start = 0;
      const read = await this.input.read(this.buffer, this.end + this.halfUnitBytes);
      this.isAtEnd = read === 0;
      this.addBytesRead(read);
    }
    return this.available >= count;
  }

  /** Returns the next `count` characters, or all that are left, without consuming them. */
  async peek(count: number): Promise<string> {
    await this.fill(count);
    return this.buffer.toString('latin1', this.start, Math.min(this.start + count, this.end));
  }

  /** A view of the available characters, which is valid until the next `fill` or `peek`. */
  get buffered(): Buffer {
    return this.buffer.subarray(this.start, this.end);
  }

  /** Consumes `count` characters, which must be available. */
  skip(count: number): void {
    this.start += count;
    this.offset += count;
  }

  get isUtf16(): boolean {
    return this.encoding.unit === 2;
  }

  /**
   * Makes an "invalid input" error that gives the problem, any likely cause, and the offset in the
   * file of the character that is `ahead` characters past the current position.
   */
  invalid(problem: string, cause?: string, ahead = 0): Error {
    const offset = this.fileOffsetOf(this.offset + ahead);
    return new Error(`invalid input: ${problem} at offset ${offset}.${likelyCauseSentence(cause)}`);
  }

  /** Converts an offset in characters to an offset in bytes from the start of the file. */
  fileOffsetOf(offset: number): number {
    return fileOffsetOf(this.encoding, offset);
  }

  /**
   * Returns the character that an error at `offset` should name: the file's own if `offset` is that
   * of `firstWide`, and otherwise `character`.
   */
  originalCharacterAt(offset: number, character: number | undefined): number | undefined {
    return this.firstWide?.offset === offset ? this.firstWide.character : character;
  }

  /**
   * Adds the `count` bytes that were just read into the buffer to the available characters. UTF-16
   * is narrowed in place to one byte for each code unit.
   */
  private addBytesRead(count: number): void {
    const { buffer } = this;
    const { unit, lowByte } = this.encoding;
    if (unit === 1) {
      this.end += count;
      return;
    }
    const stop = this.end + this.halfUnitBytes + count;
    let from = this.end;
    for (; from + 2 <= stop; from += 2) {
      const character = buffer[from + lowByte] | (buffer[from + 1 - lowByte] << 8);
      if (character > 0xff) this.firstWide ??= { offset: this.offset + this.available, character };
      buffer[this.end++] = character > 0xff ? STAND_IN_FOR_WIDE : character;
    }
    this.halfUnitBytes = stop - from;
    if (this.halfUnitBytes === 0) return;
    if (this.isAtEnd) {
      throw this.invalid(
        'UTF-16 text ends in half a character',
        'text that was cut short',
        this.available,
      );
    }
    buffer[this.end] = buffer[from];
  }
}
