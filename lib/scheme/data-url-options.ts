// Reads the second argument of `fromDataUrl`. The function is often a callback, and is then given an
// index or a library's own object there, so only a recognised mistake gets a warning.
import { warnOnce } from '../base/warnings.js';
import { dataUrlFormat, dataUrlFormatInMode } from '../data-url/data-url.js';
import type { Format } from '../format/format.js';
import type { Scheme } from './api.js';
import { holdsOptions, KNOWN_OPTIONS } from './ignored-arguments.js';
import { standard } from './presets.js';
import { formatOf } from './scheme.js';

/** The options of `fromDataUrl`. */
export interface DataUrlOptions {
  /**
   * The URL is decoded in this scheme's `decoding` mode, within its `maxBytes`, and on its codec. The
   * alphabet is always the standard one.
   * @default standard
   */
  scheme?: Scheme | undefined;
}

const MISTAKEN_OPTIONS = new Set([...KNOWN_OPTIONS, 'strict', 'limit', 'schema']);
const SCHEME_OPTION = new Set(['scheme']);

/** Returns the format in which `fromDataUrl` is to decode, given its `options`. */
export function formatForDataUrl(options: unknown): Format {
  const isObject = typeof options === 'object' && options !== null;
  if (isObject && holdsOptions(options, MISTAKEN_OPTIONS)) {
    warnOnce(
      'SEXTET_IGNORED_ARGUMENT',
      'fromDataUrl(url, options) ignores any option but scheme. ' +
        "Write fromDataUrl(url, { scheme: standard.with({ decoding: 'strict', maxBytes }) }).",
    );
  }
  const { scheme }: DataUrlOptions =
    isObject && holdsOptions(options, SCHEME_OPTION) ? options : {};
  return scheme === undefined
    ? dataUrlFormat(formatOf(standard))
    : dataUrlFormatInMode(formatOf(scheme));
}
