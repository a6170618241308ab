// Wraps the serialisers that are compiled for a route's response schemas, so that they take bytes.
import { Buffer } from 'node:buffer';
import type { FastifyReply } from 'fastify';
import { isBytes, type NewBuffer } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import { SMALL_FIELDS, startLine, type LogLine, type Reason } from '../../base/log.js';
import { NODE_MAJOR } from '../../base/runtime.js';
import { lendBody } from '../../memory/bodies.js';
import { isStream, isStreamed } from '../../io/sources/kinds.js';
import type { Holder } from '../../json/guide.js';
import { MOST_BYTES_AS_STRING, MOST_BYTES_BEFORE_REUSE } from '../../json/thresholds.js';
import { DataUrlField } from '../../json/writing/data-url-field.js';
import { BinaryField, Draft, type ReadField } from '../../json/writing/draft.js';
import { joinParts } from '../../json/writing/join.js';
import { ifOnSend, ifTrailers, whyNotBySchema } from './internals.js';
import { mediaTypeOf } from './route-schemas.js';
import { formatAt, type SchemaNode } from './schema.js';

type Serialize = (payload: unknown) => string;

/** Of binary data, while an `onSend` hook still gets a string. Hooks rely on that, so it must not fall. */
const MOST_BYTES_SHOWN_AS_STRING = NODE_MAJOR >= 26 ? 773_934 : MOST_BYTES_AS_STRING;

/** What a Buffer's `toJSON` gives, which is how a Mongoose document's own `toJSON` hands bytes over. */
function bytesInJsonForm(value: unknown): Buffer | undefined {
  const { type, data } = Object(value) as Holder;
  const isBuffer =
    type === 'Buffer' && Array.isArray(data) && data.every((byte) => byte === (byte & 255));
  return isBuffer ? Buffer.from(data as number[]) : undefined;
}

const readField: ReadField<SchemaNode> = (found, node, snapshot, key) => {
  const { toJSON } = found as { toJSON?: unknown };
  const isAsked =
    typeof toJSON === 'function' &&
    !isBytes(found) &&
    !isStream(found) &&
    !(found instanceof DataUrlField);
  let value: unknown = isAsked ? toJSON.call(found) : found;
  if (isAsked || snapshot.toJsonDepth > 0) value = bytesInJsonForm(value) ?? value;
  if (typeof value !== 'object' || value === null) return value;
  const data = value instanceof DataUrlField ? value.data : value;
  if (isBytes(data)) return new BinaryField(value, formatAt(node));
  if (node.takesContainers && !isStreamed(data))
    return node.hasChildren ? snapshot.copyMembers(value, key, node) : value;
  // The serialiser would write "[object Object]", or numbers and commas.
  const hasText =
    !Array.isArray(value) &&
    (value.toString ?? null) !== null &&
    value.toString !== Object.prototype.toString;
  if (hasText && !isStreamed(data)) return value;
  const name = ['response', ...snapshot.pathTo(key)].join('/');
  const kind = isStreamed(data) ? 'a Blob or a stream' : 'an object or an array';
  throw wrongValue(`The Base64 field ${name} takes bytes or text, and not ${kind}`);
};

function withText(payload: unknown, guide: SchemaNode): unknown {
  return new Draft(payload, readField, { guide, keepsOriginals: true }).fill(false);
}

/** Set while Fastify serialises this reply to send it. Anyone else who calls a serialiser gets a string. */
let sending: [reply: FastifyReply, payload: unknown] | undefined;

/** Set while a reply that already has a line is serialised, so that it gets no second one. */
let lineOfReply: LogLine | undefined;

function whyFewMarkers({ hasJudgedText }: Draft<SchemaNode>): Reason {
  return hasJudgedText ? 'because the serialiser validates the text' : SMALL_FIELDS;
}

function asText(json: string, reason: Reason, line: LogLine | undefined): string {
  // A serialiser of the application's may return anything.
  line
    ?.ofSize(typeof json === 'string' ? json : NaN)
    .asStrings(reason)
    .print();
  return json;
}

function serializeFields(
  serialize: Serialize,
  guide: SchemaNode,
  payload: unknown,
  line: LogLine | undefined,
): string | Buffer {
  const reply = sending?.[1] === payload ? sending?.[0] : undefined;
  sending = undefined;
  const draft = new Draft(payload, readField, { guide });
  if (reply === undefined) {
    const reason = 'because it is an error, or other code called the serialiser';
    return asText(serialize(draft.fill(false)), reason, line);
  }
  // An `onSend` hook may keep the body.
  const whySeen = ifOnSend(reply);
  const isSmall = draft.size <= (whySeen ? MOST_BYTES_SHOWN_AS_STRING : MOST_BYTES_BEFORE_REUSE);
  const whyText = isSmall ? whyFewMarkers(draft) : ifTrailers(reply);
  if (whyText) return asText(serialize(draft.fill(false)), whyText, line);
  if (whySeen) line?.inMemory(whySeen);
  const allocate = (size: number): NewBuffer =>
    (whySeen ? undefined : lendBody(reply.raw, size, line)) ??
    formatAt(guide).kernel.allocate(size);
  return joinParts(draft.split(serialize(draft.fill(true))), allocate, line);
}

const guides = new WeakMap<object, SchemaNode>();

/** Only Fastify's own serialiser is ever shown a marker. `whyForeign` says that this is not it. */
export function takingBytes(
  serialize: Serialize,
  guide: SchemaNode,
  route: string,
  whyForeign: Reason | undefined,
): Serialize {
  const wrapped: Serialize = (payload) => {
    const line = lineOfReply ?? startLine('out', route);
    if (whyForeign) return asText(serialize(withText(payload, guide)), whyForeign, line);
    return serializeFields(serialize, guide, payload, line) as string;
  };
  guides.set(wrapped, guide);
  return wrapped;
}

/** The guide of the schema that Fastify would choose. */
function guideFor(reply: FastifyReply): SchemaNode | undefined {
  const code = `${reply.statusCode}`;
  const serializers = [code, `${code[0]}xx`, 'default'].map((key) =>
    reply.getSerializationFunction(key),
  );
  const chosen = Object(serializers.find(Boolean)) as Record<string, object>;
  const type = mediaTypeOf(reply.getHeader('content-type'));
  return guides.get(chosen) ?? guides.get(chosen[type] ?? chosen['*/*']);
}

/**
 * For a `preSerialization` hook. After the last one, `goOn` serialises at once. A reply serializer takes
 * the place of ours, so it is given the strings here.
 */
export function beforeSerializing(
  reply: FastifyReply,
  payload: unknown,
  route: string,
  isLast: boolean,
  goOn: (error: Error | null, payload?: unknown) => void,
): void {
  const guide = guideFor(reply);
  if (guide === undefined) return goOn(null, payload);
  const whyOther = whyNotBySchema(reply);
  try {
    if (whyOther) payload = withText(payload, guide);
  } catch (error) {
    return goOn(error as Error);
  }
  if (isLast && !whyOther) sending = [reply, payload];
  const line = (lineOfReply = whyOther && startLine('out', route)?.asStrings(whyOther));
  try {
    goOn(null, payload);
  } finally {
    sending = lineOfReply = undefined;
  }
  line?.ofSize(Number(reply.getHeader('content-length'))).print();
}
