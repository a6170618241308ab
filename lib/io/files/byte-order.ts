// The byte-order marks with which editors and PowerShell save text. `decodeFile` and `sextet -d`
// both follow them.

/** How a file holds its characters. */
export interface SavedEncoding {
  /** The bytes of its byte-order mark, as Latin-1. */
  readonly mark: string;
  /** The number of bytes in a code unit. */
  readonly unit: 1 | 2;
  /** The index of a code unit's least significant byte. */
  readonly lowByte: 0 | 1;
}

/** The encoding of a file with no mark, which has one byte for each character of Base64. */
export const UNMARKED: SavedEncoding = { mark: '', unit: 1, lowByte: 0 };

/** UTF-8, UTF-16LE and UTF-16BE. */
const MARKED: readonly SavedEncoding[] = [
  { mark: '\xef\xbb\xbf', unit: 1, lowByte: 0 },
  { mark: '\xff\xfe', unit: 2, lowByte: 0 },
  { mark: '\xfe\xff', unit: 2, lowByte: 1 },
];

/** Returns the encoding of a file whose first three bytes or more, as Latin-1, are `head`. */
export function savedEncodingOf(head: string): SavedEncoding {
  return MARKED.find(({ mark }) => head.startsWith(mark)) ?? UNMARKED;
}

/** Converts an offset in characters to an offset in bytes from the start of the file. */
export function fileOffsetOf({ mark, unit }: SavedEncoding, offset: number): number {
  return mark.length + offset * unit;
}
