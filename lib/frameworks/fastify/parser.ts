// Parses a large JSON body in less time than `JSON.parse`, with the same result. route.ts calls
// `speedUpParsing` from a `preParsing` hook. A "field" is a string that the body schema declares as
// Base64, and a "guide" is the tree of `SchemaNode`s that says where the fields are.
//
// Fastify still reads the body, but hands it over as a Buffer. Each long field is "cut": taken out
// of the text, with a placeholder string (a "marker") left in its place. Fastify's JSON parser
// parses the rest. Each marker is then replaced by the field's string, copied straight from the
// bytes, because hooks and the validator must see strings. body.ts gives the handler its Buffers.
//
// A `Reason` is a phrase for the body's `line` in the debug log, which says why it was not cut.
// `line` is undefined while the log is off.
//
// This file relies on things that Fastify does not make public:
// - Its default JSON parser is recognised by its source text, and calls back synchronously.
// - It chooses the parser synchronously when the last `preParsing` hook calls back.
// - It validates within the parser's callback, unless an async hook comes between. Only speed
//   depends on that.
// - `refuseForWrongLength` copies its error for a wrong Content-Length.
import { Buffer, isUtf8 } from 'node:buffer';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { free } from '../../memory/free.js';
import { ChunkWatcher } from '../../memory/sole-copy.js';
import { ONE_FIELD, SMALL_BODY, startLine, MALFORMED_BODY } from '../../base/log.js';
import type { LogLine, Reason } from '../../base/log.js';
import type { Format } from '../../format/format.js';
import type { Markers } from '../../json/markers.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { whyNotCut } from '../../json/reading/body-reader.js';
import { Collector } from '../../json/reading/4-fields/collector.js';
import { Cutter, type OpenField } from '../../json/reading/4-fields/cutter.js';
import { keepInPlace, KeptText, type Outcome } from '../../json/reading/4-fields/kept-text.js';
import { Walk } from '../../json/reading/5-value/walk.js';
import { mayBeLarge } from '../../json/thresholds.js';
import { predecodedFields, type PredecodedField } from './body.js';
import { strictFormat, withValidatedTexts } from './byte-format.js';
import { withReplacedParser, type Parse } from './internals.js';
import { formatAt, type SchemaNode } from './schema.js';

/** The answer of `isFastifysParser` for each function. */
const verdicts = new WeakMap<object, boolean>();

/**
 * Whether `parse` is Fastify's default JSON parser. `getDefaultJsonParser` returns a different
 * closure on each call, so the two functions are compared by their source.
 */
function isFastifysParser(parse: Parse<string>, app: FastifyInstance): boolean {
  let verdict = verdicts.get(parse);
  verdict ??= String(parse) === String(app.getDefaultJsonParser('error', 'error'));
  verdicts.set(parse, verdict);
  return verdict;
}

/**
 * Cuts the long fields out of `body`. Returns the remaining JSON text, and the `Cutter`, whose
 * `markers` lead to the fields. Returns undefined if a field is not a valid JSON string, so that
 * Fastify can parse the whole body and report the error.
 */
function cutFields(
  body: Buffer,
  guide: SchemaNode,
): [rest: string, Cutter<SchemaNode>] | undefined {
  const { kernel } = formatAt(guide);
  // A short field (`mayStay`) is left in the text. A long one is kept as a view of `body`.
  const open: OpenField<SchemaNode> = (_node, _keys, _size, mayStay) =>
    mayStay ? undefined : new KeptText(kernel, keepInPlace);
  const cutter = new Cutter(kernel, guide, open, IN_UTF8);
  try {
    cutter.write(body, 0);
    return [cutter.finish().toString(), cutter];
  } catch {
    return undefined;
  }
}

/**
 * Replaces each marker in `parsed` with its field's string. Each field is also decoded here,
 * because that costs less from the body's bytes than from the string later.
 *
 * Returns the body, the decoded fields, and the strings that are known to pass `format: 'byte'`.
 * Both lists are last first, so that their users can `pop` them in order.
 */
function putFieldsBack(
  parsed: unknown,
  guide: SchemaNode,
  markers: Markers<Outcome>,
): [body: unknown, PredecodedField[], validated: string[]] {
  const predecoded: PredecodedField[] = [];
  const validated: string[] = [];
  const { value: body } = new Walk<SchemaNode>(parsed).forEachField(guide, (value, node, walk) => {
    const found = typeof value === 'string' ? markers.resolve(value) : value;
    if (found === value) return;
    if (!(found instanceof KeptText)) return walk.set(found);
    const [text, format] = [found.toString(), formatAt(node)];
    // This gives undefined for bad Base64, whose error is left to the validator or to body.ts.
    const decodeAs = (fieldFormat: Format): Buffer | undefined =>
      found.readInto(new Collector(fieldFormat, found.unpadded)).value as Buffer | undefined;
    const strict = node.hasByteFormat ? decodeAs(strictFormat()) : undefined;
    // Text that `strict` takes gives the same bytes in every mode.
    const isDecoded =
      strict && node.encoding === 'base64' && strict.length <= format.rules.maxBytes;
    const bytes = isDecoded ? strict : decodeAs(format);
    walk.set(text);
    if (strict !== undefined) validated.push(text);
    if (bytes !== undefined) predecoded.push({ text, format, bytes });
  });
  return [body, predecoded.reverse(), validated.reverse()];
}

