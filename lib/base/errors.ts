// The Base64Error class, and functions that make the library's other common errors. Those others
// carry the `code` that Node uses for the same kind of mistake.

/**
 * What a `Base64Error` reports.
 * - `ERR_BASE64_CHARACTER`: a character that is not allowed there.
 * - `ERR_BASE64_PADDING`: padding that is wrong, misplaced or missing.
 * - `ERR_BASE64_TRUNCATED`: a last group of only one character.
 * - `ERR_BASE64_NONCANONICAL`: under `strict`, unused bits that are set, or a missing line break.
 * - `ERR_BASE64_TOO_LARGE`: a result or a body that is over a limit.
 */
export type Base64ErrorCode =
  | 'ERR_BASE64_CHARACTER'
  | 'ERR_BASE64_PADDING'
  | 'ERR_BASE64_TRUNCATED'
  | 'ERR_BASE64_NONCANONICAL'
  | 'ERR_BASE64_TOO_LARGE';

/**
 * The error for text that cannot be decoded, or a result that is too large. Its message names the
 * offending character and the likely cause. It never holds the rest of the text, so it is safe to
 * log.
 * @example
 * ```js
 * import { Base64Error, decode } from 'sextet';
 *
 * try {
 *   decode('aG!k');
 * } catch (error) {
 *   error instanceof Base64Error; // => true
 *   error.code; // => 'ERR_BASE64_CHARACTER'
 *   error.offset; // => 2
 * }
 * ```
 */
export class Base64Error extends Error {
  /** The kind of fault, such as `'ERR_BASE64_CHARACTER'`. */
  readonly code: Base64ErrorCode;
  /** The index of the fault in the text. In a stream, it counts from the start of the stream. */
  readonly offset: number;
  /** The keys and indexes that lead to the field. Only an error in a JSON body has it. */
  declare readonly path?: readonly (string | number)[];

  constructor(code: Base64ErrorCode, offset: number, message: string) {
    super(message);
    this.code = code;
    this.offset = offset;
  }

  static {
    Object.defineProperty(this.prototype, 'name', {
      value: 'Base64Error',
      writable: true,
      configurable: true,
    });
  }
}

function typeOf(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  try {
    return Array.isArray(value) ? 'an array' : value === null ? 'null' : typeof value;
  } catch {
    // `Array.isArray` throws for a revoked Proxy.
    return 'object';
  }
}

/**
 * Returns the "Likely cause" sentence to append to an error message, or '' if there is no cause.
 */
export function likelyCauseSentence(cause: string | undefined): string {
  return cause === undefined ? '' : ` Likely cause: ${cause}.`;
}

/**
 * Makes the error for an argument of the wrong type. The message names only the type that was
 * received, because the value may be a secret.
 */
export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return Object.assign(new TypeError(`${name} must be ${expected}; received ${typeOf(value)}`), {
    code: 'ERR_INVALID_ARG_TYPE',
  });
}

/** Makes the error for an argument that has the right type but a value that is not allowed. */
export function wrongValue(message: string): TypeError {
  return Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_VALUE' });
}

/** Makes the error for a number, or the size of a target, that is outside the allowed range. */
export function outOfRange(message: string): RangeError {
  return Object.assign(new RangeError(message), { code: 'ERR_OUT_OF_RANGE' });
}

/** Makes the error for an input that changed while it was being read. `how` is a verb phrase. */
export function inputChanged(how: string): TypeError {
  return Object.assign(new TypeError(`The input ${how} during the call`), {
    code: 'ERR_INVALID_STATE',
  });
}

/** Makes the error for a result that no string can hold. `instead` names the methods to use. */
export function stringTooLong(instead: string): Base64Error {
  return new Base64Error(
    'ERR_BASE64_TOO_LARGE',
    0,
    `The result is longer than this engine's longest string. Use ${instead} instead.`,
  );
}

/** Returns `value` if it is a safe integer of 0 or more, and otherwise throws. */
export function checkWholeNumber(name: string, value: unknown): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isSafeInteger(value) || value < 0) {
    throw outOfRange(`${name} must be a whole number from 0 to 2^53 - 1; received ${value}`);
  }
  return value;
}

/** Makes the error for a stream that closed before its end, with the code of Node's own streams. */
export function closedEarly(what: string): Error {
  return Object.assign(new Error(`The ${what} was closed before the end`), {
    code: 'ERR_STREAM_PREMATURE_CLOSE',
  });
}
