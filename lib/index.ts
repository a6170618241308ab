// The entry point `sextet`: the four schemes, the methods of `standard` as functions, and data: URLs.
import type { Input } from './base/bytes.js';
import {
  fromDataUrl as readUrl,
  toDataUrl as writeUrl,
  type DataUrl,
} from './data-url/data-url.js';
import { formatForDataUrl, type DataUrlOptions } from './scheme/data-url-options.js';
import { standard } from './scheme/presets.js';

export type { AlphabetName } from './base/alphabets.js';
export type { Bytes, Input, NewBuffer } from './base/bytes.js';
export { nativeLoadError } from './codecs/addon.js';
export type { CodecName } from './codecs/kernel.js';
export { availableCodecs } from './codecs/registry.js';
export type { DataUrl, DataUrlOptions };
export type { DecodeProgress } from './decoding/decode.js';
export type { Incremental } from './base/incremental.js';
export { Base64Error, type Base64ErrorCode } from './base/errors.js';
export type { DecodingMode, LineEnding, SchemeOptions } from './format/options.js';
export type { Destination } from './io/destinations/outlet.js';
export type { FileProgress, FileResult } from './io/files/convert.js';
export type { FilePath } from './io/files/paths.js';
export type { Streamed } from './io/sources/kinds.js';
export type { Scheme } from './scheme/api.js';
export type { AsyncOptions, FileOptions, WriteOptions } from './scheme/options.js';

export { mime, pem, standard, url } from './scheme/presets.js';

/** Each of these gets the help of its method in `Scheme`, which scripts/declarations.js copies. */
export const {
  encode,
  encodeToBuffer,
  encodeInto,
  encodedLength,
  encodeAsync,
  createEncoder,
  createEncodeStream,
  writeEncoded,
  encodeFile,
  encodeInt,
  decode,
  decodeText,
  decodeInto,
  isValid,
  decodedLength,
  decodeAsync,
  createDecoder,
  createDecodeStream,
  writeDecoded,
  decodeFile,
  decodeInt,
} = standard;

/**
 * Writes bytes as a Base64 `data:` URL.
 * @param data Bytes, or a string, which is taken as UTF-8.
 * @param mediaType A type such as `'image/png'`, with any parameters.
 * @returns The URL, as a string.
 * @throws A `TypeError` for a media type that `fetch` could not read back, such as one with a comma.
 * A `Base64Error` if the URL would not fit in a string.
 * @example
 * ```js
 * import { toDataUrl } from 'sextet';
 *
 * toDataUrl('hi', 'text/plain'); // => 'data:text/plain;base64,aGk='
 * ```
 */
export function toDataUrl(data: Input, mediaType: string): string {
  return writeUrl(data, mediaType);
}

/**
 * Reads a `data:` URL, whether it is Base64 or percent-encoded.
 * @param options For an upload, give a `scheme` in the `strict` mode, with a `maxBytes`.
 * @returns Its `mediaType`, and its `data` as a Buffer.
 * @throws A `TypeError` if `url` is not a `data:` URL. A `Base64Error` if its Base64 is bad.
 * @example
 * ```js
 * import { fromDataUrl } from 'sextet';
 *
 * const { mediaType, data } = fromDataUrl('data:text/plain;base64,aGk=');
 * mediaType; // => 'text/plain'
 * data; // => Buffer.from('hi')
 * ```
 */
export function fromDataUrl(url: string | URL, options?: DataUrlOptions): DataUrl;
/**
 * Reads a `data:` URL as the callback of a method such as `map`, whose index it ignores.
 * @returns Its `mediaType`, and its `data` as a Buffer.
 * @throws A `TypeError` if `url` is not a `data:` URL. A `Base64Error` if its Base64 is bad.
 * @example
 * ```js
 * import { fromDataUrl } from 'sextet';
 *
 * ['data:,hi'].map(fromDataUrl)[0].data; // => Buffer.from('hi')
 * ```
 */
export function fromDataUrl(url: string | URL): DataUrl;
export function fromDataUrl(url: string | URL, options?: DataUrlOptions): DataUrl {
  return readUrl(formatForDataUrl(options), url);
}
