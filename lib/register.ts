// The entry point `sextet/register`: patches `buffer.toString` and `Buffer.from`, so that their large
// Base64 conversions run on sextet. A call that is small or unusual, or would fail, goes to Node's
// own code, so results and errors stay Node's.
import { Buffer } from 'node:buffer';
import { isUint8Array, lengthOf, windowOf } from './base/bytes.js';
import { log, type Reason } from './base/debug.js';
import { nativeLoadError } from './codecs/addon.js';
import { MOST_BYTES_ON_HEAP } from './codecs/shortcuts.js';
import { decodeOrFault } from './decoding/decode.js';
import { encode, fitsInString } from './encoding/encode.js';
import { createFormat, type Format } from './format/format.js';
import { applyOptions, STANDARD_SETTINGS, URL_OPTIONS } from './format/options.js';

type ToString = (this: unknown, encoding?: unknown, start?: unknown, end?: unknown) => string;
type From = (this: unknown, value: unknown, encodingOrOffset?: unknown, length?: unknown) => Buffer;

const standard = createFormat(STANDARD_SETTINGS);
const url = createFormat(applyOptions(STANDARD_SETTINGS, URL_OPTIONS));
/** The fewest bytes that we encode. Node puts the string of any fewer on the heap, where we would tie at best. */
const SMALLEST_DATA = MOST_BYTES_ON_HEAP + 1;
/**
 * The fewest characters that we decode, which is the text of 32 MiB. Node reads a string in place,
 * where we must copy it. From this size glibc always maps fresh memory for the result, and we repay the
 * copy by faulting that in as huge pages.
 */
const SHORTEST_TEXT = Math.ceil((32 * 1024 * 1024) / 3) * 4;

/** Returns the format for 'base64' or 'base64url', in any case, and undefined for any other encoding. */
function formatNamed(encoding: unknown): Format | undefined {
  if (typeof encoding !== 'string' || (encoding.length !== 6 && encoding.length !== 9))
    return undefined;
  const name = encoding.toLowerCase();
  return name === 'base64' ? standard : name === 'base64url' ? url : undefined;
}

function isIndex(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

/** Encodes as `toString` would, or returns undefined to leave the call to Node. */
function tryToString(
  bytes: Uint8Array,
  encoding: unknown,
  start: unknown = 0,
  end?: unknown,
): string | undefined {
  const format = bytes instanceof Buffer ? formatNamed(encoding) : undefined;
  const length = lengthOf(bytes);
  if (end === undefined) end = length;
  if (format === undefined || bytes.length !== length || !isIndex(start) || !isIndex(end))
    return undefined;
  const stop = Math.min(end, length);
  if (stop - start < SMALLEST_DATA) return undefined;
  if (!fitsInString(format, stop - start)) return undefined;
  return encode(format, windowOf(bytes, start, stop));
}

/**
 * Decodes as `Buffer.from` would, or returns undefined to leave the call to Node. We take only text
 * that is valid Base64 but for whitespace and padding, because every version of Node reads that alike.
 */
function tryFrom(text: string, encoding: unknown): Buffer | undefined {
  const format = formatNamed(encoding);
  const result = format && decodeOrFault(format, text);
  return isUint8Array(result) ? result : undefined;
}

const prototype = Buffer.prototype as { toString: ToString };
const statics = Buffer as unknown as { from: From };
const { toString: nodeToString } = prototype;
const { from: nodeFrom } = statics;

// These two replace Buffer's own. Every call in the program passes through them, so each starts with
// its cheapest test.
function toString(this: unknown, encoding?: unknown, start?: unknown, end?: unknown): string {
  const mayGain = encoding !== undefined && isUint8Array(this) && lengthOf(this) >= SMALLEST_DATA;
  return (
    (mayGain && tryToString(this, encoding, start, end)) ||
    nodeToString.call(this, encoding, start, end)
  );
}

function from(this: unknown, value: unknown, encoding?: unknown, length?: unknown): Buffer {
  const mayGain =
    encoding !== undefined && typeof value === 'string' && value.length >= SHORTEST_TEXT;
  return (mayGain && tryFrom(value, encoding)) || nodeFrom.call(this, value, encoding, length);
}

/**
 * Replaces a function under each of its names, since `toLocaleString` is the same function as
 * `toString`. Returns whether it could: other code may have frozen `home`.
 */
function replace(home: object, original: object, replacement: object): boolean {
  Object.defineProperties(replacement, {
    name: Object.getOwnPropertyDescriptor(original, 'name') ?? {},
    length: Object.getOwnPropertyDescriptor(original, 'length') ?? {},
  });
  return Reflect.ownKeys(home)
    .filter((key) => Object.getOwnPropertyDescriptor(home, key)?.value === original)
    .map((key) => Reflect.defineProperty(home, key, { value: replacement }))
    .includes(true);
}

/** Returns what it patched, or why it patched nothing. */
function patch(): string[] | Reason {
  // The js codec is never faster than Node.
  if (nativeLoadError) return 'because the addon did not load';
  if (standard.kernel.codec === 'js') return 'because SEXTET_CODEC is js';
  const patched = [
    ...(replace(prototype, nodeToString, toString) ? ['buffer.toString'] : []),
    ...(replace(statics, nodeFrom, from) ? ['Buffer.from'] : []),
  ];
  return patched.length > 0 ? patched : 'because Buffer is frozen';
}

const outcome = patch();
log(
  typeof outcome === 'string'
    ? `register patched nothing, ${outcome}`
    : `register patched ${outcome.join(' and ')}, on ${standard.kernel.codec}`,
);
