// An input as text, one byte to a character, with a look ahead.
import { Buffer } from 'node:buffer';
import { likely } from '../../base/errors.js';
import { STAND_IN_FOR_WIDE } from '../../codecs/kernel.js';
import { CHUNK_SIZE, type Input } from '../input.js';

const BYTE_ORDER_MARKS = [
  { mark: '\xef\xbb\xbf', unit: 1, lowByte: 0 },
  { mark: '\xff\xfe', unit: 2, lowByte: 0 },
  { mark: '\xfe\xff', unit: 2, lowByte: 1 },
];

export class TextReader {
  /** The characters in hand are `buffer[start, end)`. */
  readonly buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  start = 0;
  end = 0;
  /** Characters taken so far, not counting a byte-order mark. */
  offset = 0;

  private readonly input: Input;
  private isAtEnd = false;
  private encoding = { mark: '', unit: 1, lowByte: 0 };
  /** Whether `buffer[end]` holds the first half of a UTF-16 code unit. */
  private halfUnit = 0;
  private firstWide: { offset: number; character: number } | undefined;

  constructor(input: Input) {
    this.input = input;
  }

  get available(): number {
    return this.end - this.start;
  }

  /** Drops a byte-order mark, and reads on in the encoding that it announces. */
  async followByteOrderMark(): Promise<void> {
    const head = await this.peek(3);
    this.encoding = BYTE_ORDER_MARKS.find(({ mark }) => head.startsWith(mark)) ?? this.encoding;
    const count = this.available - this.encoding.mark.length;
    this.end = this.start = this.encoding.mark.length;
    this.accept(count);
  }

  /** Reads until `count` characters are in hand, and returns false if the input ends first. */
  async fill(count: number): Promise<boolean> {
    while (this.available < count && !this.isAtEnd) {
      this.buffer.copyWithin(0, this.start, this.end + this.halfUnit);
      this.end = this.available;
      this.start = 0;
      const read = await this.input.read(this.buffer, this.end + this.halfUnit);
      this.isAtEnd = read === 0;
      this.accept(read);
    }
    return this.available >= count;
  }

  /** The next `count` characters, or all that are left. */
  async peek(count: number): Promise<string> {
    await this.fill(count);
    return this.buffer.toString('latin1', this.start, Math.min(this.start + count, this.end));
  }

  /** The characters in hand. */
  get inHand(): Buffer {
    return this.buffer.subarray(this.start, this.end);
  }

  skip(count: number): void {
    this.start += count;
    this.offset += count;
  }

  get isUtf16(): boolean {
    return this.encoding.unit === 2;
  }

  /** An error for what stands `ahead` characters on. */
  invalid(problem: string, cause: string, ahead = 0): Error {
    const offset = this.fileOffsetOf(this.offset + ahead);
    return new Error(`invalid input: ${problem} at offset ${offset}.${likely(cause)}`);
  }

  /** Where a character is in the file, in bytes. */
  fileOffsetOf(offset: number): number {
    return this.encoding.mark.length + offset * this.encoding.unit;
  }

  /** The character as the file has it, where it was replaced by a stand-in. */
  originalOf(offset: number, character: number | undefined): number | undefined {
    return this.firstWide?.offset === offset ? this.firstWide.character : character;
  }

  /** Takes in `count` more bytes, which lie at the end of those in hand. */
  private accept(count: number): void {
    const { buffer } = this;
    const { unit, lowByte } = this.encoding;
    if (unit === 1) {
      this.end += count;
      return;
    }
    const stop = this.end + this.halfUnit + count;
    let from = this.end;
    for (; from + 2 <= stop; from += 2) {
      const character = buffer[from + lowByte] | (buffer[from + 1 - lowByte] << 8);
      if (character > 0xff) this.firstWide ??= { offset: this.offset + this.available, character };
      buffer[this.end++] = character > 0xff ? STAND_IN_FOR_WIDE : character;
    }
    this.halfUnit = stop - from;
    if (this.halfUnit === 0) return;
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
