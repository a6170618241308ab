// The option types of `sextet/json`, which the Express adapter also uses, and the function that
// reads their `scheme`. A "scheme" is the public object for one variant of Base64, such as
// `standard` or `url`. A `Format` is its internal form, which encoding and decoding work from.
import { checkOptionNames } from '../base/arguments.js';
import type { Format } from '../format/format.js';
import type { Scheme } from '../scheme/api.js';
import { standard } from '../scheme/presets.js';
import { formatOf } from '../scheme/scheme.js';
import type { Sink } from './reading/4-fields/sink.js';
import type { FieldPath } from './reading/paths/options.js';
import { urlFinderFor } from './writing/data-url-objects.js';
import type { Writing } from './writing/draft.js';

/** The options of `encodeJson` and `jsonResponse`. */
export interface EncodeJsonOptions {
  /**
   * The Base64 format of the fields, such as `url`. When reading, its `decoding` mode and its
   * `maxBytes` apply to each field.
   * @default standard
   */
  scheme?: Scheme | undefined;
  /**
   * `true` writes each plain object with just a `mediaType`, and bytes as `data`, as a `data:` URL.
   * That undoes the reading of `dataUrls`.
   * @default undefined, which writes it as an object, and warns if it was read from a URL
   */
  asDataUrls?: boolean | undefined;
}

/** The options of `writeJson`, and apart from `end`, of `sendJson`. */
export interface WriteJsonOptions extends EncodeJsonOptions {
  /**
   * Cancels the call, which then rejects with `signal.reason`, and closes its streams.
   * @default undefined, so the call runs to its end
   */
  signal?: AbortSignal | undefined;
  /**
   * `false` leaves the destination open, even after a failure, and gives it no `Content-Length`.
   * @default true
   */
  end?: boolean | undefined;
}

/** The options of `decodeJson`. */
export interface DecodeJsonOptions extends Pick<EncodeJsonOptions, 'scheme'> {
  /**
   * The paths of the Base64 strings that become Buffers, such as `['content', 'files.*.data']`.
   * @default []
   */
  bytes?: readonly FieldPath[] | undefined;
  /**
   * The paths of the `data:` URLs that become `{ mediaType, data }`. In `readJson`, one may have a `sink`.
   * @default []
   */
  dataUrls?: readonly FieldPath[] | undefined;
}

/** The options of `readJson`. */
export interface ReadJsonOptions extends DecodeJsonOptions, Pick<WriteJsonOptions, 'signal'> {
  /**
   * The most bytes of JSON to accept, both as sent and after decompression. A string such as `'5mb'`
   * means what it does in Express. `Infinity` lifts the limit.
   * @default 256 MiB
   */
  limit?: number | string | undefined;
  /**
   * Called with the path of each `bytes` field, as the field begins. If it returns a writable
   * stream, or a promise of one, the bytes go there, and the field's value is their count.
   * @default undefined, so each field becomes a Buffer
   */
  sink?: Sink | undefined;
}

/**
 * Returns the `Format` of `options.scheme`, which is `standard` by default. If `names` is given, it
 * lists the options that the call accepts, and any other option throws.
 */
export function readFormat(options: EncodeJsonOptions, names?: string[]): Format {
  if (names !== undefined) checkOptionNames(options, names);
  const { scheme = standard } = options;
  return formatOf(scheme);
}

/** Reads the options that every call that writes takes. `others` lists the rest, unless any is allowed. */
export function readWriting(options: EncodeJsonOptions, others?: string[]): Writing {
  const format = readFormat(options, others && ['scheme', ...others, 'asDataUrls']);
  return { format, urlFieldOf: urlFinderFor(options.asDataUrls) };
}
