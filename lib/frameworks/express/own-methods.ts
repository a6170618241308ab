// Tells whether a response's `json`, `send` and ETag function are the ones that Express ships.
// send.ts may skip `response.json`, or reuse the body's memory, only if they are. In any doubt a
// function counts as the application's override, and is called as usual.
//
// Express has no public way to ask this, so the functions are recognised by their source text, and
// the ETag function is read from the undocumented 'etag fn' setting. `sourceUsingOnly(needed, allowed)`
// matches source that has all the property names and strings in `needed`, and no others but those
// in `allowed`. Each '()' stands for one call of a variable, whose name a minifier may change.
//
// A `why...` function returns a `Reason`, which is a phrase for the debug log, or undefined if the
// functions are Express's.
import { response as expressResponse, type Response } from 'express';
import { sourceUsingOnly, recogniser } from '../../base/foreign.js';
import type { Reason } from '../../base/log.js';

/** The type of `response.json`. */
export type Json = Response['json'];
type ReplyMethods = Pick<Response, 'json' | 'send'>;

/** Words in Express 4's methods, which also take a status argument and call that deprecated. */
const EXPRESS_4_WORDS = ['length', 'number', 'statusCode', /^res\.(?:json|send)\(.* instead$/];

/** Whether a function has the source of Express's `response.json`. */
const looksLikeJson = recogniser(
  sourceUsingOnly(
    ['app', 'get', 'json escape', 'json replacer', 'json spaces', '()', 'send'],
    ['set', 'Content-Type', 'application/json', ...EXPRESS_4_WORDS],
  ),
);

/** Whether a function has the source of Express's `response.send`. */
const looksLikeSend = recogniser(
  sourceUsingOnly(
    ['req', 'app', 'get', 'etag fn', '()', 'set', 'ETag', 'fresh', 'removeHeader', 'HEAD', 'end'],
    [
      ...['string', 'boolean', 'object', 'function', 'isBuffer', 'isView', 'json', 'message'],
      ...[
        'type',
        'txt',
        'html',
        'bin',
        'Content-Type',
        '()',
        'utf8',
        'utf-8',
        'from',
        'byteLength',
      ],
      ...['Content-Length', 'Transfer-Encoding', 'status', 'method', '0', '', ...EXPRESS_4_WORDS],
    ],
  ),
);

/** Whether a function has the source of Express's ETag generator, weak or strong. */
const looksLikeEtag = recogniser(sourceUsingOnly(['isBuffer', 'from', '()']));

/**
 * The methods that Express's response prototype had when this file first saw it. They are kept for
 * each prototype, because a bundle may hold a second copy of Express.
 */
const firstSeen = new WeakMap<object, ReplyMethods>();

function methodsFirstSeenOn(prototype: ReplyMethods): ReplyMethods {
  let methods = firstSeen.get(prototype);
  if (!methods)
    firstSeen.set(prototype, (methods = { json: prototype.json, send: prototype.send }));
  return methods;
}

// Records the methods on loading, before later code can replace them.
methodsFirstSeenOn(expressResponse);

/** The reason when other code must be shown the value or the body. */
export const REPLACED: Reason = 'because response.json or response.send was replaced';

/** For each `json` of `fastReplies`, which is no override since it changes no reply, what finds the one below it. */
const passingOn = new WeakMap<Json, () => Json>();

/** Notes that `json` gives the replies of the method that `below` returns. */
export function markAsPassingOn(json: Json, below: () => Json): void {
  passingOn.set(json, below);
}

/** Whether `json` has been marked so. */
export const isPassingOn = (json: Json): boolean => passingOn.has(json);

/**
 * Returns a reason unless `response.json` and `response.send` are Express's. An override can be a
 * copy with the same source, so each must also be the very function that was first seen on the
 * deepest prototype with a `json`, which is Express's. `calledJson` is the method that would be skipped.
 */
export function whyNotExpressMethods(
  response: Response,
  calledJson = response.json,
): Reason | undefined {
  for (let below; (below = passingOn.get(calledJson));) calledJson = below();
  let deepest: ReplyMethods = response;
  for (let at: unknown = response; at !== null; at = Object.getPrototypeOf(at)) {
    if (Object.hasOwn(at as object, 'json')) deepest = at as ReplyMethods;
  }
  if (deepest === response) return REPLACED;
  const { json, send } = methodsFirstSeenOn(deepest);
  if (calledJson !== json || response.send !== send) return REPLACED;
  const isKnown = looksLikeJson(json) && looksLikeSend(send);
  return isKnown ? undefined : "because Express's json or send was not recognised";
}

/**
 * Returns a reason unless ETags are off or are made by Express's function. An application's ETag
 * function may keep the body, whose memory then must not be reused.
 */
export function whyNotExpressEtag({ app }: Response): Reason | undefined {
  const create: unknown = app.get('etag fn');
  const isOwn =
    create === undefined || (typeof app.get('etag') !== 'function' && looksLikeEtag(create));
  return isOwn ? undefined : "because the ETag function is not Express's own";
}
