// Does the work of `fastReplies` in sextet/express. The middleware puts a `json` on `app.response`,
// which is Express's place for an application's own methods. That `json` sends a reply that has a long
// string as send.ts sends binary fields: `JSON.stringify` gets a marker, and the string is copied
// straight into the Buffer that `response.send` is given.
//
// Express makes such a Buffer of every large body, so code after `send` finds no difference. Any reply
// that other code would see before that, or that has no long string, goes to the inherited `json`.
import type { Application, Express, RequestHandler, Response } from 'express';
import { IS_LOGGING } from '../../base/debug.js';
import { NEEDS_ESCAPES, startLine, type Reason } from '../../base/log.js';
import type { LongString } from '../../encoding/long-string.js';
import { readFormat } from '../../json/options.js';
import { Markers } from '../../json/markers.js';
import { ANY_PLACE, withMarkers } from '../../json/writing/marked.js';
import { Search, whyNotNativeStringify } from '../../json/writing/search.js';
import { logIfLarge } from '../reply-log.js';
import { isPassingOn, markAsPassingOn, REPLACED, type Json } from './own-methods.js';
import { lengthSent, sendWhole, whyOtherCodeSeesValue } from './send.js';
import { wouldBeEscaped, settingsOf, stringify } from './settings.js';

/** The search of each route, or of each application for replies that no route sends. */
const searches = new WeakMap<object, Search>();

function searchFor(owner: object): Search {
  let search = searches.get(owner);
  if (search === undefined) searches.set(owner, (search = new Search()));
  return search;
}

/** Sends `value` if it has a long string that may get a marker. Otherwise, returns why not. */
function trySending(
  response: Response,
  value: unknown,
  home: object,
  json: Json,
): Reason | undefined {
  const search = searchFor((response.req?.route as object | undefined) ?? home);
  const found = search.find(value);
  if (found === undefined) return search.whyNone;
  const settings = settingsOf(response);
  const whyNot =
    whyOtherCodeSeesValue(response, settings.replacer, json) ?? whyNotNativeStringify();
  if (whyNot !== undefined) return whyNot;
  // Each version of Express treats such a header in its own way.
  if (Array.isArray(response.getHeader('Content-Type')))
    return 'because its Content-Type is a list';
  const markers = new Markers<LongString>();
  const markerFor = (long: LongString): string =>
    wouldBeEscaped(long.text, settings) ? long.text : markers.add(long);
  const marked = withMarkers(value, found, ANY_PLACE, markerFor, search.hasMetCode);
  const parts = markers.split(stringify(marked, settings));
  sendWhole(
    response,
    parts,
    readFormat({}),
    startLine('out', 'fastReplies', response)?.ifNoBytes(NEEDS_ESCAPES),
  );
  return undefined;
}

function logLeftToExpress(response: Response, reason: Reason): void {
  const line = startLine('out', 'fastReplies', response);
  if (line) logIfLarge(line, reason, response, () => lengthSent(response));
}

/** The objects that have been given our `json`, which other code may since have wrapped. */
const homes = new WeakSet<Response>();

/** Puts our `json` on `home`, an application's `response`. Other code may replace the one below it at any time. */
function addJsonTo(home: Response): void {
  const below = (): Json => (Object.getPrototypeOf(home) as Response).json;
  function json(this: Response, value: unknown, ...rest: unknown[]): Response {
    // Express 4 also takes a status, as another argument.
    if (rest.length > 0) return Reflect.apply(below(), this, [value, ...rest]) as Response;
    const whyNot = trySending(this, value, home, json);
    if (whyNot === undefined) return this;
    if (IS_LOGGING) logLeftToExpress(this, whyNot);
    return below().call(this, value);
  }
  markAsPassingOn(json, below);
  homes.add(home);
  Reflect.defineProperty(home, 'json', { value: json, writable: true, configurable: true });
}

/** Returns the middleware. It learns its application from a request, and has nothing to do for later ones. */
export function createFastReplies(): RequestHandler {
  let lastApp: Application | undefined;
  return function fastReplies(request, response, next): void {
    const { app } = request;
    if (app !== lastApp || IS_LOGGING) {
      lastApp = app;
      // A mock may have no application.
      const home = (app as Express | undefined)?.response;
      if (home && !homes.has(home) && !isPassingOn(home.json)) {
        // An application's own `json` stays, since it must be given the value.
        if (Object.hasOwn(home, 'json')) logLeftToExpress(response, REPLACED);
        else addJsonTo(home);
      }
    }
    next();
  };
}
