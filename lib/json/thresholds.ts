// Below these sizes a server does better with strings. Each is where the two ways measured level.
import type { IncomingHttpHeaders } from 'node:http';

/** Of binary data, before it pays to write the body in memory that is used again. */
export const MOST_BYTES_BEFORE_REUSE = 6 * 1024;

/** Of binary data, before it pays to write the body in a new Buffer. */
export const MOST_BYTES_AS_STRING = 96 * 1024;

/** Of a body, before it pays to cut its fields out: of one that is whole, and of one that arrives. */
export const MOST_TEXT_UNCUT = 6 * 1024;
export const MOST_ARRIVING_TEXT_UNCUT = 48 * 1024;

/** Of a body, before it pays to take it from a framework as bytes. */
const MOST_TEXT_AS_STRING = 128 * 1024;

/**
 * Whether a request's body may prove longer than `most`, which by default makes it worth taking as bytes.
 * A framework inflates a body before we see it.
 */
export function mayBeLarge(headers: IncomingHttpHeaders, most = MOST_TEXT_AS_STRING): boolean {
  const isSmall = Number(headers['content-length']) <= most;
  return !isSmall || headers['content-encoding'] !== undefined;
}
