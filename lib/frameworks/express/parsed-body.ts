// Stops body-parser from parsing a body that we have parsed, in a way that code which hooks it cannot tell.
//
// A firewall such as dd-trace's reads `request.body` when body-parser calls `next`. It must find no error
// there, and the value that body-parser would have made. So we take the bytes out of body-parser's Buffer,
// which leaves it an empty body to parse, and `request.body` is an accessor until `next` reaches us. The
// accessor makes that value, with its Base64 strings, only if someone reads it.
import { Buffer } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { free } from '../../base/free.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { parseUtf8 } from '../../json/reading/3-text/parse.js';

interface Held {
  /** The body as it was sent. */
  readonly bytes: Buffer;
  /** Its value, with the fields decoded. */
  readonly decoded: object;
  /** The property that the accessor has replaced, if the request had one of its own. */
  readonly replaced: PropertyDescriptor | undefined;
  /** Whether body-parser has assigned its value for the empty body. */
  hasParserAssigned: boolean;
}

// A property, because a WeakMap would not know the request when a hook has put a Proxy around it.
const HELD = Symbol('sextet.heldBody');

/** A request, with the property in which a parser leaves its result. */
export type Request = IncomingMessage & { body?: unknown; [HELD]?: Held | 'touched' };

function removeAccessor(request: Request, { replaced }: Held, body: unknown): void {
  request[HELD] = 'touched';
  if (replaced) Object.defineProperty(request, 'body', replaced);
  else delete request.body;
  request.body = body;
}

/** A body that is too long for one string has no such value, and the reader is shown the decoded one. */
function valueWithStrings({ bytes, decoded }: Held): unknown {
  try {
    return parseUtf8(bytes, IN_UTF8);
  } catch {
    return decoded;
  }
}

// All requests share these functions. V8 keeps accessors in its old generation, from where closures
// would keep each body until a full collection.
const ACCESSOR: PropertyDescriptor & ThisType<Request> = {
  configurable: true,
  enumerable: true,
  get(): unknown {
    const state = this[HELD];
    if (typeof state !== 'object') return undefined;
    removeAccessor(this, state, valueWithStrings(state));
    return this.body;
  },
  set(body: unknown): void {
    const state = this[HELD];
    if (typeof state !== 'object') return;
    if (state.hasParserAssigned) removeAccessor(this, state, body);
    else state.hasParserAssigned = true;
  },
};

type Movable = ArrayBuffer & { transfer?(): ArrayBuffer };

/** Whether `holdParsedBody` can take this body. It cannot empty a small Buffer, which shares Node's pool. */
export function canHold(request: Request, body: Buffer): boolean {
  const memory = body.buffer as Movable;
  const canMove = memory.transfer !== undefined || typeof structuredClone === 'function';
  const canReplace =
    Object.isExtensible(request) &&
    Object.getOwnPropertyDescriptor(request, 'body')?.configurable !== false;
  return canMove && canReplace && body.length === memory.byteLength;
}

/** For body-parser's `verify` hook. It empties `body` without a copy, so no other code may have that. */
export function holdParsedBody(request: Request, body: Buffer, decoded: object): void {
  const memory = body.buffer as Movable;
  // Node 20 has no `transfer`.
  const bytes = Buffer.from(memory.transfer?.() ?? structuredClone(memory, { transfer: [memory] }));
  const replaced = Object.getOwnPropertyDescriptor(request, 'body');
  request[HELD] = { bytes, decoded, replaced, hasParserAssigned: false };
  Object.defineProperty(request, 'body', ACCESSOR);
}

/**
 * For when `next` has reached us. Returns undefined if no body was held, and 'touched' if other code has
 * read or replaced it, so that what that code left is the body. Otherwise the decoded value is put there.
 */
export function releaseParsedBody(request: Request): 'decoded' | 'touched' | undefined {
  const state = request[HELD];
  if (typeof state === 'object') {
    removeAccessor(request, state, state.decoded);
    free(state.bytes);
  }
  if (state !== undefined) delete request[HELD];
  return typeof state === 'object' ? 'decoded' : state;
}
