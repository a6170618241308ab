// Finds the serialiser that Fastify will choose for a reply, and the schema that it was compiled from.
//
// This file relies on behaviour that Fastify does not document:
// - It chooses by the exact status, then its class, then 'default', and then by the media type.
// - `reply.getSerializationFunction(status)` returns an object keyed by media type if the schema
//   has `content`.
import type { FastifyReply } from 'fastify';
import { mediaTypeOf } from './route-schemas.js';

/** A compiled serialiser. */
export type Serialize = (payload: unknown) => string;

/** A serialiser, and where its schema is among the route's response schemas. */
export interface Chosen {
  readonly serialize: Serialize;
  readonly status: string;
  readonly mediaType: string | undefined;
}

/** Returns the serialiser of the reply's schema, or undefined if Fastify will call `JSON.stringify`. */
export function chosenSerializerOf(reply: FastifyReply): Chosen | undefined {
  const code = `${reply.statusCode}`;
  for (const status of [code, `${code[0]}xx`, 'default']) {
    const found = reply.getSerializationFunction(status) as
      Serialize | Record<string, Serialize> | undefined;
    if (found === undefined) continue;
    if (typeof found === 'function') return { serialize: found, status, mediaType: undefined };
    const mediaType = [mediaTypeOf(reply.getHeader('content-type')), '*/*'].find(
      (type) => found[type],
    );
    return mediaType === undefined ? undefined : { serialize: found[mediaType], status, mediaType };
  }
  return undefined;
}
