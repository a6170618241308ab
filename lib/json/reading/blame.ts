// Which errors are the fault of whoever sent the body. A sink or a `when` may throw any kind of
// error, so the kind says nothing: each is noted where it is made.
import { Base64Error } from '../../base/errors.js';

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
