// What stands before the comma of a data: URL.
import { wrongType, wrongValue } from '../base/errors.js';
import { parseMediaType } from './media-type.js';

const DEFAULT_MEDIA_TYPE = 'text/plain;charset=US-ASCII';
const BASE64_MARK = /; *base64$/i;

export interface Header {
  readonly mediaType: string;
  readonly isBase64: boolean;
  /** After "data:/" comes a path, whose dot segments a URL parser resolves, in the body too. */
  readonly isPath: boolean;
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

/** `head` runs to the first comma, and includes it. Undefined if it starts no data: URL. */
export function readHeader(head: string): Header | undefined {
  let href;
  try {
    href = new URL(head).href;
  } catch {
    return undefined;
  }
  if (!href.startsWith('data:') || !head.endsWith(',') || head.includes('#')) return undefined;
  const header = href.slice('data:'.length, -1).trim();
  return {
    mediaType: mediaTypeOf(header.replace(BASE64_MARK, '')) ?? DEFAULT_MEDIA_TYPE,
    isBase64: BASE64_MARK.test(header),
    isPath: header.startsWith('/'),
  };
}
