// Enforces the `limit` option of `readJson`. read.ts applies it to the body as it was sent, and
// again after each decompression, so that a small compressed body cannot expand without bound.
import { checkWholeNumber, wrongValue } from '../../../base/errors.js';
import { overLimit } from '../faults.js';
import type { Stage } from '../stage.js';

/** Throws ERR_BASE64_TOO_LARGE if `size` bytes is over the limit. An unknown size, NaN, passes. */
export function checkSize(size: number, limit: number): void {
  if (size > limit) throw overLimit(`The body is over the limit of ${limit} bytes.`);
}

/** Returns a step that passes chunks on to `next`, and throws once their total is over `limit`. */
export function limited(limit: number, next: Stage): Stage {
  let size = 0;
  return {
    write(chunk): Promise<unknown> | undefined {
      checkSize((size += chunk.length), limit);
      return next.write(chunk);
    },
    end: () => next.end(),
  };
}

const DEFAULT_LIMIT = 256 * 1024 * 1024;
/** Each unit is 1,024 of the one before, as in the `limit` of Express. */
const LIMIT_UNITS = ['b', 'kb', 'mb', 'gb', 'tb', 'pb'];

/** Checks the `limit` option of `readJson`, and returns it as a number of bytes. */
export function readLimit(limit: unknown = DEFAULT_LIMIT): number {
  if (typeof limit !== 'string')
    return limit === Infinity ? limit : checkWholeNumber('limit', limit);
  const match = /^\+?(\d+(?:\.\d+)?) *([kmgtp]?b)?$/.exec(limit.toLowerCase());
  // Express would read a unit that it does not know, as in '5m', as bytes.
  if (match === null)
    throw wrongValue("limit must be a number of bytes, or a size such as '100kb' or '5mb'");
  return Math.floor(Number(match[1]) * 1024 ** LIMIT_UNITS.indexOf(match[2] ?? 'b'));
}
