// Does the work of `sendJson` in sextet/express: `response.json` for a value with binary fields,
// which are written as Base64.
//
// If `response.json` and `response.send` are Express's, this file does the little that `json` does.
// It stringifies a `Draft`: a copy of the value in which each large binary field is a marker, a
// placeholder string. The JSON is split at the markers into `parts`, and each field is encoded
// straight into the Buffer that `send` is given. An override, a replacer or a mock is instead given
// the value with Base64 strings. A Blob or a stream has no such string, so a value with one always
// uses markers, and is written to the response without `send`.
//
// So this file repeats steps from inside Express's `json` and `send`, which are not public.
// own-methods.ts checks their source before `json` is skipped for a value without streams.
//
// A `why...` function returns a `Reason` or undefined. A reason is a phrase for the body's `line`
// in the debug log. `line` is undefined while the log is off.
import type { Response } from 'express';
import { http } from '../../base/builtins.js';
import type { NewBuffer } from '../../base/bytes.js';
import { startLine, type LogLine, type Reason } from '../../base/log.js';
import { LongString } from '../../encoding/long-string.js';
import type { Format } from '../../format/format.js';
import { lendBody } from '../../memory/bodies.js';
import { isDestinationFailure } from '../../io/destinations/ending.js';
import { sendParts, type Field, type Part } from '../../io/send.js';
import type { Source } from '../../io/sources/kinds.js';
import { releaseSource } from '../../io/sources/open.js';
import { MOST_BYTES_BEFORE_REUSE } from '../../json/thresholds.js';
import { BinaryField, Draft, type Writing } from '../../json/writing/draft.js';
import { bytesIn, joinParts, joinPartsAsString } from '../../json/writing/join.js';
import { JSON_TYPE } from '../../json/writing/response.js';
import { withSignalUntilOver, whenSent } from './outcome.js';
import { whyNotExpressEtag, whyNotExpressMethods } from './own-methods.js';
import { wouldBeEscaped, settingsOf, stringify, type JsonSettings } from './settings.js';

/** Matches a Content-Type that `send`, given a string, would change only by adding the charset. */
const SIMPLE_CONTENT_TYPE = /^[a-z\d.+-]+\/[a-z\d.+-]+(?:; charset=utf-8)?$/;

function contentTypeOf(response: Response): string {
  return String(response.getHeader('Content-Type') || JSON_TYPE);
}

/** Sets the Content-Type with a UTF-8 charset, which `send` adds for a string but not a Buffer. */
function setContentType(response: Response): void {
  const type = contentTypeOf(response).replace(/;\s*charset=[^;]*/i, '');
  response.setHeader('Content-Type', `${type}; charset=utf-8`);
}

/**
 * Returns a reason if the value must go through `response.json`: an override or a replacer has to
 * see it, or `send` has to rewrite the Content-Type.
 */
export function whyOtherCodeSeesValue(
  response: Response,
  replacer: unknown,
  calledJson?: Response['json'],
): Reason | undefined {
  const whyNot = whyNotExpressMethods(response, calledJson);
  if (whyNot !== undefined) return whyNot;
  if (replacer) return 'because the application has a json replacer';
  return SIMPLE_CONTENT_TYPE.test(contentTypeOf(response))
    ? undefined
    : 'because its Content-Type has parameters';
}

/**
 * Returns a reason if 'json escape' would change characters of the Base64 alphabet in use. The
 * fields must then be strings, because only the stringified JSON is escaped.
 */
function whyEscaped(
  settings: JsonSettings,
  { settings: { alphabet } }: Format,
): Reason | undefined {
  return wouldBeEscaped(alphabet, settings)
    ? "because json escape changes the scheme's alphabet"
    : undefined;
}

/**
 * Returns the Content-Length for the log, or NaN. It calls Node's `getHeader` directly, because a
 * mock or an override would notice the call.
 */
export function lengthSent(response: Response): number {
  const { OutgoingMessage } = http();
  if (!(response instanceof OutgoingMessage)) return NaN;
  return Number(OutgoingMessage.prototype.getHeader.call(response, 'Content-Length'));
}

