// Makes a string safe to copy to one byte for each character, as the codecs do before they decode
// it. A character is wide if it is above U+00FF, and a string is narrow if it has no wide
// character. The copy keeps only each low byte, so "Ł" (U+0141) would otherwise be decoded as "A"
// (U+0041).
import { STAND_IN_FOR_WIDE } from './kernel.js';

// V8 needs no scan to test this on a string that it stores as one byte for each character.
const WIDE = /[^\0-\xff]/;
const EVERY_WIDE = new RegExp(WIDE, 'g');
const STAND_IN = String.fromCharCode(STAND_IN_FOR_WIDE);

/** Whether every character of `text` fits in one byte. */
export function isNarrow(text: string): boolean {
  return !WIDE.test(text);
}

/**
 * Returns `text[start, end)` with each wide character replaced by U+00FF, which no alphabet has.
 */
export function narrowSlice(text: string, start: number, end: number): string {
  const slice = end - start === text.length ? text : text.slice(start, end);
  return isNarrow(slice) ? slice : slice.replace(EVERY_WIDE, STAND_IN);
}
