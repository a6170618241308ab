// `response.json` with binary fields. Where `json` and `send` are Express's own, we do the little that
// `json` does, and give `send` the true body. Any other code is given the value with Base64 strings.
import type { Response } from 'express';
import { http } from '../../base/builtins.js';
import type { NewBuffer } from '../../base/bytes.js';
import { startLine, type LogLine, type Reason } from '../../base/log.js';
import type { Format } from '../../format/format.js';
import { lendBody } from '../../memory/bodies.js';
import { isDestinationFailure } from '../../io/destinations/ending.js';
import { sendParts, type Field, type Part } from '../../io/send.js';
import type { Source } from '../../io/sources/kinds.js';
import { releaseSource } from '../../io/sources/open.js';
import { MOST_BYTES_BEFORE_REUSE } from '../../json/thresholds.js';
import { BinaryField, Draft } from '../../json/writing/draft.js';
import { bytesIn, joinParts, joinPartsAsString } from '../../json/writing/join.js';
import { JSON_TYPE } from '../../json/writing/response.js';
import { heeding, whenSent } from './outcome.js';
import { whyNotOwnEtag, whyNotOwnMethods } from './own-methods.js';

const ESCAPED = /[<>&]/g;
/** One to which `send` would only add the charset, if it were given a string. */
const PLAIN_TYPE = /^[a-z\d.+-]+\/[a-z\d.+-]+(?:; charset=utf-8)?$/;

/** A mock may have no application. */
function settingOf({ app }: Partial<Response>, name: string): never {
  return app?.get?.(name) as never;
}

function typeOf(response: Response): string {
  return String(response.getHeader('Content-Type') || JSON_TYPE);
}

function setType(response: Response): void {
  const type = typeOf(response).replace(/;\s*charset=[^;]*/i, '');
  response.setHeader('Content-Type', `${type}; charset=utf-8`);
}

function escaped(character: string): string {
  return `\\u00${character.charCodeAt(0).toString(16)}`;
}

/** Undefined if no other code is to be shown the value. */
function whyNotPlain(response: Response, replacer: unknown): Reason | undefined {
  const whyNot = whyNotOwnMethods(response);
  if (whyNot !== undefined) return whyNot;
  if (replacer) return 'because the application has a json replacer';
  return PLAIN_TYPE.test(typeOf(response)) ? undefined : 'because its Content-Type has parameters';
}

function whyEscaped(escapes: boolean, { settings }: Format): Reason | undefined {
  const isEscaped = escapes && settings.alphabet.search(ESCAPED) >= 0;
  return isEscaped ? "because json escape changes the scheme's alphabet" : undefined;
}

/** Asks Node, since a mock or an override would notice the call. */
function lengthSent(response: Response): number {
  const { OutgoingMessage } = http();
  if (!(response instanceof OutgoingMessage)) return NaN;
  return Number(OutgoingMessage.prototype.getHeader.call(response, 'Content-Length'));
}

function sendWhole(
  response: Response,
  parts: Part[],
  format: Format,
  line: LogLine | undefined,
): void {
  // A value such as `undefined` has no JSON.
  if (parts[0] === '' && parts.length === 1) return void response.json(undefined);
  setType(response);
  if (bytesIn(parts) === 0) return void response.send(joinPartsAsString(parts, line));
  const whySeen = whyNotOwnEtag(response);
  if (whySeen) line?.inMemory(whySeen);
  const allocate = (size: number): NewBuffer =>
    (whySeen ? undefined : lendBody(response, size, line)) ?? format.kernel.allocate(size);
  response.send(joinParts(parts, allocate, line));
}

/** `send` takes no stream, so this does what it would about freshness and a status with no body. */
function sendWithStreams(
  response: Response,
  parts: Part[],
  streams: Set<Source>,
  signal: AbortSignal | undefined,
  line: LogLine | undefined,
): Promise<void> {
  setType(response);
  if (response.req?.fresh) response.status(304);
  const isBare = response.statusCode === 204 || response.statusCode === 304;
  if (isBare) for (const name of ['Content-Type', 'Transfer-Encoding']) response.removeHeader(name);
  if (response.getHeader('Content-Length') !== undefined) response.removeHeader('Content-Length');
  if (response.statusCode === 205) response.setHeader('Content-Length', '0');
  // A replacer may have left some out.
  const written = new Set(parts.map((part) => (part as Field).source));
  for (const source of streams) if (!written.has(source)) releaseSource(source, undefined);
  return heeding(response, signal, (cutting) =>
    sendParts(response, parts, undefined, cutting, line),
  ).catch((error) => {
    if (!isDestinationFailure(error)) throw error;
  });
}

export function sendValue(
  response: Response,
  value: unknown,
  format: Format,
  signal: AbortSignal | undefined,
  streams: Set<Source>,
): Promise<void> {
  const replacer = settingOf(response, 'json replacer');
  const spaces = settingOf(response, 'json spaces');
  const escapes = Boolean(settingOf(response, 'json escape'));
  const whyShown = whyNotPlain(response, replacer);
  const isPlain = whyShown === undefined;
  const readField = (found: object): BinaryField => new BinaryField(found, format, streams);
  const draft = new Draft(value, readField, {
    keepsOriginals: !isPlain,
    takesBatches: !spaces && !escapes,
  });
  if (signal?.aborted) {
    for (const source of streams) releaseSource(source, signal.reason);
    return whenSent(response, signal);
  }
  const line = startLine('out', 'sendJson', response);
  const whyText = whyShown ?? whyEscaped(escapes, format);
  if (isPlain || streams.size > 0) {
    const filled = draft.fill(!whyText && draft.size > MOST_BYTES_BEFORE_REUSE);
    const json = (JSON.stringify(filled, replacer, spaces) as string | undefined) ?? '';
    const parts = draft.split(escapes ? json.replace(ESCAPED, escaped) : json);
    if (streams.size > 0) return sendWithStreams(response, parts, streams, signal, line);
    sendWhole(response, parts, format, line?.asStrings(whyText));
  } else {
    response.json(draft.fill(false));
    line?.ofSize(lengthSent(response)).asStrings(whyText).print();
  }
  return whenSent(response, signal);
}
