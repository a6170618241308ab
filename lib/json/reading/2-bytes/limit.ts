// Enforces the `limit` option of `readJson`. read.ts applies it to the body as it was sent, and
// again after each decompression, so that a small compressed body cannot expand without bound.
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
