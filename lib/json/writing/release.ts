// Finds the streams in a value that could not be written, so that none stays open or unheard.
import { types } from 'node:util';
import { releaseSource } from '../../io/sources/open.js';
import { isStreamed, type Source } from '../../io/sources/kinds.js';
import { DataUrlField } from './data-url-field.js';

/** What a `toJSON` hides is not a field, and no getter may run a second time. */
function fieldsOf(value: object): unknown[] {
  if (value instanceof DataUrlField) return [value.data];
  if (ArrayBuffer.isView(value) || 'toJSON' in value) return [];
  return Object.values(Object.getOwnPropertyDescriptors(value)).map((field) =>
    field.enumerable ? (field.value as unknown) : undefined,
  );
}

function releaseStreamsIn(values: unknown[], destination: unknown, error: unknown): void {
  // A Set's iterator goes on to what is added meanwhile.
  const found = new Set(values);
  for (const value of found) {
    if (typeof value !== 'object' || value === null || value === destination) continue;
    try {
      if (isStreamed(value)) releaseSource(value, error);
      else if (!types.isProxy(value)) for (const field of fieldsOf(value)) found.add(field);
    } catch {
      // The first error is the one to report, and the other streams must still be found.
    }
  }
}

/** `start` adds the streams that it meets to the set, since getters may have made them. */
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
