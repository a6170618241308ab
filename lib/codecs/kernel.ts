// The interface between the rules and the codecs. A kernel is a codec set up for one alphabet and
// line layout. It does bulk work only: padding, modes and errors are all above it.
import type { Characters, NewBuffer } from '../base/bytes.js';
import type { Blocks, Home } from '../memory/strings.js';

export type CodecName =
  'avx512' | 'avx2' | 'sse41' | 'ssse3' | 'neon64' | 'neon32' | 'scalar' | 'js';

/** Entries of `values` for characters that are not symbols. native/tables.h has the same. */
export const SKIP = 0x80;
export const STOP = 0xff;

/** Characters above U+00FF decode as this one does, which is never a symbol or whitespace. */
export const STAND_IN_FOR_WIDE = 0xff;

export function valueOfCharacter(values: Uint8Array, character: number): number {
  return values[character > 0xff ? STAND_IN_FOR_WIDE : character];
}

export interface Layout {
  readonly lineLength: number;
  readonly lineEnding: string;
}

export interface KernelSpec extends Layout {
  readonly alphabet: string;
  /** For each byte: 0 to 63, SKIP or STOP. */
  readonly values: Uint8Array;
}

export const LONGEST_STRING_WINDOW = 128 * 1024;

/** The most characters in one call to `decode`. A string is copied to the addon's scratch block. */
export function longestWindowOf(text: Characters): number {
  return typeof text === 'string' ? LONGEST_STRING_WINDOW : PROGRESS_BASE;
}

/** Two counts in one number, which costs no allocation. */
export type Progress = number;

// Not exported, so that V8 folds it into the arithmetic. native/binding/calls.h has the same.
const PROGRESS_BASE = 1 << 26;

export function packProgress(unread: number, written: number): Progress {
  return unread * PROGRESS_BASE + written;
}

export function unreadOf(progress: Progress): number {
  return (progress / PROGRESS_BASE) | 0;
}

export function writtenOf(progress: Progress): number {
  return progress & (PROGRESS_BASE - 1);
}

/**
 * Decodes whole groups of `text[start, end)` into `target[offset, limit)`, passing over SKIP
 * characters, until a STOP character or the end of either. It reads to the end of the last group.
 */
export type BulkDecode<Text = Characters> = (
  text: Text,
  start: number,
  end: number,
  target: Uint8Array,
  offset: number,
  limit: number,
) => Progress;

/** A string that is made in several steps. */
export interface StringBuilder {
  append(source: Uint8Array, groups: number, tail: number, column: number): void;
  finish(): string;
  discard(): void;
}

/**
 * Encoding takes the first `groups` groups of `source`, then `tail`: up to four ready-made
 * characters, the first in the low byte. `column` counts the characters already on the line. A line
 * break goes before a character that would not fit.
 */
export interface Kernel {
  readonly codec: CodecName;
  /** Whether that codec does all the work, with no shortcuts. */
  readonly isPinned: boolean;
  /** Returns the characters written. `source` and `target` may overlap. */
  readonly encodeBytes: (
    source: Uint8Array,
    groups: number,
    tail: number,
    column: number,
    target: Uint8Array,
    offset: number,
  ) => number;
  /** The memory that it has for long strings. The js codec has none, and ignores a string's `home`. */
  readonly blocks?: Blocks;
  readonly encodeString: (source: Uint8Array, groups: number, tail: number, home: Home) => string;
  readonly createBuilder: (length: number) => StringBuilder;
  /** Changes no byte past those that it reports. */
  readonly decode: BulkDecode;
  /** For a target that nobody else sees yet: it may change any byte up to `limit`. */
  readonly decodeOwned: BulkDecode;
  /** See native/json.h. Without it, the engine undoes the escapes. */
  readonly unescapeJson?: BulkDecode<Uint8Array>;
  /** Uninitialised memory for a result. */
  readonly allocate: (size: number) => NewBuffer;
}

/** The length of `characters` once their line breaks are in. */
export function wrappedLength(layout: Layout, column: number, characters: number): number {
  if (layout.lineLength === 0 || characters === 0) return characters;
  const breaks = Math.floor((column + characters - 1) / layout.lineLength);
  return characters + breaks * layout.lineEnding.length;
}

export function columnAfter(layout: Layout, column: number, characters: number): number {
  if (layout.lineLength === 0 || characters === 0) return column;
  return ((column + characters - 1) % layout.lineLength) + 1;
}

export function tailLength(tail: number): number {
  return (39 - Math.clz32(tail)) >> 3;
}
