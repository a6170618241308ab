// Builds the Fetch `Response` that `jsonResponse` returns. Its body comes as "parts" from draft.ts:
// literal JSON text, and binary fields that are still to be encoded as Base64.
import { CALLER_KEEPS_RESULT, startLine } from '../../base/log.js';
import { sendParts, type Part } from '../../io/send.js';
import type { Format } from '../../format/format.js';
import { MOST_BYTES_AS_STRING } from '../thresholds.js';
import { bytesIn, joinParts, joinPartsAsString } from './join.js';

/** The Content-Type of a JSON body, unless the caller has set another. */
export const JSON_TYPE = 'application/json';

/** Returns a copy of `init` whose headers have a Content-Type, as `Response.json` would set it. */
function withJsonType(init: ResponseInit): ResponseInit {
  const { status, statusText } = init;
  // Use a plain object, because making a `Headers` costs as much as the rest of a small response.
  if (init.headers === undefined) {
    return { ...init, status, statusText, headers: { 'content-type': JSON_TYPE } };
  }
  const headers = new Headers(init.headers);
  if (!headers.has('content-type')) headers.set('content-type', JSON_TYPE);
  return { ...init, status, statusText, headers };
}

/**
 * Returns a `Response` whose body is a string if it has little binary data, and otherwise a Buffer.
 * The body is a web stream only if a field is a Blob or a stream, because a web stream doubles the
 * cost of a small body.
 */
export function responseOf(format: Format, parts: readonly Part[], init: ResponseInit): Response {
  const line = startLine('out', 'jsonResponse')?.inMemory(CALLER_KEEPS_RESULT);
  const size = bytesIn(parts);
  if (size <= MOST_BYTES_AS_STRING)
    return new Response(joinPartsAsString(parts, line), withJsonType(init));
  if (size < Infinity)
    return new Response(joinParts(parts, format.kernel.allocate, line), withJsonType(init));
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const response = new Response(readable, withJsonType(init));
  // A failure also errors the body's stream, so whoever reads the response gets the error.
  sendParts(writable, parts, { line }).catch(() => undefined);
  return response;
}
