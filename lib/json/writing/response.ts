// A Fetch Response whose body has binary fields.
import { CALLERS_OWN, startLine } from '../../base/log.js';
import { sendParts, type Part } from '../../io/send.js';
import type { Format } from '../../format/format.js';
import { MOST_BYTES_AS_STRING } from '../thresholds.js';
import { bytesIn, joinParts, joinPartsAsString } from './join.js';

export const JSON_TYPE = 'application/json';

function withJsonType(init: ResponseInit): ResponseInit {
  const { status, statusText } = init;
  // Making a Headers costs as much as the rest of a small response.
  if (init.headers === undefined) {
    return { ...init, status, statusText, headers: { 'content-type': JSON_TYPE } };
  }
  const headers = new Headers(init.headers);
  if (!headers.has('content-type')) headers.set('content-type', JSON_TYPE);
  return { ...init, status, statusText, headers };
}

/** A web stream doubles the cost of a small body, so only a Blob or a stream gets one. */
export function responseOf(format: Format, parts: readonly Part[], init: ResponseInit): Response {
  const line = startLine('out', 'jsonResponse')?.inMemory(CALLERS_OWN);
  const size = bytesIn(parts);
  if (size <= MOST_BYTES_AS_STRING)
    return new Response(joinPartsAsString(parts, line), withJsonType(init));
  if (size < Infinity)
    return new Response(joinParts(parts, format.kernel.allocate, line), withJsonType(init));
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const response = new Response(readable, withJsonType(init));
  // A failure errors the body, so it is the reader who hears of it.
  sendParts(writable, parts, undefined, undefined, line).catch(() => undefined);
  return response;
}
