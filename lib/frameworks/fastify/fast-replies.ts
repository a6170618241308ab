// Does the work of `fastReplies` in sextet/fastify. A last `preSerialization` hook looks for long strings
// in the payload. If it finds one, it sets a serialiser for that reply alone, which gives Fastify's own
// serialiser a marker for each. string-body.ts then makes the body.
//
// A reply with no long string, or with a serialiser that is not recognised, is left untouched. So is one
// whose schema has Base64 fields under the default plugin, since reply.ts deals with its long strings.
import type { FastifyReply } from 'fastify';
import { recogniser } from '../../base/foreign.js';
import { IS_LOGGING } from '../../base/debug.js';
import { startLine, type LogLine, type Reason } from '../../base/log.js';
import type { LongString } from '../../encoding/long-string.js';
import { Markers } from '../../json/markers.js';
import { ANY_PLACE, withMarkers, type TextPlace } from '../../json/writing/marked.js';
import { NONE_FOUND, Search, whyNotNativeStringify } from '../../json/writing/search.js';
import { logIfLarge } from '../reply-log.js';
import {
  appendHook,
  builtInSerializerOf,
  hasOnePreSerializationHook,
  OTHER_SERIALIZER,
  routeCompilerOf,
  routeKeyOf,
  UNRECOGNISED,
  whyNotSchemaSerializer,
} from './internals.js';
import { hookOf } from './pass-on.js';
import { handlesLongStrings } from './reply.js';
import { byMediaType, textPlacesOf } from './route-schemas.js';
import { applicationCompilerIn } from './route.js';
import { chosenSerializerOf, type Chosen } from './serializers.js';
import { bodyWithLongStrings } from './string-body.js';

const searches = new WeakMap<object, Search>();
/** The root of each serialiser's schema, or else why that serialiser gets no marker. */
const roots = new WeakMap<object, TextPlace | Reason>();

/** Whether a function is one that fast-json-stringify has generated, which no minifier has seen. */
const isGenerated = recogniser(/^function (?:main|anonymous\d+) ?\(\w+\) {/);

function readRoot(
  reply: FastifyReply,
  { serialize, status, mediaType }: Chosen,
): TextPlace | Reason {
  const { server, routeOptions } = reply.request;
  if (applicationCompilerIn(routeCompilerOf(reply))) return OTHER_SERIALIZER;
  const builtIn = builtInSerializerOf(server);
  if (typeof builtIn === 'string') return builtIn;
  // Fastify takes a status such as '2XX' in either case.
  const declared = Object.entries(Object(routeOptions.schema?.response) as object).findLast(
    ([key]) => key.toLowerCase() === status,
  );
  const schema = byMediaType(declared?.[1]).find(([type]) => type === mediaType)?.[1];
  if (schema === undefined || !isGenerated(serialize)) return UNRECOGNISED;
  return textPlacesOf(schema, server, builtIn.options);
}

function rootOf(reply: FastifyReply, chosen: Chosen | undefined): TextPlace | Reason {
  if (chosen === undefined) return ANY_PLACE;
  const root = roots.get(chosen.serialize) ?? readRoot(reply, chosen);
  roots.set(chosen.serialize, root);
  return root;
}

function lineFor({ request }: FastifyReply): LogLine | undefined {
  if (!IS_LOGGING) return undefined;
  const { url, method } = request.routeOptions;
  return startLine('out', url === undefined ? 'fastReplies' : `${String(method)} ${url}`);
}

/** Sets the reply's serialiser if `payload` has a long string that may get a marker. Otherwise, returns why not. */
function tryTakingOver(reply: FastifyReply, payload: unknown): Reason | undefined {
  const route = routeKeyOf(reply.request);
  let search = searches.get(route);
  if (search === undefined) searches.set(route, (search = new Search()));
  const found = search.find(payload);
  if (found === undefined) return search.whyNone;
  const chosen = chosenSerializerOf(reply);
  const root = whyNotSchemaSerializer(reply) ?? whyNotNativeStringify() ?? rootOf(reply, chosen);
  if (typeof root === 'string') return root;
  const markers = new Markers<LongString>();
  const needsViews = chosen !== undefined || search.hasMetCode;
  const marked = withMarkers(payload, found, root, (long) => markers.add(long), needsViews);
  if (marked === payload) return 'because its schema may validate or convert the string';
  reply.serializer(() => {
    // The reply's error, or a hook that calls `reply.serialize`, must find Fastify's own again.
    reply.serializer(null as never);
    const json = chosen ? chosen.serialize(marked) : JSON.stringify(marked);
    const parts = markers.split(json);
    if (parts.length > 1) return bodyWithLongStrings(reply, parts, lineFor(reply)) as string;
    // The schema has left the strings out.
    logLeftToFastify(reply, NONE_FOUND);
    return json;
  });
  return undefined;
}

/** Fastify serialises as soon as this returns, because it runs in the last hook. */
function speedUp(reply: FastifyReply, payload: unknown): void {
  const whyNot = handlesLongStrings(reply) ? undefined : tryTakingOver(reply, payload);
  if (whyNot) logLeftToFastify(reply, whyNot);
}

const lastHook = hookOf(speedUp);

function logLeftToFastify(reply: FastifyReply, reason: Reason): void {
  const line = lineFor(reply);
  if (line) logIfLarge(line, reason, reply.raw, () => reply.getHeader('content-length'));
}

/**
 * The plugin's hook. Later plugins and the route may have hooks after it, which must see the real
 * payload. So unless it is the route's only one, it adds the hook that does the work after them all.
 */
export const speedUpReplies = hookOf((reply, payload) => {
  if (hasOnePreSerializationHook(reply)) speedUp(reply, payload);
  else if (!appendHook(reply, 'preSerialization', lastHook)) logLeftToFastify(reply, UNRECOGNISED);
});
