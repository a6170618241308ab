// Parses a large body for less than `JSON.parse` does, by copying its long fields straight to their
// strings. Fastify reads the body, and its own parser takes the rest. The result is the same value.
import { Buffer, isUtf8 } from 'node:buffer';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { free } from '../../memory/free.js';
import { ONE_FIELD, SMALL_BODY, startLine, UNSOUND } from '../../base/log.js';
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
import { readyFields, type ReadyField } from './body.js';
import { strictFormat, trusting } from './byte-format.js';
import { replacingParser, type Parse } from './internals.js';
import { formatAt, type SchemaNode } from './schema.js';

const verdicts = new WeakMap<object, boolean>();

/** Each of Fastify's own is a new closure, so they are compared by their source. */
function isFastifysParser(parse: Parse<string>, app: FastifyInstance): boolean {
  let verdict = verdicts.get(parse);
  verdict ??= String(parse) === String(app.getDefaultJsonParser('error', 'error'));
  verdicts.set(parse, verdict);
  return verdict;
}

/** Undefined if a field is not sound JSON, which is for Fastify to judge. */
function cutFields(
  body: Buffer,
  guide: SchemaNode,
): [rest: string, Cutter<SchemaNode>] | undefined {
  const { kernel } = formatAt(guide);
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

/** Each is decoded now too, since that costs less from its bytes than from its string. */
function putFieldsBack(
  parsed: unknown,
  guide: SchemaNode,
  markers: Markers<Outcome>,
): [body: unknown, ReadyField[], proved: string[]] {
  const ready: ReadyField[] = [];
  const proved: string[] = [];
  const { value: body } = new Walk<SchemaNode>(parsed).forEachField(guide, (value, node, walk) => {
    const found = typeof value === 'string' ? markers.resolve(value) : value;
    if (found === value) return;
    if (!(found instanceof KeptText)) return walk.set(found);
    const [text, format] = [found.toString(), formatAt(node)];
    const decodeAs = (way: Format): unknown =>
      found.readInto(new Collector(way, found.unpadded)).value;
    const strict = node.hasByteFormat ? decodeAs(strictFormat()) : undefined;
    const bytes = (node.encoding === 'base64' ? strict : undefined) ?? decodeAs(format);
    walk.set(text);
    if (strict !== undefined) proved.push(text);
    if (bytes !== undefined) ready.push({ text, format, bytes });
  });
  return [body, ready.reverse(), proved.reverse()];
}

/** Malformed UTF-8 does that, which a reader that counts text takes for a wrong Content-Length. */
function growsAsText(request: FastifyRequest, body: Buffer): boolean {
  if (request.headers['content-length'] === undefined || isUtf8(body)) return false;
  return Buffer.byteLength(body.toString()) !== body.length;
}

function wrongLength(reply: FastifyReply): Error {
  reply.header('connection', 'close');
  const details = {
    name: 'FastifyError',
    code: 'FST_ERR_CTP_INVALID_CONTENT_LENGTH',
    statusCode: 400,
  };
  return Object.assign(new RangeError('Request body size did not match Content-Length'), details);
}

/** Any stream but the request's own, unwatched, is left to Fastify. */
function whyNotTaken(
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

/** Starts the log's line for a request's body. Undefined for a request with no body. */
export function lineFor(route: string, request: FastifyRequest): LogLine | undefined {
  const line = startLine('in', route);
  if (line === undefined) return undefined;
  const { 'content-length': length, 'content-type': type } = request.raw.headers;
  return type === undefined || length === '0' ? undefined : line.ofSize(Number(length));
}

/** For a `preParsing` hook. After the last one, `goOn` chooses the parser at once. */
export function speedUpParsing(
  reply: FastifyReply,
  payload: unknown,
  guide: SchemaNode,
  route: string,
  isLast: boolean,
  goOn: () => void,
): void {
  const line = lineFor(route, reply.request);
  const whyNot = isLast
    ? whyNotTaken(reply.request, payload, guide)
    : "because a preParsing hook runs after the plugin's";
  if (whyNot !== undefined) {
    line?.asStrings(whyNot).print();
    return goOn();
  }

  const onBytes =
    (parse: Parse<string>, countsText: () => boolean): Parse<Buffer> =>
    (request, body, done) => {
      line?.ofSize(body.length);
      if (countsText() && growsAsText(request, body)) {
        line?.fail();
        return done(wrongLength(reply));
      }
      const whyWhole = whyNotCut(body, body.length);
      const cut = !whyWhole && cutFields(body, guide);
      let parsed: unknown;
      if (cut) parse(request, cut[0], (_error, value) => (parsed = value));
      if (!cut || parsed === undefined) {
        line?.asStrings(whyWhole ?? UNSOUND).print();
        // Its error may quote the text, or give a position in it.
        return parse(request, body.toString(), done);
      }
      cut[1].makeUpForStrings();
      const [value, ready, proved] = putFieldsBack(parsed, guide, cut[1].markers);
      if (ready.length > 0) line?.asBytes(ready[0].format.kernel.codec);
      line?.print();
      readyFields.set(request, ready);
      free(body);
      trusting(proved, () => done(null, value));
    };
  replacingParser(
    reply,
    (parse, countsText) =>
      isFastifysParser(parse, reply.server) ? onBytes(parse, countsText) : undefined,
    goOn,
    line,
  );
}
