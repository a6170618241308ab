// Keeps wide characters from being decoded as symbols. A character is wide if it is above U+00FF,
// and a string is narrow if it has none. A codec copies a string to one byte for each character,
// which keeps only the low byte, so "Ł" (U+0141) would otherwise be decoded as "A" (U+0041).
//
// V8 stores a string as one byte for each character, or as two. A slice of a string that has a wide
// character anywhere is stored as two, even if the slice itself is narrow.
import { v8 } from '../base/builtins.js';
import { lazy } from '../base/lazy.js';
import { IS_NODE } from '../base/runtime.js';
import { STAND_IN_FOR_WIDE } from './kernel.js';

// V8 needs no scan to test this on a one-byte string. On a two-byte string the scan is slow.
const WIDE = /[^\0-\xff]/;
const EVERY_WIDE = new RegExp(WIDE, 'g');
const STAND_IN = String.fromCharCode(STAND_IN_FOR_WIDE);

/** Whether every character of `text` fits in one byte. */
export function isNarrow(text: string): boolean {
  return !WIDE.test(text);
}

/** Returns `text[start, end)`, and saves the call of `slice` where that is the whole text. */
export function sliceOf(text: string, start: number, end: number): string {
  return end - start === text.length ? text : text.slice(start, end);
}

/** Returns `text[start, end)` with each wide character replaced by U+00FF, which no alphabet has. */
export function narrowSlice(text: string, start: number, end: number): string {
  const slice = sliceOf(text, start, end);
  return isNarrow(slice) ? slice : slice.replace(EVERY_WIDE, STAND_IN);
}

/** The shortest string whose storage is asked for. Scanning a shorter one costs less than loading `node:v8`. */
const SHORTEST_WORTH_ASKING = 16 * 1024;

/** The tag with which V8 serialises a one-byte string. It follows a header of two bytes. */
const ONE_BYTE_TAG = 0x22;
/** A slice of this length shares its parent's storage, where V8 would copy a much shorter one. */
const SHARING_SLICE = 16;

/** Returns V8's test for a one-byte string. Before Node 22.15, only its serialiser shows the answer. */
const oneByteTest = lazy(() => {
  const { isStringOneByteRepresentation, serialize } = v8() as ReturnType<typeof v8> & {
    isStringOneByteRepresentation?: (text: string) => boolean;
  };
  return (
    isStringOneByteRepresentation ??
    ((text: string): boolean => serialize(text.slice(0, SHARING_SLICE))[2] === ONE_BYTE_TAG)
  );
});

/**
 * Whether `text` is known to be narrow, at little cost. This is false for a long two-byte string,
 * whose characters the addon checks much faster, as it copies them.
 */
export function isPlainlyNarrow(text: string): boolean {
  const isTwoByte = IS_NODE && text.length >= SHORTEST_WORTH_ASKING && !oneByteTest()(text);
  return !isTwoByte && isNarrow(text);
}
