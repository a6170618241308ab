// `response.json` serialises the value, and `response.send` sets the headers and judges freshness.
// Where fields have markers, we step in before `send`, for the ETag, and after it, for the body.
import { randomUUID } from 'node:crypto';
import type { Response } from 'express';
import type { NewBuffer } from '../../base/bytes.js';
import type { Format } from '../../format/format.js';
import { takesBody } from '../../io/http.js';
import { isDestinationFailure } from '../../io/node-outlet.js';
import { sendParts, type Part } from '../../io/send.js';
import { releaseSource, type Source } from '../../io/sources.js';
import { bytesIn, joinParts } from '../../json/writing/join.js';
import { readField } from '../../json/writing/parts.js';
import { Draft, type DraftGuide } from '../draft.js';

interface Everywhere extends DraftGuide<Everywhere> {
  readonly isField: true;
}
type CreateEtag = (body: Buffer) => string | undefined;

const EVERYWHERE: Everywhere = {
  isField: true,
  hasChildren: true,
  onlyKeys: undefined,
  declaredKeys: [],
  childOf: () => EVERYWHERE,
  takesMarker: () => true,
};

/** Express's own methods, under those that the application or middleware put over them. */
function expressMethodsOf(response: Response): Response {
  let own = response;
  for (let at: unknown = response; at !== null; at = Object.getPrototypeOf(at)) {
    if (Object.hasOwn(at as object, 'json')) own = at as Response;
  }
  return own;
}

/** Runs `call` with `response[name]` replaced. */
function intercepting(
  response: Response,
  name: 'send' | 'end',
  replacement: (argument: unknown) => void,
  call: () => unknown,
): void {
  const original = Object.getOwnPropertyDescriptor(response, name);
  Object.assign(response, { [name]: replacement });
  try {
    call();
  } finally {
    if (original) Object.defineProperty(response, name, original);
    else Reflect.deleteProperty(response, name);
  }
}

function sendMarked(
  response: Response,
  json: string,
  parts: Part[],
  format: Format,
  signal: AbortSignal | undefined,
): Promise<void> | undefined {
  const hasStreams = bytesIn(parts) === undefined;
  const setting: unknown = response.get('ETag') ? undefined : response.app.get('etag fn');
  const createEtag = typeof setting === 'function' ? (setting as CreateEtag) : undefined;
  // Middleware that replaces `end`, such as a cache, expects the body there.
  const isWhole = !hasStreams && (createEtag !== undefined || Object.hasOwn(response, 'end'));
  const body: NewBuffer | undefined = isWhole ? joinParts(format, parts) : undefined;
  const etag = body && createEtag?.(body);

  // Set first, to keep Express's order of headers.
  if (body && !response.get('Transfer-Encoding')) response.set('Content-Length', `${body.length}`);
  // Express would otherwise make an ETag of the markers.
  if (createEtag) response.set('ETag', etag || `"${randomUUID()}"`);
  const { send } = expressMethodsOf(response);
  intercepting(response, 'end', () => undefined, send.bind(response, json));
  if (createEtag && !etag) response.removeHeader('ETag');

  if (response.statusCode !== 205 && response.hasHeader('Content-Length')) {
    if (body) response.setHeader('Content-Length', `${body.length}`);
    else response.removeHeader('Content-Length');
  }
  if (body) return void (takesBody(response) ? response.end(body) : response.end());
  return sendParts(response, parts, undefined, signal);
}

export function sendValue(
  response: Response,
  value: unknown,
  format: Format,
  signal: AbortSignal | undefined,
  streams: Set<Source>,
): Promise<void> {
  const { app } = response;
  const own = expressMethodsOf(response);
  // Code that looks at the value or the text must find the Base64 there.
  const isWatched =
    typeof app.get('json replacer') === 'function' ||
    response.json !== own.json ||
    response.send !== own.send;
  const isEscaped = Boolean(app.get('json escape')) && /[<>&]/.test(format.settings.alphabet);
  const draft = new Draft(
    value,
    EVERYWHERE,
    (binary) => readField(binary, format, streams),
    isWatched,
  );
  if (!draft.fill(!isWatched && !isEscaped))
    return Promise.resolve(void response.json(draft.value));

  let json = '';
  const keep = (text: unknown): void => void (json = (text as string | undefined) ?? '');
  intercepting(response, 'send', keep, () => own.json.call(response, draft.value));
  const { parts, missing } = draft.split(json);
  for (const source of missing) releaseSource(source, undefined);
  return Promise.resolve(sendMarked(response, json, parts, format, signal)).catch((error) => {
    if (!isDestinationFailure(error)) throw error;
  });
}
