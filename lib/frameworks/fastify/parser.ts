// Parses a large body for less than `JSON.parse` does, by copying its long fields straight to their
// strings. Fastify reads the body, and its own parser takes the rest. The result is the same value.
import { Buffer, isUtf8 } from 'node:buffer';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { recogniser } from '../../base/foreign.js';
import { free } from '../../base/free.js';
import type { Markers } from '../../json/markers.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { isWorthCutting } from '../../json/reading/4-fields/body-reader.js';
import { Collector } from '../../json/reading/4-fields/collector.js';
import { Cutter, type OpenField } from '../../json/reading/4-fields/cutter.js';
import { keepInPlace, KeptText } from '../../json/reading/4-fields/kept-text.js';
import type { Decoded, Outcome } from '../../json/reading/4-fields/readers.js';
import { Walk } from '../../json/reading/5-value/walk.js';
import { mayBeLarge } from '../../json/thresholds.js';
import { readyFields, type ReadyField } from './body.js';
import { replacingParser, type Parse } from './internals.js';
import { formatAt, type SchemaNode } from './schema.js';

const isFastifysParser = recogniser(
  /^function defaultJsonParser ?\([^]*new FST_ERR_CTP_EMPTY_JSON_BODY\(/,
);

/** Undefined if a field is not sound JSON, which is for Fastify to judge. */
function cutFields(body: Buffer, guide: SchemaNode): [rest: string, Markers<Outcome>] | undefined {
  const { kernel } = formatAt(guide);
  const open: OpenField<SchemaNode> = (_node, _keys, _size, mayStay) =>
    mayStay ? undefined : new KeptText(kernel, keepInPlace);
  const cutter = new Cutter(kernel, guide, open, IN_UTF8);
  try {
    cutter.write(body, 0);
    return [cutter.finish().toString(), cutter.markers];
  } catch {
    return undefined;
  }
}

/** Each is decoded now too, since that costs less from its bytes than from its string. */
function putFieldsBack(
  parsed: unknown,
  guide: SchemaNode,
  markers: Markers<Outcome>,
): [body: unknown, ReadyField[]] {
  const ready: ReadyField[] = [];
  const { value: body } = new Walk<SchemaNode>(parsed).forEachField(guide, (value, node, walk) => {
    const found = typeof value === 'string' ? markers.resolve(value) : value;
    if (found === value) return;
    if (!(found instanceof KeptText)) return walk.set(found);
    const [text, format] = [found.toString(), formatAt(node)];
    const { value: bytes } = found.readInto(new Collector(format, found.length)) as Decoded;
    walk.set(text);
    if (bytes !== undefined) ready.push({ text, format, bytes });
  });
  return [body, ready];
}

/** Before 5.12.6, Fastify counts the bytes of the text that it has made, which malformed UTF-8 changes. */
function failsLengthCheck(
  { version }: FastifyInstance,
  request: FastifyRequest,
  body: Buffer,
): boolean {
  const countsText = version.localeCompare('5.12.6', 'en', { numeric: true }) < 0;
  if (!countsText || request.headers['content-length'] === undefined || isUtf8(body)) return false;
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

/** For the last `preParsing` hook. Any stream but the request's own, unwatched, is left to Fastify. */
export function speedUpParsing(
  reply: FastifyReply,
  payload: unknown,
  guide: SchemaNode,
  goOn: () => void,
): void {
  const { raw, headers } = reply.request;
  const givesBytes = payload === raw && raw.readableEncoding === null && !raw.readableObjectMode;
  if (!givesBytes || raw.listenerCount('data') > 0 || guide.isField || !mayBeLarge(headers))
    return goOn();

  const onBytes =
    (parse: Parse<string>): Parse<Buffer> =>
    (request, body, done) => {
      if (failsLengthCheck(reply.server, request, body)) return done(wrongLength(reply));
      const cut = isWorthCutting(body, body.length) && cutFields(body, guide);
      let parsed: unknown;
      if (cut) parse(request, cut[0], (_error, value) => (parsed = value));
      // Its error may quote the text, or give a position in it.
      if (!cut || parsed === undefined) return parse(request, body.toString(), done);
      const [value, ready] = putFieldsBack(parsed, guide, cut[1]);
      readyFields.set(request, ready.reverse());
      free(body);
      done(null, value);
    };
  replacingParser(
    reply.request,
    (parse) => (isFastifysParser(parse) ? onBytes(parse) : undefined),
    goOn,
  );
}
