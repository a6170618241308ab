// The options of `sextet/json`, which the adapters share.
import { checkOptionNames } from '../base/arguments.js';
import type { Format } from '../format/format.js';
import { standard } from '../scheme/presets.js';
import { formatOf, type Scheme } from '../scheme/scheme.js';
import type { Sink } from './reading/4-fields/sink.js';
import type { FieldPath } from './reading/paths/options.js';

export interface EncodeJsonOptions {
  /** `standard` by default. When reading, its `maxBytes` applies to each field. */
  scheme?: Scheme | undefined;
}

export interface WriteJsonOptions extends EncodeJsonOptions {
  signal?: AbortSignal | undefined;
}

export interface DecodeJsonOptions extends EncodeJsonOptions {
  /** Where strings become Buffers. */
  bytes?: readonly FieldPath[] | undefined;
  /** Where strings become `{ mediaType, data }`. */
  dataUrls?: readonly FieldPath[] | undefined;
}

export interface ReadJsonOptions extends DecodeJsonOptions, WriteJsonOptions {
  /** The most bytes of body, as sent and as inflated: 256 MiB by default. `Infinity` lifts it. */
  limit?: number | undefined;
  /** Called as a `bytes` field begins. If it returns a Writable, the bytes go there. */
  sink?: Sink | undefined;
}

/** `names` are the options that the call takes. */
export function readFormat(options: EncodeJsonOptions, names?: string[]): Format {
  if (names !== undefined) checkOptionNames(options, names);
  const { scheme = standard } = options;
  return formatOf(scheme);
}
