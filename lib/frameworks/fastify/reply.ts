// Lets a Fastify reply hold bytes where its response schema declares a Base64 string (a "field").
// route.ts wraps each compiled serialiser with `wrapSerializer`, and calls `beforeSerializing` from
// a `preSerialization` hook. A "guide" is the tree of `SchemaNode`s that says where the fields are.
//
// The serialiser is given a `Draft`, a copy of the payload with the bytes replaced. `fill(false)`
// replaces them with Base64 strings. For a large reply, `fill(true)` puts in markers, which are
// short placeholder strings. The serialiser's output is then split at the markers, and the bytes
// are encoded straight into the body's Buffer. Only Fastify's built-in serialiser sees a marker.
//
// A `Reason` is a phrase for the reply's `line` in the debug log, which says why strings or fresh
// memory were used. `line` is undefined while the log is off.
//
// This file relies on behaviour that Fastify does not document:
// - It serialises synchronously when the last `preSerialization` hook calls back.
// - It accepts a Buffer from a schema's serialiser, and with no `onSend` hook or trailer gives that
//   Buffer only to the raw response.
import { Buffer } from 'node:buffer';
import type { FastifyReply } from 'fastify';
import { isBytes, type NewBuffer } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import { SMALL_FIELDS, startLine, type LogLine, type Reason } from '../../base/log.js';
import { NODE_MAJOR } from '../../base/runtime.js';
import { lendBody } from '../../memory/bodies.js';
import { isStream, isStreamed } from '../../io/sources/kinds.js';
import type { Holder } from '../../json/guide.js';
import { Markers } from '../../json/markers.js';
import { MOST_BYTES_AS_STRING, MOST_BYTES_BEFORE_REUSE } from '../../json/thresholds.js';
import { DataUrlField } from '../../json/writing/data-url-field.js';
import { BinaryField, Draft, type GapContent, type ReadField } from '../../json/writing/draft.js';
import { joinParts } from '../../json/writing/join.js';
import { withMarkers, type TextPlace } from '../../json/writing/marked.js';
import { Search, whyNotNativeStringify } from '../../json/writing/search.js';
import { whyOnSendSeesBody, whyTrailersNeedString, whyNotSchemaSerializer } from './internals.js';
import { formatAt, type SchemaNode } from './schema.js';
import { chosenSerializerOf, type Serialize } from './serializers.js';
import { bodyWithLongStrings } from './string-body.js';

/** What is known of one response schema that has fields. */
interface ResponseSchema {
  readonly guide: SchemaNode;
  /** Returns where a marker may stand for a long string. */
  readonly places: () => TextPlace;
  readonly search: Search;
}

/** The reason when a marker could change what the serialiser writes. */
const VALIDATES_TEXT: Reason = 'because the serialiser validates the text';

/**
 * The most bytes of binary data for which an `onSend` hook still gets the body as a string, and not
 * as a Buffer. The manual promises both of these limits, so they must not be lowered.
 *
 * Node 26 makes a string on V8's heap cheaply, so there a Buffer gains nothing until the string is
 * too long for that heap. 773,934 bytes encode to 1,031,912 characters, the longest that Node keeps
 * on it.
 */
const MOST_BYTES_SHOWN_AS_STRING = NODE_MAJOR >= 26 ? 773_934 : MOST_BYTES_AS_STRING;

/**
 * Turns `{ type: 'Buffer', data: [...] }`, which a Buffer's `toJSON` gives, back into a Buffer. A
 * Mongoose document's `toJSON` hands bytes over in that form. Returns undefined for anything else.
 */
function bytesInJsonForm(value: unknown): Buffer | undefined {
  const { type, data } = Object(value) as Holder;
  const isBuffer =
    type === 'Buffer' && Array.isArray(data) && data.every((byte) => byte === (byte & 255));
  return isBuffer ? Buffer.from(data as number[]) : undefined;
}

/**
 * Decides what to write for an object that the payload has at a field. Bytes become a
 * `BinaryField`, and so does an object whose `toJSON` gives bytes, such as BSON's `Binary`. Another
 * object is left to the serialiser if the field's `type` allows it, or if it has a meaningful
 * `toString`. Anything else throws.
 *
 * `snapshot` is the object that copies the payload for the `Draft`. A `DataUrlField` is the result
 * of `asDataUrl`, and `takesContainers` says that the field's `type` allows an object or an array.
 */
