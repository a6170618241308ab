// The Buffer into which a framework's reader has gathered a body for us.
import type { IncomingHttpHeaders } from 'node:http';
import { isBestAsString } from '../json/thresholds.js';

/** False where the headers show that the framework's string will cost less. */
export function isBestAsBytes(headers: IncomingHttpHeaders): boolean {
  const isCoded = headers['content-encoding'] !== undefined;
  return isCoded || !isBestAsString(Number(headers['content-length']));
}

/**
 * Only for a body that no other code has seen. Left to the collector, it would bring the next full
 * collection half as near again. Node 20 has no way to do this.
 */
export function free(body: Buffer): void {
  const memory = body.buffer as ArrayBuffer & { transfer?(length: number): unknown };
  if (body.length === memory.byteLength) memory.transfer?.(0);
}