/** Joins parts that hold no Blob or stream into one body, and gives that to `response.send`. */
export function sendWhole(
  response: Response,
  parts: Part[],
  format: Format,
  line: LogLine | undefined,
): void {
  // A value such as `undefined` has no JSON, and Express decides what to send for it.
  if (parts[0] === '' && parts.length === 1) return void response.json(undefined);
  setContentType(response);
  if (bytesIn(parts) === 0) return void response.send(joinPartsAsString(parts, line));
  const whyBodyMayBeKept = whyNotExpressEtag(response);
  if (whyBodyMayBeKept) line?.inMemory(whyBodyMayBeKept);
  // `lendBody` gives memory that is reused after the response, unless other code could keep it.
  const allocate = (size: number): NewBuffer =>
    (whyBodyMayBeKept ? undefined : lendBody(response, size, line)) ?? format.kernel.allocate(size);
  response.send(joinParts(parts, allocate, line));
}

/**
 * Writes parts that include a Blob or a stream, at the pace of the client. `response.send` takes no
 * stream, so this repeats what it does for a fresh request (304) and for a status with no body. A
 * failure of the response itself, as when the client leaves, does not reject the promise.
 */
function sendWithStreams(
  response: Response,
  parts: Part[],
  streams: Set<Source>,
  signal: AbortSignal | undefined,
  line: LogLine | undefined,
): Promise<void> {
  setContentType(response);
  if (response.req?.fresh) response.status(304);
  const hasNoBody = response.statusCode === 204 || response.statusCode === 304;
  if (hasNoBody)
    for (const name of ['Content-Type', 'Transfer-Encoding']) response.removeHeader(name);
  if (response.getHeader('Content-Length') !== undefined) response.removeHeader('Content-Length');
  if (response.statusCode === 205) response.setHeader('Content-Length', '0');
  // A replacer may have left some streams out of the JSON. Nothing will read those, so close them.
  const written = new Set(parts.map((part) => (part as Field).source));
  for (const source of streams) if (!written.has(source)) releaseSource(source, undefined);
  return withSignalUntilOver(response, signal, (limited) =>
    sendParts(response, parts, { signal: limited, line }),
  ).catch((error) => {
    if (!isDestinationFailure(error)) throw error;
  });
}

/**
 * Sends `value` as JSON, with its binary fields in the Base64 variant `format`. The promise
 * resolves once the body has gone out or the client has left. Each Blob and stream in the value is
 * added to `streams`, so that the caller can close them if this throws.
 */
export function sendValue(
  response: Response,
  value: unknown,
  { format, urlFieldOf }: Writing,
  signal: AbortSignal | undefined,
  streams: Set<Source>,
): Promise<void> {
  const settings = settingsOf(response);
  const whySeen = whyOtherCodeSeesValue(response, settings.replacer);
  const isUnseen = whySeen === undefined;
  const readField = (found: object): BinaryField => new BinaryField(found, format, streams);
  const draft = new Draft(value, readField, {
    urlFieldOf,
    keepsOriginals: !isUnseen,
    takesBatches: !settings.spaces && !settings.escapes,
    longStringOf: (text) =>
      isUnseen && !wouldBeEscaped(text, settings) ? LongString.of(text) : undefined,
  });
  if (signal?.aborted) {
    for (const source of streams) releaseSource(source, signal.reason);
    return whenSent(response, signal);
  }
  const line = startLine('out', 'sendJson', response);
  const whyStrings = whySeen ?? whyEscaped(settings, format);
  if (isUnseen || streams.size > 0) {
    // `fill(true)` puts in markers, and `fill(false)` Base64 strings, which cost less when small.
    const filled = draft.fill(!whyStrings && draft.size > MOST_BYTES_BEFORE_REUSE);
    const parts = draft.split(stringify(filled, settings));
    if (streams.size > 0) return sendWithStreams(response, parts, streams, signal, line);
    sendWhole(response, parts, format, line?.asStrings(whyStrings));
  } else {
    response.json(draft.fill(false));
    line?.ofSize(lengthSent(response)).asStrings(whyStrings).print();
  }
  return whenSent(response, signal);
}