const readField: ReadField<SchemaNode> = (found, node, snapshot, key) => {
  const { toJSON } = found as { toJSON?: unknown };
  const callsToJson =
    typeof toJSON === 'function' &&
    !isBytes(found) &&
    !isStream(found) &&
    !(found instanceof DataUrlField);
  let value: unknown = callsToJson ? toJSON.call(found) : found;
  // A `toJSON` of this object, or of an ancestor, may have turned a Buffer into `{ type, data }`.
  if (callsToJson || snapshot.toJsonDepth > 0) value = bytesInJsonForm(value) ?? value;
  if (typeof value !== 'object' || value === null) return value;
  const data = value instanceof DataUrlField ? value.data : value;
  if (isBytes(data)) return new BinaryField(value, formatAt(node));
  if (node.takesContainers && !isStreamed(data))
    return node.hasChildren ? snapshot.copyMembers(value, key, node) : value;
  // For a plain object the serialiser would write "[object Object]", and for an array its items
  // with commas between.
  const hasText =
    !Array.isArray(value) &&
    (value.toString ?? null) !== null &&
    value.toString !== Object.prototype.toString;
  if (hasText && !isStreamed(data)) return value;
  const name = ['response', ...snapshot.pathTo(key)].join('/');
  const kind = isStreamed(data) ? 'a Blob or a stream' : 'an object or an array';
  throw wrongValue(`The Base64 field ${name} takes bytes or text, and not ${kind}`);
};

/**
 * Returns the payload with Base64 strings in place of its bytes, for a serialiser that is not
 * Fastify's built-in one. Objects that hold no field stay the originals.
 */
function withBase64Strings(payload: unknown, guide: SchemaNode): unknown {
  return new Draft(payload, readField, { guide, keepsOriginals: true }).fill(false);
}

/**
 * This holds the reply that Fastify is serialising in order to send it, because Fastify gives a
 * serialiser only the payload. Ours may return a Buffer only while this is set, and gives any other
 * caller a string.
 */
let replyBeingSent: [reply: FastifyReply, payload: unknown] | undefined;

/**
 * This holds a reply's log line while the application's own serialiser runs. If that serialiser
 * calls the wrapped one, the reply then gets no second line.
 */
let lineOfReply: LogLine | undefined;

/**
 * Returns the log's reason for treating a reply as small. A long field whose text the serialiser
 * validates is "inlined" as real Base64, since a marker could fail that check, and so does not
 * count towards the draft's size.
 */
function whyTooFewBytes({ hasInlinedLongField }: Draft<SchemaNode>): Reason {
  return hasInlinedLongField ? VALIDATES_TEXT : SMALL_FIELDS;
}

/** Logs that the fields of `json` went through strings, and returns `json`. */
function logAsStrings(json: string, reason: Reason, line: LogLine | undefined): string {
  // An application's serialiser may return something other than a string.
  line
    ?.ofSize(typeof json === 'string' ? json : NaN)
    .asStrings(reason)
    .print();
  return json;
}

/**
 * Serialises with Fastify's built-in serialiser. Returns a Buffer, made through markers, if the
 * reply is being sent, has enough binary data and has no trailer, whose callback would expect a
 * string. Otherwise returns a string, or what string-body.ts makes of a reply with long strings.
 */
function serializeFields(
  serialize: Serialize,
  { guide, places, search }: ResponseSchema,
  payload: unknown,
  line: LogLine | undefined,
): string | Buffer {
  const reply = replyBeingSent?.[1] === payload ? replyBeingSent?.[0] : undefined;
  replyBeingSent = undefined;
  if (reply === undefined) {
    const reason = 'because it is an error, or other code called the serialiser';
    return logAsStrings(
      serialize(new Draft(payload, readField, { guide }).fill(false)),
      reason,
      line,
    );
  }
  const markers = new Markers<GapContent>();
  const found = whyNotNativeStringify() ? undefined : search.find(payload);
  const draft = new Draft(payload, readField, { guide }, markers);
  // An `onSend` hook may keep the body, so it must not get memory that `lendBody` will reuse.
  const whySeen = whyOnSendSeesBody(reply);
  // Up to these sizes, a string costs less than a new Buffer, or than borrowing a reused one.
  const isSmall = draft.size <= (whySeen ? MOST_BYTES_SHOWN_AS_STRING : MOST_BYTES_BEFORE_REUSE);
  const whyStrings = isSmall ? whyTooFewBytes(draft) : whyTrailersNeedString(reply);
  const filled = draft.fill(whyStrings === undefined);
  const marked = found
    ? withMarkers(filled, found, places(), (long) => markers.add(long), true)
    : filled;
  const json = serialize(marked);
  if (whyStrings) {
    if (marked === filled) return logAsStrings(json, whyStrings, line);
    return bodyWithLongStrings(reply, draft.split(json), line);
  }
  if (whySeen) line?.inMemory(whySeen);
  const allocate = (size: number): NewBuffer =>
    (whySeen ? undefined : lendBody(reply.raw, size, line)) ??
    formatAt(guide).kernel.allocate(size);
  return joinParts(draft.split(json), allocate, line);
}

