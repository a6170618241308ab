// `response.json` serialises the value, and `response.send` sets the headers and judges freshness.
// Where fields have markers, we step in before `send`, for the ETag, and after it, for the body.
import { Buffer } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { Response } from 'express';
import type { NewBuffer } from '../../base/bytes.js';
import type { Format } from '../../format/format.js';
import { isChunked, takesBody } from '../../io/http.js';
import { isDestinationFailure } from '../../io/node-outlet.js';
import { sendParts, type Part } from '../../io/send.js';
import { releaseSource } from '../../io/open-source.js';
import type { Source } from '../../io/sources.js';
import { MOST_BYTES_BEFORE_A_BUFFER, MOST_BYTES_BEFORE_CHUNKS } from '../../json/thresholds.js';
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

let lastScratch: WeakRef<NewBuffer> | undefined;

/** For a body that is only hashed. Encoding it twice costs less than a new Buffer's page faults. */
function scratch(size: number): NewBuffer {
  let memory = lastScratch?.deref();
  if (memory === undefined || memory.length < size) {
    lastScratch = new WeakRef((memory = Buffer.allocUnsafeSlow(size)));
  }
  return memory.subarray(0, size);
}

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

/** An ETag function of the application's own may keep the body, and so may middleware over `end`. */
function needsWholeBody(response: Response): boolean {
  return Object.hasOwn(response, 'end') || typeof response.app.get('etag') === 'function';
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
  const body =
    !hasStreams && needsWholeBody(response) ? joinParts(parts, format.kernel.allocate) : undefined;
  const etag = hasStreams ? undefined : createEtag?.(body ?? joinParts(parts, scratch));

  // Set now, to keep Express's order of headers.
  if (!response.get('Transfer-Encoding')) response.set('Content-Length', '0');
  // Express would otherwise make an ETag of the markers.
  if (createEtag) response.set('ETag', etag || `"${randomUUID()}"`);
  const { send } = expressMethodsOf(response);
  intercepting(response, 'end', () => undefined, send.bind(response, json));
  if (createEtag && !etag) response.removeHeader('ETag');

  // Express has counted the markers. Where the length is known, `sendParts` corrects it.
  if (response.statusCode !== 205 && response.hasHeader('Content-Length')) {
    if (body) response.setHeader('Content-Length', `${body.length}`);
    else if (hasStreams || isChunked(response)) response.removeHeader('Content-Length');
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
  if (signal?.aborted) {
    for (const source of streams) releaseSource(source, signal.reason);
    return sendParts(response, [], undefined, signal);
  }
  const mostBytes = needsWholeBody(response)
    ? MOST_BYTES_BEFORE_A_BUFFER
    : MOST_BYTES_BEFORE_CHUNKS;
  if (!draft.fill(isWatched || isEscaped ? Infinity : mostBytes)) {
    return Promise.resolve(void response.json(draft.value));
  }

  let json = '';
  const keep = (text: unknown): void => void (json = (text as string | undefined) ?? '');
  intercepting(response, 'send', keep, () => own.json.call(response, draft.value));
  const { parts, missing } = draft.split(json);
  for (const source of missing) releaseSource(source, undefined);
  return Promise.resolve(sendMarked(response, json, parts, format, signal)).catch((error) => {
    if (!isDestinationFailure(error)) throw error;
  });
}
