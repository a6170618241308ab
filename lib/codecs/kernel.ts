// The interface between the codecs and the code above them, in encoding/ and decoding/.
//
// A codec is one implementation of Base64: SIMD or scalar C in the addon, or JavaScript. A kernel
// is a codec set up for one alphabet and line layout. It does only the bulk work, on whole groups
// of 3 bytes or 4 characters, and its callers deal with padding, decoding modes and errors. A
// symbol is one of the alphabet's 64 characters. A block is memory that the addon owns, outside the
// V8 heap.
import type { Characters, NewBuffer } from '../base/bytes.js';
import type { Blocks, Home } from '../memory/strings.js';

/** The name of a codec: an instruction set, `scalar` for portable C, or `js` for JavaScript. */
export type CodecName =
  'avx512' | 'avx2' | 'sse41' | 'ssse3' | 'neon64' | 'neon32' | 'scalar' | 'js';

/** The entry in `values` for a character that decoding skips. native/tables.h has the same. */
export const SKIP = 0x80;
/** The entry in `values` for a character at which a kernel stops. native/tables.h has the same. */
export const STOP = 0xff;

/**
 * The character that is decoded in place of any above U+00FF, since tables have only 256 entries.
 * U+00FF is never a symbol or whitespace.
 */
export const STAND_IN_FOR_WIDE = 0xff;

/** Looks up any UTF-16 code unit in `values`, and returns 0 to 63, SKIP or STOP. */
export function valueOfCharacter(values: Uint8Array, character: number): number {
  return values[character > 0xff ? STAND_IN_FOR_WIDE : character];
}

/** How text is broken into lines. A `lineLength` of 0 means that there are no line breaks. */
export interface Layout {
  readonly lineLength: number;
  readonly lineEnding: string;
}

/** Everything that a kernel is set up with: its alphabet, its decoding table and its layout. */
export interface KernelSpec extends Layout {
  readonly alphabet: string;
  /** The decoding table. For each byte of text it holds a symbol's value, SKIP or STOP. */
  readonly values: Uint8Array;
}

/**
 * The most characters of a string that one call of a kernel may decode. A codec copies them to a
 * scratch buffer of this size, which is `kScratchSize` in native/binding/calls.h.
 */
export const LONGEST_STRING_WINDOW = 128 * 1024;

/**
 * Returns the most characters of `text` that one call of a kernel may decode. The limit for a
 * string is the scratch buffer's size, and the limit for bytes keeps the counts within a Progress.
 */
export function longestWindowOf(text: Characters): number {
  return typeof text === 'string' ? LONGEST_STRING_WINDOW : PROGRESS_BASE;
}

/**
 * The result of a decoding call: the characters left unread and the bytes written. Both counts are
 * packed into one number, so that no object is allocated for each call.
 */
export type Progress = number;

/**
 * The multiplier of the unread count in a Progress, which is `kLongestDecode` in
 * native/binding/calls.h. It is not exported, so that V8 folds it into the arithmetic.
 */
const PROGRESS_BASE = 1 << 26;

/** Makes a Progress. `written` must be less than 2^26. */
export function packProgress(unread: number, written: number): Progress {
  return unread * PROGRESS_BASE + written;
}

/** Returns how many characters, at the end of the range it was given, a call did not decode. */
export function unreadOf(progress: Progress): number {
  return (progress / PROGRESS_BASE) | 0;
}

/** Returns how many bytes a call wrote to its target. */
export function writtenOf(progress: Progress): number {
  return progress & (PROGRESS_BASE - 1);
}

/**
 * Decodes whole groups of `text[start, end)` into `target[offset, limit)`, skipping SKIP
 * characters, until it meets a STOP character or the end of either range. Everything after the last
 * whole group counts as unread. Some of the JavaScript versions stop sooner, such as at a SKIP
 * character, so the caller must be ready to go on from any group.
 */
export type BulkDecode<Text = Characters> = (
  text: Text,
  start: number,
  end: number,
  target: Uint8Array,
  offset: number,
  limit: number,
) => Progress;

/** A Base64 string of known length that is encoded in several steps, for `encodeAsync`. */
export interface StringBuilder {
  /** Encodes the next piece. The arguments mean what they do for a Kernel. */
  append(source: Uint8Array, groups: number, tail: number, column: number): void;
  finish(): string;
  /** Frees the memory of an unfinished string. It is safe to call after `finish`. */
  discard(): void;
}

/**
 * A codec that is set up for one alphabet and line layout.
 *
 * The encoding functions encode the first `groups` groups of `source`, and then append `tail`. That
 * is the text of a short last group: up to four characters that the caller has packed into a
 * number, with the first in the low byte, or 0 for none. `column` counts the characters already on
 * the line. A line break is written before a character that would not fit, so the text never ends
 * in one.
 */
export interface Kernel {
  readonly codec: CodecName;
  /** Whether the user asked for this codec, which then does all the work, with no shortcuts. */
  readonly isPinned: boolean;
  /** Encodes into `target`, which may overlap `source`, and returns the characters written. */
  readonly encodeBytes: (
    source: Uint8Array,
    groups: number,
    tail: number,
    column: number,
    target: Uint8Array,
    offset: number,
  ) => number;
  /** The addon's memory for long strings. The `js` codec has none. */
  readonly blocks?: Blocks;
  /** Encodes to a string. `home` says where its memory should be; the `js` codec ignores that. */
  readonly encodeString: (source: Uint8Array, groups: number, tail: number, home: Home) => string;
  /** Starts a string that will have exactly `length` characters. */
  readonly createBuilder: (length: number) => StringBuilder;
  /** Decodes into a caller's target, and changes no byte past those that it reports as written. */
  readonly decode: BulkDecode;
  /**
   * Decodes into a target that no other code can see yet, and may change any byte up to `limit`.
   */
  readonly decodeOwned: BulkDecode;
  /** Undoes the escapes in a JSON string; see native/json.h. Without it, `JSON.parse` is used. */
  readonly unescapeJson?: BulkDecode<Uint8Array>;
  /** Returns uninitialised memory for a result. */
  readonly allocate: (size: number) => NewBuffer;
}

/** Returns the length of that many characters with their line breaks, starting at `column`. */
export function wrappedLength(layout: Layout, column: number, characters: number): number {
  if (layout.lineLength === 0 || characters === 0) return characters;
  const breaks = Math.floor((column + characters - 1) / layout.lineLength);
  return characters + breaks * layout.lineEnding.length;
}

/**
 * Returns the column after that many more characters. A full line gives `lineLength`, not 0,
 * because its break is written only when another character follows.
 */
export function columnAfter(layout: Layout, column: number, characters: number): number {
  if (layout.lineLength === 0 || characters === 0) return column;
  return ((column + characters - 1) % layout.lineLength) + 1;
}

/** Returns the number of characters, from 0 to 4, that are packed into a kernel's `tail`. */
export function tailLength(tail: number): number {
  return (39 - Math.clz32(tail)) >> 3;
}
