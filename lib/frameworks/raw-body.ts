// The Buffer into which a framework's reader has gathered a body for us.
import type { IncomingHttpHeaders } from 'node:http';
import { isWorthCutting } from '../json/reading/body-reader.js';
import { MOST_TEXT_BEFORE_A_BUFFER } from '../json/thresholds.js';

/** False where the headers show that the framework's string will cost less. */
export function mayBeLarge(headers: IncomingHttpHeaders): boolean {
  const isSmall = Number(headers['content-length']) <= MOST_TEXT_BEFORE_A_BUFFER;
  return !isSmall || headers['content-encoding'] !== undefined;
}

export function hasLongFields(body: Buffer): boolean {
  return body.length > MOST_TEXT_BEFORE_A_BUFFER && isWorthCutting(body, body.length);
}

/**
 * Only for a body that no other code has seen. Left to the collector, it would bring the next full
 * collection half as near again. Node 20 has no way to do this.
 */
export function free(body: Buffer): void {
  const memory = body.buffer as ArrayBuffer & { transfer?(length: number): unknown };
  if (body.length === memory.byteLength) memory.transfer?.(0);
}
