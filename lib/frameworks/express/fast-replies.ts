// Does the work of `fastReplies` in sextet/express. The middleware gives each response a `json` of its
// own, which sends a reply that has a long string as send.ts sends binary fields: `JSON.stringify` gets
// a marker, and the string is copied straight into the Buffer that `response.send` is given.
//
// Express makes such a Buffer of every large body, so code after `send` finds no difference. Any reply
// that other code would see before that, or that has no long string, goes to the inherited `json`.
import type { NextFunction, Request, Response } from 'express';
import { IS_LOGGING } from '../../base/debug.js';
import { NEEDS_ESCAPES, startLine, type Reason } from '../../base/log.js';
import type { LongString } from '../../encoding/long-string.js';
import { readFormat } from '../../json/options.js';
import { Markers } from '../../json/markers.js';
import {
  ANY_PLACE,
  Search,
  whyNotNativeStringify,
  withMarkers,
} from '../../json/writing/search.js';
import { logIfLarge } from '../reply-log.js';
import { inheritedJsonOf, passesOnToInherited, REPLACED } from './own-methods.js';
import { lengthSent, sendWhole, whyOtherCodeSeesValue } from './send.js';
import { isEscaped, settingsOf, stringify } from './settings.js';

/** The search of each route, or of each application for replies that no route sends. */
const searches = new WeakMap<object, Search>();

function searchFor(response: Response): Search | undefined {
  const owner: unknown = response.req?.route ?? response.app;
  if (Object(owner) !== owner) return undefined;
  let search = searches.get(owner as object);
  if (search === undefined) searches.set(owner as object, (search = new Search()));
  return search;
}

/** Sends `value` if it has a long string that may get a marker. Otherwise, returns why not. */
function trySending(response: Response, value: unknown, search: Search): Reason | undefined {
  const found = search.find(value);
  if (found === undefined) return search.whyNone;
  const settings = settingsOf(response);
  const whyNot =
    whyOtherCodeSeesValue(response, settings.replacer, inheritedJsonOf(response)) ??
    whyNotNativeStringify();
  if (whyNot !== undefined) return whyNot;
  const markers = new Markers<LongString>();
  const markerFor = (long: LongString): string =>
    isEscaped(long.text, settings) ? long.text : markers.add(long);
  const parts = markers.split(stringify(withMarkers(value, found, ANY_PLACE, markerFor), settings));
  sendWhole(
    response,
    parts,
    readFormat({}),
    startLine('out', 'fastReplies', response)?.ifNoBytes(NEEDS_ESCAPES),
  );
  return undefined;
}

/** Takes the place of `response.json`. All responses share it, and it finds Express's at each call. */
function json(this: Response, ...args: unknown[]): unknown {
  // Express 4 also takes a status, as another argument.
  const search = args.length === 1 ? searchFor(this) : undefined;
  const whyNot = search && trySending(this, args[0], search);
  if (search && whyNot === undefined) return this;
  if (whyNot && IS_LOGGING) logLeftToExpress(this, whyNot);
  return Reflect.apply(inheritedJsonOf(this), this, args);
}
// Code may inspect the method, which should look as Express's does.
Object.defineProperty(passesOnToInherited(json), 'length', { value: 1 });

function logLeftToExpress(response: Response, reason: Reason): void {
  const line = startLine('out', 'fastReplies', response);
  if (line) logIfLarge(line, reason, response, () => lengthSent(response));
}

const JSON_METHOD = { value: json, writable: true, configurable: true };

/** The middleware. A response whose `json` earlier middleware has wrapped keeps that wrapper. */
export function speedUpReplies(_request: Request, response: Response, next: NextFunction): void {
  if (!Object.hasOwn(response, 'json')) Reflect.defineProperty(response, 'json', JSON_METHOD);
  else if (IS_LOGGING && response.json !== json) logLeftToExpress(response, REPLACED);
  next();
}
