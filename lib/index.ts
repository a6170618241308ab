import type { Input } from './base/bytes.js';
import type { DataUrl } from './data-url/data-url.js';
import { standard } from './scheme/presets.js';
import { extras } from './scheme/scheme.js';

export type { AlphabetName } from './base/alphabets.js';
export type { Bytes, Input } from './base/bytes.js';
export { nativeLoadError } from './codecs/addon.js';
export type { CodecName } from './codecs/kernel.js';
export { availableCodecs } from './codecs/registry.js';
export type { DataUrl } from './data-url/data-url.js';
export type { DecodeProgress } from './decoding/decode.js';
export type { Incremental } from './base/incremental.js';
export { Base64Error, type Base64ErrorCode } from './base/errors.js';
export type { DecodingMode, LineEnding, SchemeOptions } from './format/options.js';
export type { Destination } from './io/destinations/outlet.js';
export type { AsyncOptions, Scheme } from './scheme/scheme.js';

export { mime, pem, standard, url } from './scheme/presets.js';

export const {
  encode,
  encodeToBuffer,
  encodeInto,
  encodedLength,
  encodeAsync,
  createEncoder,
  createEncodeStream,
  writeEncoded,
  encodeInt,
  decode,
  decodeText,
  decodeInto,
  isValid,
  decodedLength,
  decodeAsync,
  createDecoder,
  createDecodeStream,
  decodeInt,
} = standard;

export function toDataUrl(data: Input, mediaType: string): string {
  return extras().toDataUrl(data, mediaType);
}

/** Reads both Base64 and percent-encoded data: URLs. */
export function fromDataUrl(url: string | URL): DataUrl {
  return extras().fromDataUrl(url);
}
