// Makes the errors that are the fault of whoever sent a JSON body, and gives them an HTTP status.
// The type of an error cannot show whose fault it is, because the caller's `sink` and `when`
// callbacks may throw any type. So each of the sender's errors is recorded where it is made.
import { Base64Error, likelyCauseSentence } from '../../base/errors.js';
import type { Keys } from '../guide.js';

/** The HTTP status of each error that is the sender's fault. */
const statuses = new WeakMap<object, number>();

/**
 * Records that `error` is the sender's fault, and returns it unchanged. The status defaults to 413
 * for ERR_BASE64_TOO_LARGE and otherwise to 400. Only `withStatus` puts it on the error.
 */
export function blameSender<Fault>(error: Fault, status?: number): Fault {
  const isTooLarge = error instanceof Base64Error && error.code === 'ERR_BASE64_TOO_LARGE';
  if (Object(error) === error) statuses.set(error as object, status ?? (isTooLarge ? 413 : 400));
  return error;
}

/**
 * Sets the recorded status on `error` if it is the sender's fault, and returns `error`. It sets
 * both `status` and `statusCode`, because frameworks differ in which they read.
 */
export function withStatus(error: unknown): unknown {
  const status = statuses.get(error as object);
  for (const name of status ? ['status', 'statusCode'] : []) {
    Reflect.set(error as object, name, status);
  }
  return error;
}

/**
 * Returns the sender's SyntaxError for a body that is not valid `what`, such as "JSON" or "gzip".
 * `cause` is the likely cause in words, and `offset` is a position in the body's bytes.
 */
export function invalidBody(what: string, cause?: string, offset?: number): SyntaxError {
  const where = offset === undefined ? '' : ` at offset ${offset}`;
  const error = new SyntaxError(
    `The body is not valid ${what}${where}.${likelyCauseSentence(cause)}`,
  );
  return blameSender(offset === undefined ? error : Object.assign(error, { offset }));
}

/** Returns the sender's ERR_BASE64_TOO_LARGE error, for a body that is too long or too deep. */
export function overLimit(message: string): Base64Error {
  return blameSender(new Base64Error('ERR_BASE64_TOO_LARGE', 0, message));
}

/**
 * Adds a field's location to an error from decoding it, and blames the sender. Any error but a
 * Base64Error or a TypeError is returned untouched. The message gets `name`, which comes from the
 * caller's path or schema. The actual `keys` go only in `error.path`, because they are the sender's
 * text, which a message never shows.
 */
export function atField(error: unknown, name: string, keys: Keys): unknown {
  if (!(error instanceof Base64Error || error instanceof TypeError)) return error;
  error.message = `At the ${name}: ${error.message}`;
  return blameSender(Object.assign(error, { path: keys }));
}
