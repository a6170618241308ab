// data: URLs, read as the Fetch standard's "data: URL processor" reads them, but for the headers
// that loose-header.ts describes.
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
import { unshared } from '../decoding/field.js';
import { checkStringLength, encode } from '../encoding/encode.js';
import { createFormat, type Format } from '../format/format.js';
import { STANDARD_SETTINGS } from '../format/options.js';
import { UrlBody } from './body.js';
import { readHeader, writeHeader, type Header } from './header.js';

export interface DataUrl {
  /** As `fetch` reports it in Content-Type. */
  mediaType: string;
  data: NewBuffer;
}

const standard = lazy(() => createFormat(STANDARD_SETTINGS, { isInUrl: true }));
const derived = new WeakMap<Format, Format>();

/** A data: URL is always standard Base64, so it takes only a scheme's codec and limit. */
export function dataUrlFormat(format: Format): Format {
  const { codec, maxBytes } = format.settings;
  if (codec === undefined && maxBytes === Infinity) return standard();
  if (!derived.has(format))
    derived.set(format, createFormat({ ...STANDARD_SETTINGS, codec, maxBytes }, { isInUrl: true }));
  return derived.get(format) as Format;
}

export function toDataUrl(data: Input, mediaType: string): string {
  const header = writeHeader(mediaType);
  const bytes = readData(data);
  checkStringLength(standard(), lengthOf(bytes), header.length);
  return header + encode(standard(), bytes);
}

/** Errors count from the start of the URL, in which `body` starts at `start`. */
function decodeBase64Body(format: Format, body: string, start: number): NewBuffer {
  if (!body.includes('%') && !body.includes('#')) {
    let end = body.length;
    while (body.charCodeAt(end - 1) <= 0x20) end--;
    const result = decodeOrFault(format, body.slice(0, end));
    if (isUint8Array(result)) return result;
    throw errorFor({ ...result, offset: start + result.offset });
  }
  // Everything before a fault is ASCII, so bytes and characters count alike.
  const decoder = new Decoder(format);
  const size = Math.min(decoder.mostBytesFrom(body.length), format.rules.maxBytes);
  const target = format.kernel.allocate(size);
  decoder.setTarget(target, size, true);
  const reader = new UrlBody(true, start, (...run) => decoder.writeAt(...run));
  reader.write(Buffer.from(body));
  reader.finish();
  decoder.finish();
  return resultOf(decoder, target);
}

function decodePlainBody(format: Format, body: string): NewBuffer {
  const bytes = Buffer.from(body);
  let written = 0;
  // In place: the output never overtakes the input.
  const reader = new UrlBody(false, 0, (run, start, end) => {
    for (let at = start; at < end; at++) bytes[written++] = run[at];
  });
  reader.write(bytes);
  reader.finish();
  if (written > format.rules.maxBytes) throw errorFor({ problem: 'tooLarge', offset: 0 });
  return trim(bytes, written);
}

/** The URL parser sees only the header, because it would copy a large body several times. */
function headerOf(url: string): Header {
  const header = readHeader(url);
  if (header === undefined) throw wrongValue('url must be a data: URL, with a "," before its data');
  return header;
}

export function readDataUrl(format: Format, written: string): DataUrl {
  const first = headerOf(written);
  const url = first.isPath ? new URL(written).href : written;
  const { mediaType, isBase64, length } = url === written ? first : headerOf(url);
  const body = url.slice(length);
  const data = isBase64 ? decodeBase64Body(format, body, length) : decodePlainBody(format, body);
  return { mediaType, data: unshared(data, body.length) };
}

export function fromDataUrl(url: string | URL): DataUrl {
  if (typeof url !== 'string' && !(url instanceof URL))
    throw wrongType('url', 'a string or a URL', url);
  return readDataUrl(standard(), String(url));
}
