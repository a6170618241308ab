// Bounds a body's size, as it was sent and again as it is inflated.
import { overLimit } from '../faults.js';
import type { Stage } from '../stage.js';

export function checkSize(size: number, limit: number): void {
  if (size > limit) throw overLimit(`The body is over the limit of ${limit} bytes.`);
}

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
