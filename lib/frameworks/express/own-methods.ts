// Whether a response's methods are Express's own. Any doubt makes one an override, which then runs.
import { response as expressResponse, type Response } from 'express';
import { madeOf, recogniser } from '../../base/foreign.js';
import type { Reason } from '../../base/log.js';

type Methods = Pick<Response, 'json' | 'send'>;

// Express 4 also takes a status among the arguments, and says that this is deprecated.
const OF_EXPRESS_4 = ['length', 'number', 'statusCode', /^res\.(?:json|send)\(.* instead$/];

const looksLikeJson = recogniser(
  madeOf(
    ['app', 'get', 'json escape', 'json replacer', 'json spaces', '()', 'send'],
    ['set', 'Content-Type', 'application/json', ...OF_EXPRESS_4],
  ),
);

const looksLikeSend = recogniser(
  madeOf(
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
      ...['Content-Length', 'Transfer-Encoding', 'status', 'method', '0', '', ...OF_EXPRESS_4],
    ],
  ),
);

const looksLikeEtag = recogniser(madeOf(['isBuffer', 'from', '()']));

/** What Express's own prototype had when we first saw it. A bundle may hold a second copy of Express. */
const firstSeen = new WeakMap<object, Methods>();

function methodsFirstSeenOn(prototype: Methods): Methods {
  let methods = firstSeen.get(prototype);
  if (!methods)
    firstSeen.set(prototype, (methods = { json: prototype.json, send: prototype.send }));
  return methods;
}

methodsFirstSeenOn(expressResponse);

const REPLACED: Reason = 'because response.json or response.send was replaced';

/** A copy of a method can have the same source, so where it stands counts too. */
export function whyNotOwnMethods(response: Response): Reason | undefined {
  let deepest: Methods = response;
  for (let at: unknown = response; at !== null; at = Object.getPrototypeOf(at)) {
    if (Object.hasOwn(at as object, 'json')) deepest = at as Methods;
  }
  if (deepest === response) return REPLACED;
  const { json, send } = methodsFirstSeenOn(deepest);
  if (response.json !== json || response.send !== send) return REPLACED;
  const isKnown = looksLikeJson(json) && looksLikeSend(send);
  return isKnown ? undefined : "because Express's json or send was not recognised";
}

/** An ETag function of the application's own may keep the body. */
export function whyNotOwnEtag({ app }: Response): Reason | undefined {
  const create: unknown = app.get('etag fn');
  const isOwn =
    create === undefined || (typeof app.get('etag') !== 'function' && looksLikeEtag(create));
  return isOwn ? undefined : "because the ETag function is not Express's own";
}
