// Checks the places of line breaks for the Decoder, in `strict` mode with a `lineLength`. The
// codecs skip a line break wherever it is, so the text that they have decoded is checked here
// afterwards.
import { characterAt, type Characters } from '../base/bytes.js';
import type { Layout } from '../codecs/kernel.js';

/** Works out from an offset in the message alone whether a line break belongs there. */
export class LineGrid {
  private readonly lineLength: number;
  private readonly ending: string;
  /** The length of a full line with its line ending. */
  private readonly period: number;
  /** How many characters of the first line came before offset 0. */
  private column = 0;

  constructor(layout: Layout) {
    this.lineLength = layout.lineLength;
    this.ending = layout.lineEnding;
    this.period = layout.lineLength + layout.lineEnding.length;
  }

  /** Lets `text` begin in the middle of a line, by assuming that its first break is in place. */
  alignTo(text: Characters, length: number): void {
    const first = this.ending.charCodeAt(0);
    for (let at = 0; at < length && at < this.lineLength; at++) {
      if (characterAt(text, at) !== first) continue;
      this.column = this.lineLength - at;
      return;
    }
  }

  /** Returns the code of the line-ending character that belongs at `offset`, or -1 if none does. */
  endingAt(offset: number): number {
    const index = ((this.column + offset) % this.period) - this.lineLength;
    return index < 0 ? -1 : this.ending.charCodeAt(index);
  }

  /** Returns where the break starts in which a text of this length would end, or -1 if none. */
  trailingBreakAt(length: number): number {
    const index = ((this.column + length - 1) % this.period) - this.lineLength;
    return length === 0 || index < 0 ? -1 : length - 1 - index;
  }

  /**
   * Whether `text[start, end)` has every line break that it should, and no other. The range starts
   * at `offset` in the message. It must hold `symbols` characters of the alphabet, and otherwise
   * only line-ending characters.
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
