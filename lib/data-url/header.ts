// What stands before the body of a data: URL.
import { Base64Error, wrongType, wrongValue } from '../base/errors.js';
import { parseMediaType } from './media-type.js';

/** Characters before the comma. Parsing a header takes many times its size in memory. */
export const LONGEST_HEADER = 64 * 1024;

const DEFAULT_MEDIA_TYPE = 'text/plain;charset=US-ASCII';
const BASE64_MARK = /; *base64$/i;
const IN_CODECS = /; *codecs="?[^";]*$/i;

export interface Header {
  readonly mediaType: string;
  readonly isBase64: boolean;
  /** After "data:/" comes a path, whose dot segments a URL parser resolves, in the body too. */
  readonly isPath: boolean;
  /** Where the body starts. */
  readonly length: number;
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

function headerUpTo(comma: number, url: string): Header | undefined {
  if (comma > LONGEST_HEADER) {
    if (headerUpTo(LONGEST_HEADER, `${url.slice(0, LONGEST_HEADER)},`) === undefined)
      return undefined;
    throw new Base64Error('ERR_BASE64_TOO_LARGE', 0, 'The header of the data: URL is over 64 KiB.');
  }
  const header = comma < 0 ? undefined : parsed(url.slice(0, comma + 1))?.trim();
  if (header === undefined) return undefined;
  const mark = BASE64_MARK.exec(header);
  return {
    mediaType: mediaTypeOf(header.slice(0, mark?.index)) ?? DEFAULT_MEDIA_TYPE,
    isBase64: mark !== null,
    isPath: header.startsWith('/'),
    length: comma + 1,
  };
}

/**
 * `url` need only be long enough to hold the header. Undefined if it starts no data: URL.
 *
 * Browsers write a recording's type as `video/webm;codecs=vp8,opus`, with a comma that would end the
 * header for `fetch`, and leave the rest as text.
 */
export function readHeader(url: string): Header | undefined {
  const comma = url.indexOf(',');
  const header = headerUpTo(comma, url);
  if (!header || header.isBase64 || !IN_CODECS.test(url.slice(0, comma))) return header;
  const next = url.indexOf(';', comma);
  const end = next < 0 ? -1 : url.indexOf(',', next);
  // Plain text may have its own commas anywhere.
  if (end > LONGEST_HEADER && !/base64\s*$/i.test(url.slice(end - 64, end))) return header;
  const longer = headerUpTo(end, url);
  return longer?.isBase64 ? longer : header;
}