/** The guide of each serialiser that `wrapSerializer` has returned. */
const guides = new WeakMap<object, SchemaNode>();

/**
 * Wraps a compiled serialiser so that it accepts bytes in the fields of `guide`. `whyNotBuiltIn` is
 * set if `serialize` is not known to be Fastify's, and it is then never shown a marker.
 */
export function wrapSerializer(
  serialize: Serialize,
  guide: SchemaNode,
  places: () => TextPlace,
  route: string,
  whyNotBuiltIn: Reason | undefined,
): Serialize {
  const schema = { guide, places, search: new Search() };
  const wrapped: Serialize = (payload) => {
    const line = lineOfReply ?? startLine('out', route);
    if (whyNotBuiltIn)
      return logAsStrings(serialize(withBase64Strings(payload, guide)), whyNotBuiltIn, line);
    return serializeFields(serialize, schema, payload, line) as string;
  };
  guides.set(wrapped, guide);
  return wrapped;
}

/**
 * Wraps the serialiser of a schema that has a field under a keyword that cannot be followed. `guide` has
 * every place that may be a field. The serialiser would damage bytes there, so it throws `error` for
 * them. Base64 that is already text goes through.
 */
export function refusingBytes(
  serialize: Serialize,
  guide: SchemaNode | undefined,
  error: Error,
): Serialize {
  const refuseBytes: ReadField<SchemaNode> = (found, node, snapshot, key) => {
    // BSON's Binary holds its bytes in `buffer`.
    if (isBytes(found) || found instanceof DataUrlField || isBytes((found as Holder).buffer))
      throw error;
    return node.hasChildren && !('toJSON' in found)
      ? snapshot.copyMembers(found, key, node)
      : found;
  };
  return (payload) => serialize(new Draft(payload, refuseBytes, { guide }).fill(false));
}

/** Whether the reply that is being sent has a serialiser from `wrapSerializer`, which was told of it. */
export const handlesLongStrings = (reply: FastifyReply): boolean => replyBeingSent?.[0] === reply;

/**
 * The body of the route's `preSerialization` hook, whose callback is `goOn`. If that hook is the
 * last (`isLast`), `goOn` serialises at once, so the wrapped serialiser can be told of the reply.
 *
 * A serialiser from `reply.serializer` or `setReplySerializer` runs instead of the wrapped one, so
 * for it the bytes are turned into Base64 strings here.
 */
export function beforeSerializing(
  reply: FastifyReply,
  payload: unknown,
  route: string,
  isLast: boolean,
  goOn: (error: Error | null, payload?: unknown) => void,
): void {
  const chosen = chosenSerializerOf(reply);
  const guide = chosen && guides.get(chosen.serialize);
  if (guide === undefined) return goOn(null, payload);
  const whyOtherSerializer = whyNotSchemaSerializer(reply);
  try {
    if (whyOtherSerializer) payload = withBase64Strings(payload, guide);
  } catch (error) {
    return goOn(error as Error);
  }
  if (isLast && !whyOtherSerializer) replyBeingSent = [reply, payload];
  const line = (lineOfReply =
    whyOtherSerializer && startLine('out', route)?.asStrings(whyOtherSerializer));
  try {
    goOn(null, payload);
  } finally {
    replyBeingSent = lineOfReply = undefined;
  }
  line?.ofSize(Number(reply.getHeader('content-length'))).print();
}
