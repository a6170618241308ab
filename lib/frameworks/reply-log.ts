// The debug log's line for a reply that `fastReplies` has left to its framework, in either adapter.
import type { ServerResponse } from 'node:http';
import type { LogLine, Reason } from '../base/log.js';
import { SHORTEST_LONG_STRING } from '../encoding/long-string.js';

/**
 * Prints `line` once `response` has gone out, unless it is known to be too small for a long string.
 * Only the framework learns the size, so `lengthOf` reads that from the Content-Length.
 */
export function logIfLarge(
  line: LogLine,
  reason: Reason,
  response: ServerResponse,
  lengthOf: () => unknown,
): void {
  // A mock may have no events.
  response.once?.('finish', () => {
    if (response.statusCode === 204 || response.statusCode === 304) return;
    const size = Number(lengthOf());
    if (!(size < SHORTEST_LONG_STRING)) line.ofSize(size).asStrings(reason).print();
  });
}
