// The option types of `sextet/json`, which the Express adapter also uses, and the function that
// reads their `scheme`. A "scheme" is the public object for one variant of Base64, such as
// `standard` or `url`. A `Format` is its internal form, which encoding and decoding work from.
import { checkOptionNames } from '../base/arguments.js';
import type { Format } from '../format/format.js';
import { standard } from '../scheme/presets.js';
import { formatOf, type Scheme } from '../scheme/scheme.js';
import type { Sink } from './reading/4-fields/sink.js';
import type { FieldPath } from './reading/paths/options.js';

/** The options of `encodeJson` and `jsonResponse`. */
export interface EncodeJsonOptions {
  /** `standard` by default. When reading, its `maxBytes` applies to each field. */
  scheme?: Scheme | undefined;
}

/** The options of `writeJson`. */
export interface WriteJsonOptions extends EncodeJsonOptions {
  signal?: AbortSignal | undefined;
}

/** The options of `decodeJson`. */
export interface DecodeJsonOptions extends EncodeJsonOptions {
  /** Where strings become Buffers. */
  bytes?: readonly FieldPath[] | undefined;
  /** Where strings become `{ mediaType, data }`. */
  dataUrls?: readonly FieldPath[] | undefined;
}

/** The options of `readJson`. */
export interface ReadJsonOptions extends DecodeJsonOptions, WriteJsonOptions {
  /** The most bytes of body, as sent and as inflated: 256 MiB by default. `Infinity` lifts it. */
  limit?: number | undefined;
  /** Called as a `bytes` field begins. If it returns a Writable, the bytes go there. */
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
