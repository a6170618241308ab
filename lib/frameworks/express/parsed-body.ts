// Our Express middleware, in parser.ts, parses a large body in body-parser's `verify` hook, and
// decodes its Base64 straight to bytes. This file stops body-parser from parsing that body again,
// which would make the long strings after all.
//
// Throwing from `verify` would do that too. But security tools such as dd-trace inspect
// `request.body` when body-parser calls `next` with no error, and they must find the value that
// body-parser would have made, with its Base64 strings. So:
//
// 1. In body-parser's `verify` hook, `holdParsedBody` moves the bytes out of body-parser's Buffer,
//    which leaves it an empty body to parse, and makes `request.body` an accessor.
// 2. The accessor ignores body-parser's result. If other code reads `request.body`, the accessor
//    parses the held bytes then, so the Base64 strings are made only for code that looks.
// 3. When `next` reaches parser.ts, `releaseParsedBody` puts the decoded value in `request.body`.
//    If other code has read or replaced the body, its value stays, and parser.ts decodes the
//    strings in that.
//
// This relies on behaviour that body-parser does not document. It goes on to parse the very Buffer
// that it gave to `verify`, and that Buffer is its private copy. It accepts an empty body, and
// assigns `request.body` exactly once between `verify` and `next`, before any other code reads it.
import { Buffer } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { StringDecoder } from 'node:string_decoder';
import { free } from '../../memory/free.js';
import { lazy } from '../../base/lazy.js';
import { SMALL_BODY, type Reason } from '../../base/log.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { parseUtf8 } from '../../json/reading/3-text/parse.js';

/**
 * The debug log's reason when other code reads or replaces `request.body`, or has defined it so
 * that an accessor cannot take its place.
 */
export const BODY_IS_WATCHED: Reason = 'because other code reads the body as body-parser finishes';

/** What is kept on a request between `holdParsedBody` and `releaseParsedBody`. */
interface HeldBody {
  /** The body's JSON text, as body-parser read it. */
  readonly bytes: Buffer;
  /** The parsed body, with its Base64 fields decoded to bytes. */
  readonly decoded: object;
  /** The `body` property that the accessor has replaced, if the request had one of its own. */
  readonly replaced: PropertyDescriptor | undefined;
  /** Whether body-parser has assigned its value for the empty body. */
  hasParserAssigned: boolean;
}

/**
 * This property of a request holds its `HeldBody`. Once the accessor has been removed it holds
 * 'touched', from which `releaseParsedBody` learns that other code used the body. A WeakMap would
 * not find a request that other code has wrapped in a Proxy.
 */
const HELD = Symbol('sextet.heldBody');

/** A request, with the `body` property in which a parser leaves its result. */
export type Request = IncomingMessage & { body?: unknown; [HELD]?: HeldBody | 'touched' };

/** Restores the `body` property that the request had before, and assigns `body` to it. */
function removeAccessor(request: Request, { replaced }: HeldBody, body: unknown): void {
  request[HELD] = 'touched';
  if (replaced) Object.defineProperty(request, 'body', replaced);
  else delete request.body;
  request.body = body;
}

/**
 * Returns the value that body-parser would have made. A body that is too long for one string has no
 * such value, so the decoded one is returned instead. No other error is expected, because these
 * bytes have been parsed once already.
 */
function valueWithStrings({ bytes, decoded }: HeldBody): unknown {
  try {
    return parseUtf8(bytes, IN_UTF8);
  } catch {
    return decoded;
  }
}

/**
 * The temporary `request.body`. Reading it removes it, and so does any assignment after
 * body-parser's.
 *
 * All requests share these two functions. Closures for each request would refer to its body, and V8
 * frees an accessor only in a full garbage collection, so every body would live until then.
 */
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

/**
 * Empties `body` by detaching its memory, and returns that memory in another Buffer, uncopied.
 * `body` must span the whole of its ArrayBuffer.
 */
function moveBytes(body: Buffer): Buffer {
  const memory = body.buffer as ArrayBuffer & { transfer?(): ArrayBuffer };
  // Node 20 has no `ArrayBuffer.prototype.transfer`.
  return Buffer.from(memory.transfer?.() ?? structuredClone(memory, { transfer: [memory] }));
}

/**
 * Whether StringDecoder, with which body-parser decodes, reads a detached Buffer as an empty one.
 * Node's does, and Bun's throws.
 */
const canEmptyBuffers = lazy(() => {
  try {
    const sample = Buffer.alloc(1);
    moveBytes(sample);
    return new StringDecoder().write(sample) === '';
  } catch {
    return false;
  }
});

/**
 * Returns why `holdParsedBody` cannot take this body, as a phrase for the debug log, or undefined
 * if it can. The Buffer must be one that can be emptied, and `request.body` an ordinary property or
 * absent.
 */
export function whyNotHeld(request: Request, body: Buffer): Reason | undefined {
  // A small Buffer shares Node's pool with others, and cannot be emptied alone.
  if (body.length !== body.buffer.byteLength) return SMALL_BODY;
  if (!canEmptyBuffers()) return 'because the runtime is not Node';
  const own = Object.getOwnPropertyDescriptor(request, 'body');
  const isOrdinary = own ? own.configurable && own.writable : !('body' in request);
  return isOrdinary && Object.isExtensible(request) ? undefined : BODY_IS_WATCHED;
}

/**
 * Keeps `decoded` on the request until `releaseParsedBody`. Call it from body-parser's `verify`
 * hook, once `whyNotHeld` has found no obstacle. It empties `body`, so only body-parser may still
 * refer to that Buffer.
 */
export function holdParsedBody(request: Request, body: Buffer, decoded: object): void {
  const bytes = moveBytes(body);
  const replaced = Object.getOwnPropertyDescriptor(request, 'body');
  request[HELD] = { bytes, decoded, replaced, hasParserAssigned: false };
  Object.defineProperty(request, 'body', ACCESSOR);
}

/**
 * Ends the hold, once body-parser's `next` has reached parser.ts. Returns:
 * - 'decoded' if it has put the decoded value in `request.body`;
 * - 'touched' if other code has read or replaced `request.body`, which stays as that code left it;
 * - undefined if no body was held.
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
    // Nothing needs the bytes now, so their memory need not wait for the garbage collector.
    free(state.bytes);
  }
  // A getter that other code has put in the accessor's place may still call it, and it then needs
  // the held body.
  if (request[HELD] === 'touched') delete request[HELD];
  return isUntouched ? 'decoded' : 'touched';
}
