import { wrongType, wrongValue } from './errors.js';

/** Checks that `options` is an object with none but the given keys. */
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

export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw wrongType('signal', 'an AbortSignal', signal);
  }
  return signal;
}