/**
 * Whether a body with a Content-Length gets longer when decoded as UTF-8, because bad bytes become
 * U+FFFD. A Fastify that counts the decoded text then rejects it for a wrong Content-Length, and so
 * must we.
 */
function growsWhenDecoded(request: FastifyRequest, body: Buffer): boolean {
  if (request.headers['content-length'] === undefined || isUtf8(body)) return false;
  return Buffer.byteLength(body.toString()) !== body.length;
}

/** Marks the connection to close, and returns the error, as Fastify does for a wrong length. */
function refuseForWrongLength(reply: FastifyReply): Error {
  reply.header('connection', 'close');
  const details = {
    name: 'FastifyError',
    code: 'FST_ERR_CTP_INVALID_CONTENT_LENGTH',
    statusCode: 400,
  };
  return Object.assign(new RangeError('Request body size did not match Content-Length'), details);
}

/**
 * Returns a reason not to cut this body, or undefined. `payload` is the stream that Fastify will
 * read. It must be the request's own stream, giving bytes, with no other code listening to it.
 */
function whyLeftToFastify(
  { raw, headers }: FastifyRequest,
  payload: unknown,
  guide: SchemaNode,
): Reason | undefined {
  if (guide.isField) return ONE_FIELD;
  if (!mayBeLarge(headers)) return SMALL_BODY;
  const givesBytes = payload === raw && raw.readableEncoding === null && !raw.readableObjectMode;
  const isUnwatched = givesBytes && raw.listenerCount('data') === 0;
  return isUnwatched ? undefined : "because a hook replaces or listens to the request's stream";
}

/**
 * Starts the log line for a request's body. Returns undefined if the log is off, or there is no
 * body.
 */
export function startBodyLine(route: string, request: FastifyRequest): LogLine | undefined {
  const line = startLine('in', route);
  if (line === undefined) return undefined;
  const { 'content-length': length, 'content-type': type } = request.raw.headers;
  return type === undefined || length === '0' ? undefined : line.ofSize(Number(length));
}

/**
 * The body of the route's `preParsing` hook, whose callback is `goOn`. If that hook is the last
 * (`isLast`), Fastify chooses the parser during `goOn`, and its default JSON parser is swapped
 * there for one that cuts.
 */
export function speedUpParsing(
  reply: FastifyReply,
  payload: unknown,
  guide: SchemaNode,
  route: string,
  isLast: boolean,
  goOn: () => void,
): void {
  const line = startBodyLine(route, reply.request);
  const whyNot = isLast
    ? whyLeftToFastify(reply.request, payload, guide)
    : "because a preParsing hook runs after the plugin's";
  if (whyNot !== undefined) {
    line?.asStrings(whyNot).print();
    return goOn();
  }

  const createBufferParser = (parse: Parse<string>, countsText: () => boolean): Parse<Buffer> => {
    const watcher = new ChunkWatcher(reply.request.raw);
    return (request, body, done) => {
      watcher.stop();
      line?.ofSize(body.length);
      if (countsText() && growsWhenDecoded(request, body)) {
        line?.fail();
        return done(refuseForWrongLength(reply));
      }
      const whyUncut = whyNotCut(body, body.length);
      const cut = !whyUncut && cutFields(body, guide);
      let parsed: unknown;
      if (cut) parse(request, cut[0], (_error, value) => (parsed = value));
      if (!cut || parsed === undefined) {
        line?.asStrings(whyUncut ?? MALFORMED_BODY).print();
        // Fastify parses the whole text, since its error may quote the text or give a position.
        return parse(request, body.toString(), done);
      }
      // The strings that were avoided would have prompted V8's cheap young-generation collections.
      // This keeps those collections coming, so that dead Buffers do not bring on full ones.
      cut[1].makeUpForStrings();
      const [value, predecoded, validated] = putFieldsBack(parsed, guide, cut[1].markers);
      if (predecoded.length > 0) line?.asBytes(predecoded[0].format.kernel.codec);
      line?.print();
      predecodedFields.set(request, predecoded);
      if (watcher.isCopy(body)) free(body);
      withValidatedTexts(validated, () => done(null, value));
    };
  };
  withReplacedParser(
    reply,
    (parse, countsText) =>
      isFastifysParser(parse, reply.server) ? createBufferParser(parse, countsText) : undefined,
    goOn,
    line,
  );
}
