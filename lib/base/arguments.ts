// Checks of the options object and the abort signal, shared by the library's public functions.
import { wrongType, wrongValue } from './errors.js';

/**
 * Throws unless `options` is an object whose own keys are all in `names`. An AbortSignal that was
 * passed in place of `{ signal }` would pass that test, so it has a test of its own.
 */
export function checkOptionNames(options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType('options', 'an object', options);
  }
  if ('throwIfAborted' in options)
    throw wrongType('options', '{ signal }, not the signal', options);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw wrongValue(`Unknown option ${JSON.stringify(unknown)}. Options: ${names.join(', ')}`);
  }
}

/** Returns `signal`, and throws unless it is undefined or has an AbortSignal's `throwIfAborted`. */
export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw wrongType('signal', 'an AbortSignal', signal);
  }
  return signal;
}

/** Returns the `end` option, and throws unless it is undefined or a boolean. */
export function checkEnd(end: unknown): boolean | undefined {
  if (end !== undefined && typeof end !== 'boolean') throw wrongType('end', 'a boolean', end);
  return end;
}
