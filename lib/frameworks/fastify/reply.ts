// Has the response schema's own serialiser write a reply, and puts the bytes into what it wrote.
import { Stream } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { wrongValue } from '../../base/errors.js';
import { takesBody } from '../../io/http.js';
import { sendParts, type Part } from '../../io/send.js';
import { isStreamed } from '../../io/sources.js';
import { MOST_BYTES_BEFORE_A_BUFFER, MOST_BYTES_BEFORE_CHUNKS } from '../../json/thresholds.js';
import { joinParts } from '../../json/writing/join.js';
import { readField } from '../../json/writing/parts.js';
import { Draft, type ReadField } from '../draft.js';
import { formatAt } from './formats.js';
import { goesStraightOut, usesSchemaSerializer } from './internals.js';
import { mediaTypeOf, type ByMediaType } from './route-schemas.js';
import type { SchemaNode } from './schema.js';

type Serialize = (payload: unknown) => unknown;

const readBytes: ReadField<SchemaNode> = (binary, node) => {
  if (isStreamed((binary as { data?: unknown }).data ?? binary)) {
    throw wrongValue('A Base64 field of a reply takes bytes or text, and not a Blob or a stream');
  }
  return readField(binary, formatAt(node), undefined);
};

/** Fastify sets the headers for a stream and then pipes it, which is where we take over. */
class PartsStream extends Stream {
  constructor(
    private readonly parts: Part[],
    private readonly reply: FastifyReply,
  ) {
    super();
  }

  override pipe<Response extends NodeJS.WritableStream>(response: Response): Response {
    // From here on the reply counts as sent, as it would if it had been written at once.
    this.reply.hijack();
    // Only the connection can fail, and Fastify takes no notice of a client that leaves.
    sendParts(response, this.parts, undefined, undefined).catch(() => undefined);
    return response;
  }

  destroy(): void {
    // Fastify calls this once the response is done. Nothing is open.
  }
}

function serializeFields(
  reply: FastifyReply,
  payload: unknown,
  guide: SchemaNode,
  serialize: Serialize,
): unknown {
  const draft = new Draft(payload, guide, readBytes, true);
  const isStraight = goesStraightOut(reply) && takesBody(reply.raw);
  const isMarked = draft.fill(isStraight ? MOST_BYTES_BEFORE_CHUNKS : MOST_BYTES_BEFORE_A_BUFFER);
  const json = serialize(draft.value);
  if (!isMarked) return json;
  const split = typeof json === 'string' ? draft.split(json) : undefined;
  if (split === undefined || split.missing.length > 0) {
    // A serialiser of the application's own did something else with the markers.
    draft.fill();
    return serialize(draft.value);
  }
  return isStraight
    ? new PartsStream(split.parts, reply)
    : joinParts(split.parts, formatAt(guide).kernel.allocate);
}

export class ReplyFields {
  constructor(private readonly byStatus: ReadonlyMap<string, ByMediaType>) {}

  /** Returns the payload for Fastify to serialise. */
  prepare(reply: FastifyReply, payload: unknown): unknown {
    const code = `${reply.statusCode}`;
    const status = [code, `${code[0]}xx`, 'default'].find((key) => this.byStatus.has(key));
    const guides = this.byStatus.get(status as string);
    const type = guides?.has(undefined)
      ? undefined
      : [mediaTypeOf(reply.getHeader('content-type')), '*/*'].find((key) => guides?.has(key));
    const guide = guides?.get(type);
    if (guide === undefined) return payload;

    const serialize = reply.getSerializationFunction(status as string, type) as
      Serialize | undefined;
    if (serialize === undefined || !usesSchemaSerializer(reply)) {
      const draft = new Draft(payload, guide, readBytes, true);
      draft.fill();
      return draft.value;
    }
    reply.serializer((last) => {
      // An error that follows is serialised as usual.
      reply.serializer(null as never);
      return serializeFields(reply, last, guide, serialize) as string;
    });
    return payload;
  }
}
