// Warns of an option that nothing reads. Express's differ by version, so it is watched as it reads them.
import { warnOnce } from '../../base/warnings.js';

const OURS = ['bytes', 'dataUrls', 'scheme'];
const OF_READ_JSON = ['sink', 'signal'];

export function warningOfUnread<Options extends object, Result>(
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
    const instead = OF_READ_JSON.includes(unread)
      ? 'For that, call readJson of sextet/json in the handler.'
      : `Options: ${[...OURS, ...read].join(', ')}`;
    const problem = `json() of sextet/express ignores the option ${JSON.stringify(unread)}.`;
    warnOnce('SEXTET_UNKNOWN_OPTION', `${problem} ${instead}`);
  }
  return result;
}
