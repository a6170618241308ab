// Where strict decoding expects line breaks. Kernels skip a break anywhere, so this checks after them.
import { characterAt, type Characters } from '../base/bytes.js';
import type { Layout } from '../codecs/kernel.js';

export class LineGrid {
  private readonly lineLength: number;
  private readonly ending: string;
  private readonly period: number;
  /** How many characters of the first line came before offset 0. */
  private column = 0;

  constructor(layout: Layout) {
    this.lineLength = layout.lineLength;
    this.ending = layout.lineEnding;
    this.period = layout.lineLength + layout.lineEnding.length;
  }

  /** For text that may begin anywhere in a line: takes its first break to be in the right place. */
  alignTo(text: Characters, length: number): void {
    const first = this.ending.charCodeAt(0);
    for (let at = 0; at < length && at < this.lineLength; at++) {
      if (characterAt(text, at) !== first) continue;
      this.column = this.lineLength - at;
      return;
    }
  }

  /** The character of the line ending that belongs at `offset`, or -1 if none does. */
  endingAt(offset: number): number {
    const index = ((this.column + offset) % this.period) - this.lineLength;
    return index < 0 ? -1 : this.ending.charCodeAt(index);
  }

  /** Where the break starts that a text of this length ends in, or -1 if it ends in none. */
  trailingBreakAt(length: number): number {
    const index = ((this.column + length - 1) % this.period) - this.lineLength;
    return length === 0 || index < 0 ? -1 : length - 1 - index;
  }

  /**
   * Whether `text[start, end)`, which starts at `offset` and holds only `symbols` symbols and line
   * ending characters, has every break that it should and no other.
   */
  fits(text: Characters, start: number, end: number, offset: number, symbols: number): boolean {
    let breakCharacters = 0;
    const first = start + this.lineLength - ((this.column + offset) % this.period);
    for (let index = 0; index < this.ending.length; index++) {
      const expected = this.ending.charCodeAt(index);
      let at = first + index;
      for (at += at < start ? this.period : 0; at < end; at += this.period, breakCharacters++) {
        if (characterAt(text, at) !== expected) return false;
      }
    }
    return breakCharacters + symbols === end - start;
  }
}
