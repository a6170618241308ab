// Reads a foreign character, meaning one outside ASCII that the text may not hold, so that an error
// can name its code point. Such a character takes up to four bytes of UTF-8, or two code units of a
// string, and a chunk may end among them. The Decoder and `decodeInt` use this.
import { Buffer } from 'node:buffer';
import { characterAt, type Characters } from '../base/bytes.js';
import type { Fault } from './faults.js';

/**
 * Returns how many code units or bytes a character has, from the first. A bad first byte gives 1.
 */
function unitsIn(first: number, isString: boolean): number {
  if (isString) return (first & 0xfc00) === 0xd800 ? 2 : 1;
  return first < 0xc2 || first > 0xf4 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
}

/** Collects the bytes or code units of the non-ASCII character at `offset`, across chunks. */
export class ForeignCharacter {
  private readonly units: number[] = [];
  private isString = false;

  constructor(private readonly offset: number) {}

  /**
   * The description of the error. Bytes that are not valid UTF-8 are named by the first of them.
   */
  get fault(): Fault {
    const { units, offset } = this;
    const text = this.isString ? String.fromCharCode(...units) : Buffer.from(units).toString();
    const isWhole = this.isString || Buffer.from(text).equals(Buffer.from(units));
    return { problem: 'character', offset, character: isWhole ? text.codePointAt(0) : units[0] };
  }

  /** Takes more of the character from `text[start, end)`, and returns whether it is complete. */
  read(text: Characters, start: number, end: number): boolean {
    const { units } = this;
    if (units.length === 0) this.isString = typeof text === 'string';
    for (let at = start; at < end; at++) {
      if (units.push(characterAt(text, at)) === unitsIn(units[0], this.isString)) return true;
    }
    return false;
  }
}
