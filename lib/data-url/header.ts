// Reads and writes the header of a data: URL: all that comes before the body, such as
// "data:image/png;base64,". `toDataUrl`, `fromDataUrl`, sextet/json and the `sextet` command use
// it.
//
// The "strict" reading of a header is that of `fetch`: the header ends at the first comma, and the
// body is Base64 only if ";base64" (the "mark") comes last in it. The "loose" reading, in
// loose-header.ts, also accepts headers that real programs write with the mark elsewhere.
import { Base64Error, wrongType, wrongValue } from '../base/errors.js';
import { OpenHeader, readLooseHeader } from './loose-header.js';
import { parseMediaType } from './media-type.js';

/**
 * The most characters that a header may have before its comma. The limit exists because parsing a
 * header takes many times its size in memory.
 */
export const LONGEST_HEADER = 64 * 1024;

/** The type that the Fetch standard gives a URL whose own is missing or invalid. */
const DEFAULT_MEDIA_TYPE = 'text/plain;charset=US-ASCII';
const BASE64_MARK = /; *base64$/i;
/**
 * Matches the text before the first comma if the loose reading is worth trying. A Base64 header
 * must have the word "base64" there, or a parameter whose value may hold that comma.
 */
const MAY_BE_LOOSE = /base64|(?:codecs|name)\*?=/i;

/** What the header of a data: URL says, and where it ends. */
export interface Header {
  /** The media type, normalised as `fetch` reports it. */
  readonly mediaType: string;
  readonly isBase64: boolean;
  /**
   * Whether the URL starts with "data:/". A URL parser takes the rest for a path and resolves its
   * "." and ".." segments, in the body too, so the body cannot be read as it stands.
   */
  readonly isPath: boolean;
  /** The length of the header with its comma, which is the index at which the body starts. */
  readonly length: number;
  /**
   * Whether the text after the comma may yet prove to be more of the header, which would then be
   * too long. A caller that has more of the URL can find out with `OpenHeader`.
   */
  readonly isOpen: boolean;
}

/**
 * Parses a header's media type, or returns undefined if it is invalid. As in `fetch`, parameters
 * with no type before them belong to text/plain.
 */
function parseHeaderType(written: string): string | undefined {
  return parseMediaType(written.startsWith(';') ? `text/plain${written}` : written);
}

/**
 * Returns the header of a Base64 data: URL, with its comma. Throws a TypeError for a media type
 * that `fetch` could not read back. The type may be empty.
 */
export function writeHeader(mediaType: unknown): string {
  if (typeof mediaType !== 'string') throw wrongType('mediaType', 'a string', mediaType);
  // A "," or "#" would end the header early. A URL parser would change characters that are not
  // printable ASCII, and may change those after a "?".
  if (/[^ -~]|[,#?]/.test(mediaType) || (mediaType !== '' && !parseHeaderType(mediaType))) {
    throw wrongValue('mediaType must be like "image/png": printable ASCII with no ",", "#" or "?"');
  }
  return `data:${mediaType};base64,`;
}

/**
 * Returns a header as a URL parser would leave it, without "data:" and the comma. `head` is the URL
 * up to and including that comma. Returns undefined if `head` does not start a data: URL, or has a
 * "#", which would put the comma in the fragment.
 */
function normaliseHeader(head: string): string | undefined {
  // The URL parser costs more than all the rest of reading a header, so it is skipped where it
  // would change nothing: for printable ASCII with no "#", no "?" and no leading "/".
  if (/^data:(?!\/)[ -"$->@-~]*$/.test(head)) return head.slice('data:'.length, -1);
  const href = URL.canParse(head) && !head.includes('#') ? new URL(head).href : '';
  return href.startsWith('data:') ? href.slice('data:'.length, -1) : undefined;
}

/** The error for a header of more than `LONGEST_HEADER` characters. */
export function headerTooLong(): Base64Error {
  return new Base64Error('ERR_BASE64_TOO_LARGE', 0, 'The header of the data: URL is over 64 KiB.');
}

/**
 * Escapes each "#" in a `name` or `filename` parameter, because a URL parser would take it for the
 * start of a fragment.
 */
function escapeHashesInNames(mediaType: string): string {
  return mediaType.replace(/name\*?=[^;]*/gi, (name) => name.replaceAll('#', '%23'));
}

/** Returns the loose reading of the header if that finds Base64, and otherwise `strict`. */
function looseHeaderOr(strict: Header, url: string): Header {
  const loose = readLooseHeader(url.slice(0, LONGEST_HEADER + 1));
  // "open" means that the text ran out before a comma ended the loose header. If there is more of
  // the URL, past the limit, that is searched for the end of a header that is too long.
  if (loose === 'open') {
    if (url.length <= LONGEST_HEADER) return strict;
    if (new OpenHeader().endsIn(url.slice(strict.length))) throw headerTooLong();
    return { ...strict, isOpen: true };
  }
  const written = loose && normaliseHeader(`data:${escapeHashesInNames(loose.mediaType)},`)?.trim();
  if (loose === undefined || written === undefined) return strict;
  const mediaType = parseHeaderType(written) ?? DEFAULT_MEDIA_TYPE;
  return { ...strict, mediaType, isBase64: true, length: loose.end + 1 };
}

/**
 * Reads the header with which `url` starts. Returns undefined if `url` is not a data: URL or has no
 * comma, and throws if the header is longer than `LONGEST_HEADER`.
 *
 * `url` may be only the start of a URL. If that gives a Base64 header, the whole URL gives the same
 * one, so a caller may stream the body from there.
 */
export function readHeader(url: string): Header | undefined {
  const comma = url.indexOf(',');
  // A header that is too long is shortened, which is enough to learn whether this is a data: URL.
  const head =
    comma > LONGEST_HEADER ? `${url.slice(0, LONGEST_HEADER)},` : url.slice(0, comma + 1);
  const header = comma < 0 ? undefined : normaliseHeader(head)?.trim();
  if (header === undefined) return undefined;
  if (comma > LONGEST_HEADER) throw headerTooLong();
  const mark = BASE64_MARK.exec(header);
  const mediaType = parseHeaderType(header.slice(0, mark?.index));
  const strict: Header = {
    mediaType: mediaType ?? DEFAULT_MEDIA_TYPE,
    isBase64: mark !== null,
    isPath: header.startsWith('/'),
    length: comma + 1,
    isOpen: false,
  };
  // The loose reading mostly matters when the strict one finds no mark. The exception is a vCard's
  // "image/png\;base64", where `fetch` finds the mark but the backslash makes the type invalid.
  const mayDiffer = mark ? !mediaType && header.includes('\\;') : MAY_BE_LOOSE.test(header);
  return mayDiffer ? looseHeaderOr(strict, url) : strict;
}
