// Closes the streams inside a value that could not be written as JSON. Otherwise they would stay
// open, with no listener for their errors. `writeJson`, `jsonResponse` and the Express adapter's
// `sendJson` use this.
import { types } from 'node:util';
import { releaseSource } from '../../io/sources/open.js';
import { isStreamed, type Source } from '../../io/sources/kinds.js';
import { DataUrlField } from './data-url-field.js';

/**
 * Returns the members of `value` in which to look for streams. Getters are skipped, because none
 * may run a second time. So is an object with a `toJSON`, whose own properties are not what gets
 * written.
 */
function childrenOf(value: object): unknown[] {
  if (value instanceof DataUrlField) return [value.data];
  if (ArrayBuffer.isView(value) || 'toJSON' in value) return [];
  return Object.values(Object.getOwnPropertyDescriptors(value)).map((field) =>
    field.enumerable ? (field.value as unknown) : undefined,
  );
}

/**
 * Releases each stream in `values`, at any depth. `destination` is left alone even if the value
 * refers to it, so that a server can still answer.
 */
function releaseStreamsIn(values: unknown[], destination: unknown, error: unknown): void {
  // The Set is also the work queue, since its iterator visits items that are added during the loop.
  const found = new Set(values);
  for (const value of found) {
    if (typeof value !== 'object' || value === null || value === destination) continue;
    try {
      if (isStreamed(value)) releaseSource(value, error);
      else if (!types.isProxy(value)) for (const field of childrenOf(value)) found.add(field);
    } catch {
      // The first error is the one to report, and the other streams must still be found.
    }
  }
}

/**
 * Calls `start`, which begins to write `value`. If that throws, releases every stream in `value`
 * and rethrows. `start` must add the streams that it meets to the given set, because one that a
 * getter returned cannot be found again.
 */
export function releasingOnError<T>(
  value: unknown,
  destination: unknown,
  start: (streams: Set<Source>) => T,
): T {
  const streams = new Set<Source>();
  try {
    return start(streams);
  } catch (error) {
    releaseStreamsIn([value, ...streams], destination, error);
    throw error;
  }
}
