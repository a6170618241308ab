// Stops body-parser from parsing a body that we have parsed, in a way that code which hooks it cannot tell.
//
// A firewall such as dd-trace's reads `request.body` when body-parser calls `next`. It must find no error
// there, and the value that body-parser would have made. So we take the bytes out of body-parser's Buffer,
// which leaves it an empty body to parse, and `request.body` is an accessor until `next` reaches us. The
// accessor makes that value, with its Base64 strings, only if someone reads it.
import { Buffer } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { StringDecoder } from 'node:string_decoder';
import { free } from '../../memory/free.js';
import { lazy } from '../../base/lazy.js';
import { SMALL_BODY, type Reason } from '../../base/log.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { parseUtf8 } from '../../json/reading/3-text/parse.js';

/** The log's reason where other code has a hand in `request.body`. */
export const WATCHED: Reason = 'because other code reads the body as body-parser finishes';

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

/** Empties `body`, and returns its bytes in another Buffer, with no copy made. */
function moveBytes(body: Buffer): Buffer {
  const memory = body.buffer as ArrayBuffer & { transfer?(): ArrayBuffer };
  // Node 20 has no `transfer`.
  return Buffer.from(memory.transfer?.() ?? structuredClone(memory, { transfer: [memory] }));
}

/** Whether body-parser's decoder takes an emptied Buffer for an empty one. Bun's throws. */
const canEmptyBuffers = lazy(() => {
  try {
    const sample = Buffer.alloc(1);
    moveBytes(sample);
    return new StringDecoder().write(sample) === '';
  } catch {
    return false;
  }
});

/** Undefined if `holdParsedBody` can take this body. */
export function whyNotHeld(request: Request, body: Buffer): Reason | undefined {
  // A small Buffer shares Node's pool with others, and cannot be emptied alone.
  if (body.length !== body.buffer.byteLength) return SMALL_BODY;
  if (!canEmptyBuffers()) return 'because the runtime is not Node';
  const own = Object.getOwnPropertyDescriptor(request, 'body');
  const isOrdinary = own ? own.configurable && own.writable : !('body' in request);
  return isOrdinary && Object.isExtensible(request) ? undefined : WATCHED;
}

/** For body-parser's `verify` hook. It empties `body`, so no other code may have that Buffer. */
export function holdParsedBody(request: Request, body: Buffer, decoded: object): void {
  const bytes = moveBytes(body);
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
  if (state === undefined) return undefined;
  // Other code may also have deleted the accessor, or defined a body in its place.
  const isUntouched =
    typeof state === 'object' &&
    Object.getOwnPropertyDescriptor(request, 'body')?.get === ACCESSOR.get;
  if (isUntouched) {
    removeAccessor(request, state, state.decoded);
    free(state.bytes);
  }
  delete request[HELD];
  return isUntouched ? 'decoded' : 'touched';
}
