// The errors that are the fault of whoever sent the body. A sink or a `when` may throw any kind of
// error, so the kind says nothing: each is noted where it is made.
import { Base64Error, likely } from '../../base/errors.js';
import type { Keys } from '../guide.js';

const statuses = new WeakMap<object, number>();

export function blameSender<Fault>(error: Fault, status?: number): Fault {
  const isTooLarge = error instanceof Base64Error && error.code === 'ERR_BASE64_TOO_LARGE';
  if (Object(error) === error) statuses.set(error as object, status ?? (isTooLarge ? 413 : 400));
  return error;
}

/** Under both names, because frameworks differ in which they read. */
export function withStatus(error: unknown): unknown {
  const status = statuses.get(error as object);
  for (const name of status ? ['status', 'statusCode'] : []) {
    Reflect.set(error as object, name, status);
  }
  return error;
}

/** `what` is what the body is not. */
export function invalidBody(what: string, cause?: string, offset?: number): SyntaxError {
  const where = offset === undefined ? '' : ` at offset ${offset}`;
  const error = new SyntaxError(`The body is not valid ${what}${where}.${likely(cause)}`);
  return blameSender(offset === undefined ? error : Object.assign(error, { offset }));
}

export function overLimit(message: string): Base64Error {
  return blameSender(new Base64Error('ERR_BASE64_TOO_LARGE', 0, message));
}

/** The message has the caller's pattern, because the field's own keys are part of the body. */
export function atField(error: unknown, name: string, keys: Keys): unknown {
  if (!(error instanceof Base64Error || error instanceof TypeError)) return error;
  error.message = `At the ${name}: ${error.message}`;
  return blameSender(Object.assign(error, { path: keys }));
}
