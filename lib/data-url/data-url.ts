// Writes and reads whole data: URLs. This file has the public `toDataUrl` and `fromDataUrl`, and
// the parts of them that sextet/json shares. URLs are read as the Fetch standard's "data: URL
// processor" reads them, except for the non-standard headers that loose-header.ts accepts.
//
// A `Format` is a set of Base64 options, worked out into the decoding rules and the routines (its
// `kernel`) that do the bulk work. A "fault" is a decoder's record of invalid input.
import { Buffer } from 'node:buffer';
import {
  isUint8Array,
  lengthOf,
  readData,
  trim,
  type Input,
  type NewBuffer,
} from '../base/bytes.js';
import { wrongType, wrongValue } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { decodeOrFault, resultOf } from '../decoding/decode.js';
import { Decoder } from '../decoding/decoder.js';
import { errorFor } from '../decoding/faults.js';
import { withOwnArrayBuffer } from '../decoding/field.js';
import { checkStringLength, encode } from '../encoding/encode.js';
import { createFormat, type Format } from '../format/format.js';
import { STANDARD_SETTINGS } from '../format/options.js';
import { bodyKindOf, UrlBody } from './body.js';
import { readHeader, writeHeader, type Header } from './header.js';
import { dataUrlOf } from './origin.js';

/** The media type and the decoded bytes of a data: URL. */
export interface DataUrl {
  /** The media type, as `fetch` reports it in Content-Type. */
  mediaType: string;
  /** The bytes that the URL holds. */
  data: NewBuffer;
}

const standardFormat = lazy(() => createFormat(STANDARD_SETTINGS));

/** Returns a function that makes a URL's format with some of another format's settings, and caches it. */
function carryingOver(...names: ('codec' | 'maxBytes' | 'decoding')[]): (format: Format) => Format {
  const urlFormats = new WeakMap<Format, Format>();
  return (format) => {
    let urlFormat = urlFormats.get(format);
    if (urlFormat !== undefined) return urlFormat;
    const carried = Object.fromEntries(names.map((name) => [name, format.settings[name]]));
    // `isInUrl` changes only the cause that an error names.
    urlFormat = createFormat({ ...STANDARD_SETTINGS, ...carried }, { isInUrl: true });
    urlFormats.set(format, urlFormat);
    return urlFormat;
  };
}

/**
 * Returns the format for a data: URL, given that of a whole call. A data: URL is always standard Base64,
 * so only the choice of codec and the `maxBytes` limit carry over.
 */
export const dataUrlFormat = carryingOver('codec', 'maxBytes');

/** Like `dataUrlFormat`, for a scheme that was given for the URL itself, whose mode carries over too. */
export const dataUrlFormatInMode = carryingOver('codec', 'maxBytes', 'decoding');

/**
 * Returns a Base64 data: URL that holds `data`. Throws a TypeError for a media type that `fetch`
 * could not read back.
 */
export function toDataUrl(data: Input, mediaType: string): string {
  const header = writeHeader(mediaType);
  const bytes = readData(data);
  checkStringLength(standardFormat(), lengthOf(bytes), header.length);
  return header + encode(standardFormat(), bytes);
}

/**
 * Decodes the Base64 body of a URL. `start` is the body's index in the URL, so that the offset in
 * an error counts from the start of the URL.
 */
function decodeBase64Body(format: Format, body: string, start: number): NewBuffer {
  // A body with no escape and no fragment can be decoded directly, without the trailing spaces and
  // control characters that a URL parser would strip.
  if (!body.includes('%') && !body.includes('#')) {
    let end = body.length;
    while (body.charCodeAt(end - 1) <= 0x20) end--;
    const result = decodeOrFault(format, body.slice(0, end));
    if (isUint8Array(result)) return result;
    throw errorFor({ ...result, offset: start + result.offset });
  }
  // The body is read as UTF-8 here, so offsets count bytes. They are also valid indexes in the
  // string, because everything before the first fault is ASCII.
  const decoder = new Decoder(format);
  const size = Math.min(decoder.mostBytesFrom(body.length), format.rules.maxBytes);
  const target = format.kernel.allocate(size);
  decoder.setTarget(target, size, true);
  const reader = new UrlBody(bodyKindOf(true, format), start, (...run) => decoder.writeAt(...run));
  reader.write(Buffer.from(body));
  reader.finish();
  decoder.finish();
  return resultOf(decoder, target);
}

/** Decodes a body that is only percent-encoded. Of `format`, only `maxBytes` applies. */
function decodePlainBody(format: Format, body: string): NewBuffer {
  const bytes = Buffer.from(body);
  let written = 0;
  // The bytes are decoded in place, which is safe because the output never overtakes the input.
  const reader = new UrlBody('plain', 0, (run, start, end) => {
    for (let at = start; at < end; at++) bytes[written++] = run[at];
  });
  reader.write(bytes);
  reader.finish();
  if (written > format.rules.maxBytes) throw errorFor({ problem: 'tooLarge', offset: 0 });
  return trim(bytes, written);
}

/**
 * Reads the header, and throws if `url` is not a data: URL. Only the header goes through Node's URL
 * parser here, because that parser would copy a large body several times.
 */
function headerOf(url: string): Header {
  const header = readHeader(url);
  if (header === undefined) throw wrongValue('url must be a data: URL, with a "," before its data');
  return header;
}

/**
 * Decodes the data: URL `written`, with a `format` from `dataUrlFormat`. Throws if the string is
 * not a data: URL, if its Base64 is invalid, or if its data is over the format's `maxBytes`.
 */
export function readDataUrl(format: Format, written: string): DataUrl {
  const first = headerOf(written);
  // A URL that starts with "data:/" has a path, whose "." and ".." segments a URL parser resolves
  // even in the body. Only such a URL goes through the parser whole.
  const url = first.isPath ? new URL(written).href : written;
  const header = url === written ? first : headerOf(url);
  const { isBase64, length } = header;
  const body = url.slice(length);
  const data = isBase64 ? decodeBase64Body(format, body, length) : decodePlainBody(format, body);
  return dataUrlOf(header, url, withOwnArrayBuffer(data, body.length));
}

/** Returns the media type and the bytes of a data: URL, which may be Base64 or percent-encoded. */
export function fromDataUrl(format: Format, url: string | URL): DataUrl {
  if (typeof url !== 'string' && !(url instanceof URL))
    throw wrongType('url', 'a string or a URL', url);
  return readDataUrl(format, String(url));
}
