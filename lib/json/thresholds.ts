// Sizes, in bytes, up to which `sextet/json` and the Express and Fastify adapters handle a whole
// body as ordinary strings. Avoiding the strings has a fixed cost, which only a larger body repays.
// The values are approximate, since the break-even point varies with the Node version and the size
// of the heap.
//
// This is not a list of every speed threshold. The others are beside the code that uses them, such
// as `SHORTEST_CUT` in reading/4-fields/field-reader.ts and `MOST_INLINE_BYTES` in
// writing/draft.ts, which apply to a single field.
import type { IncomingHttpHeaders } from 'node:http';

/**
 * The adapters use Base64 strings for a reply with up to this much binary data. With more, it pays
 * to encode straight into a Buffer whose memory is reused from one reply to the next.
 */
export const MOST_BYTES_BEFORE_REUSE = 6 * 1024;

/**
 * A body with up to this much binary data is written as a string, in preference to a newly
 * allocated Buffer. This applies in two places where memory cannot be reused: in `jsonResponse`,
 * and before Node 26 in a Fastify reply that has an `onSend` hook. Such hooks rely on getting a
 * string up to this size.
 */
export const MOST_BYTES_AS_STRING = 96 * 1024;

/**
 * A body of up to this size goes to `JSON.parse` as it is. In a larger one, it can pay to cut the
 * long Base64 fields out first and decode them straight from the body's bytes.
 */
export const MOST_TEXT_UNCUT = 6 * 1024;
/**
 * Takes the place of `MOST_TEXT_UNCUT` for a body that arrives in chunks. Neither applies when
 * `readJson` has a `sink`, which gets its fields at any size.
 */
export const MOST_ARRIVING_TEXT_UNCUT = 48 * 1024;

/**
 * The adapters leave their framework to read a request body of up to this size as a string. A
 * larger one can be worth taking as bytes.
 */
const MOST_TEXT_AS_STRING = 128 * 1024;

/**
 * Whether a request's body may prove longer than `most` bytes, judging by its headers. With the
 * default, that means it is worth taking from the framework as bytes. A body with no Content-Length
 * may be large. So may a compressed one, because the framework inflates it before we see it.
 */
export function mayBeLarge(headers: IncomingHttpHeaders, most = MOST_TEXT_AS_STRING): boolean {
  const isSmall = Number(headers['content-length']) <= most;
  return !isSmall || headers['content-encoding'] !== undefined;
}
