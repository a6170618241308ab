// Warns when `json()` of sextet/express is given an option that nothing reads. parser.ts calls this
// as it creates the middleware.
//
// The options of `express.json` differ between versions, so there is no list to check against.
// Instead, a Proxy records which ones it reads. This relies on body-parser reading every option
// while it creates the middleware, which it does not promise.
import { warnOnce } from '../../base/warnings.js';

/** The options that lib/express.ts takes out before `express.json` sees the rest. */
const SEXTET_OPTIONS = ['bytes', 'dataUrls', 'scheme'];
/** Options that only `readJson` of sextet/json takes. The warning points the user there. */
const READ_JSON_OPTIONS = ['sink', 'signal'];

/**
 * Returns `use(options)`, and warns of the first option that is set and that `use` did not read.
 * The warning is given once in a process.
 */
export function callAndWarnOfUnreadOptions<Options extends object, Result>(
  options: Options,
  use: (options: Options) => Result,
): Result {
  const read = new Set<string>();
  const get = (target: Options, name: string | symbol): unknown => {
    if (typeof name === 'string') read.add(name);
    return Reflect.get(target, name);
  };
  const result = use(new Proxy(options, { get }));
  const [unread] =
    Object.entries(options).find(([name, value]) => value !== undefined && !read.has(name)) ?? [];
  if (unread !== undefined) {
    const instead = READ_JSON_OPTIONS.includes(unread)
      ? 'For that, call readJson of sextet/json in the handler.'
      : `Options: ${[...SEXTET_OPTIONS, ...read].join(', ')}`;
    const problem = `json() of sextet/express ignores the option ${JSON.stringify(unread)}.`;
    warnOnce('SEXTET_UNKNOWN_OPTION', `${problem} ${instead}`);
  }
  return result;
}
