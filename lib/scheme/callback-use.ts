// Recognises the extra arguments that a method is given when it is used as a callback, as in
// `texts.map(decode)`. They are no mistake, so they must not get the warning for ignored arguments.
import { isPlainObject } from './plain-object.js';

const isIndex = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

/**
 * Whether `value` may be the collection that `map` or `forEach` is walking, now at `key`. A plain
 * object counts only if it has that key, since otherwise it is more likely an object of options.
 */
function isCollection(value: unknown, key: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return !isPlainObject(value) || (Object(key) !== key && Object.hasOwn(value, key as PropertyKey));
}

/** Whether `args` are what `String#replace` passes: a match, its groups, its index and the whole string. */
function isMatch(args: readonly unknown[]): boolean {
  const [match] = args;
  const at = args.findLastIndex((value) => typeof value === 'string');
  const index = args[at - 1];
  return typeof match === 'string' && isIndex(index) && String(args[at]).startsWith(match, index);
}

/**
 * Whether a call with `args` has the shape of a callback's. `Array.from` adds only an index, so
 * `encode(bytes, 5)` cannot be told from its call, and counts as a callback's too.
 */
export function isCallbackUse(args: readonly unknown[]): boolean {
  const count = args.length;
  if (count > 2) return isCollection(args[count - 1], args[count - 2]) || isMatch(args);
  const [, second] = args;
  // A stream's `map` adds `{ signal }`.
  return isIndex(second) || (isPlainObject(second) && Object.keys(second).join() === 'signal');
}
