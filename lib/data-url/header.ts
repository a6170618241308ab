// What stands before the body of a data: URL.
import { Base64Error, wrongType, wrongValue } from '../base/errors.js';
import { OpenHeader, readLooseHeader } from './loose-header.js';
import { parseMediaType } from './media-type.js';

/** Characters before the comma. Parsing a header takes many times its size in memory. */
export const LONGEST_HEADER = 64 * 1024;

const DEFAULT_MEDIA_TYPE = 'text/plain;charset=US-ASCII';
const BASE64_MARK = /; *base64$/i;
/** Without one of these before the first comma, no header is Base64. */
const MAY_BE_LOOSE = /base64|(?:codecs|name)\*?=/i;

export interface Header {
  readonly mediaType: string;
  readonly isBase64: boolean;
  /** After "data:/" comes a path, whose dot segments a URL parser resolves, in the body too. */
  readonly isPath: boolean;
  /** Where the body starts. */
  readonly length: number;
  /** Whether the text after the comma may yet prove to be more of a header, which is then too long. */
  readonly isOpen: boolean;
}

function mediaTypeOf(written: string): string | undefined {
  return parseMediaType(written.startsWith(';') ? `text/plain${written}` : written);
}

export function writeHeader(mediaType: unknown): string {
  if (typeof mediaType !== 'string') throw wrongType('mediaType', 'a string', mediaType);
  // These would end the header early, or be changed by a URL parser.
  if (/[^ -~]|[,#?]/.test(mediaType) || (mediaType !== '' && !mediaTypeOf(mediaType))) {
    throw wrongValue('mediaType must be like "image/png": printable ASCII with no ",", "#" or "?"');
  }
  return `data:${mediaType};base64,`;
}

/** What a URL parser makes of the header, without its scheme and its comma. */
function parsed(head: string): string | undefined {
  // The parser costs more than all the rest, and changes none of these.
  if (/^data:(?!\/)[ -"$->@-~]*$/.test(head)) return head.slice('data:'.length, -1);
  const href = URL.canParse(head) && !head.includes('#') ? new URL(head).href : '';
  return href.startsWith('data:') ? href.slice('data:'.length, -1) : undefined;
}

/** The error for a header of more than `LONGEST_HEADER` characters. */
export function headerTooLong(): Base64Error {
  return new Base64Error('ERR_BASE64_TOO_LARGE', 0, 'The header of the data: URL is over 64 KiB.');
}

/** Escapes each "#" in a file name, which a URL parser would take for the end of the URL. */
function withHashesInNames(mediaType: string): string {
  return mediaType.replace(/name\*?=[^;]*/gi, (name) => name.replaceAll('#', '%23'));
}

/** The header as `readLooseHeader` finds it, or else `strict`, which is how `fetch` reads it. */
function looseOr(strict: Header, url: string): Header {
  const loose = readLooseHeader(url.slice(0, LONGEST_HEADER + 1));
  if (loose === 'open') {
    if (url.length <= LONGEST_HEADER) return strict;
    if (new OpenHeader().endsIn(url.slice(strict.length))) throw headerTooLong();
    return { ...strict, isOpen: true };
  }
  const written = loose && parsed(`data:${withHashesInNames(loose.mediaType)},`)?.trim();
  if (loose === undefined || written === undefined) return strict;
  const mediaType = mediaTypeOf(written) ?? DEFAULT_MEDIA_TYPE;
  return { ...strict, mediaType, isBase64: true, length: loose.end + 1 };
}

/**
 * Reads the header of a data: URL, and returns undefined if `url` starts none. If the start of a URL
 * gives a Base64 header, the whole URL gives the same one, so a reader may stream from there.
 */
export function readHeader(url: string): Header | undefined {
  const comma = url.indexOf(',');
  const head =
    comma > LONGEST_HEADER ? `${url.slice(0, LONGEST_HEADER)},` : url.slice(0, comma + 1);
  const header = comma < 0 ? undefined : parsed(head)?.trim();
  if (header === undefined) return undefined;
  if (comma > LONGEST_HEADER) throw headerTooLong();
  const mark = BASE64_MARK.exec(header);
  const mediaType = mediaTypeOf(header.slice(0, mark?.index));
  const strict: Header = {
    mediaType: mediaType ?? DEFAULT_MEDIA_TYPE,
    isBase64: mark !== null,
    isPath: header.startsWith('/'),
    length: comma + 1,
    isOpen: false,
  };
  // In "image/png\;base64", `fetch` finds the mark but loses the type.
  const mayDiffer = mark ? !mediaType && header.includes('\\;') : MAY_BE_LOOSE.test(header);
  return mayDiffer ? looseOr(strict, url) : strict;
}
