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
// that it gave to `verify`. It accepts an empty body, and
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
  /** Whether the `body` property that the accessor has replaced, if there was one, was enumerable. */
  readonly isEnumerable: boolean;
  /** Whether body-parser has assigned its value for the empty body. */
  hasParserAssigned: boolean;
}

/** A request's body: still held, or else the value that it has been settled on. */
interface Slot {
  held: HeldBody | undefined;
  body: unknown;
}

/**
 * This property of a request holds its `Slot`. A WeakMap would not find a request that other code
 * has wrapped in a Proxy.
 */
const SLOT = Symbol('sextet.body');

/** A request, with the `body` property in which a parser leaves its result. */
export type Request = IncomingMessage & { body?: unknown; [SLOT]?: Slot };

/**
 * Ends the hold, and makes `request.body` an ordinary property with the value `body`. If other code
 * has sealed the request, the accessor has to stay, and goes on to act as such a property.
 */
function settle(request: Request, slot: Slot, body: unknown): void {
  const enumerable = slot.held?.isEnumerable;
  [slot.held, slot.body] = [undefined, body];
  if (enumerable === undefined) return;
  Reflect.defineProperty(request, 'body', { value: body, writable: true, enumerable });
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
    const slot = this[SLOT];
    if (slot?.held) settle(this, slot, valueWithStrings(slot.held));
    return slot?.body;
  },
  set(body: unknown): void {
    const slot = this[SLOT];
    if (slot?.held?.hasParserAssigned === false) slot.held.hasParserAssigned = true;
    else if (slot) settle(this, slot, body);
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
  const isEnumerable = Object.getOwnPropertyDescriptor(request, 'body')?.enumerable ?? true;
  request[SLOT] = {
    held: { bytes, decoded, isEnumerable, hasParserAssigned: false },
    body: undefined,
  };
  Object.defineProperty(request, 'body', ACCESSOR);
}

/**
 * Ends the hold, once body-parser's `next` has reached parser.ts. Returns:
 * - 'decoded' if it has put the decoded value in `request.body`;
 * - 'touched' if other code has read or replaced `request.body`, which stays as that code left it;
 * - undefined if no body was held.
 */
export function releaseParsedBody(request: Request): 'decoded' | 'touched' | undefined {
  const slot = request[SLOT];
  if (slot === undefined) return undefined;
  const { held } = slot;
  // Other code may also have deleted the accessor, or defined a body in its place.
  const property = Object.getOwnPropertyDescriptor(request, 'body');
  const hasAccessor = property?.get === ACCESSOR.get;
  // Code that only makes the property writable or read-only turns it into one with no value.
  const hasLostValue =
    property !== undefined && 'value' in property && property.value === undefined;
  const isUntouched = held !== undefined && (hasAccessor || hasLostValue);
  if (isUntouched) {
    settle(request, slot, held.decoded);
    // Nothing needs the bytes now, so their memory need not wait for the garbage collector.
    free(held.bytes);
  }
  // A getter that remains, ours or one that other code has put in front of it, still needs the slot.
  if (!Object.getOwnPropertyDescriptor(request, 'body')?.get) Reflect.deleteProperty(request, SLOT);
  return isUntouched ? 'decoded' : 'touched';
}
