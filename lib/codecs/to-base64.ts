// Detects V8's own `Uint8Array.prototype.toBase64`, which Node has from version 25, and wraps it
// for shortcuts.ts. That method writes straight into a string on the V8 heap, which Node-API gives
// an addon no way to do. encoding/encode.ts decides when it is called.
import { ALPHABETS } from '../base/alphabets.js';
import { IS_NODE } from '../base/runtime.js';

type ToBase64 = (this: Uint8Array, options?: object) => string;

/**
 * Whether `method` is the built-in `toBase64`. A polyfill would be slower, and sextet's own would
 * call back into this library. core-js makes its polyfill print as native code, but cannot remove
 * its `prototype` property, which no built-in method has.
 */
function isNative(method: unknown): boolean {
  return (
    typeof method === 'function' &&
    Function.prototype.toString.call(method) === 'function toBase64() { [native code] }' &&
    !Object.hasOwn(method, 'prototype')
  );
}

const found = (Uint8Array.prototype as { toBase64?: unknown }).toBase64;

/** Whether the runtime has a built-in `toBase64`, and so `Uint8Array.fromBase64` too. */
export const HAS_NATIVE_TO_BASE64 = isNative(found);

/** Whether `encode` uses it. It does only on Node, as it has not been measured against the codecs elsewhere. */
export const USES_TO_BASE64 = IS_NODE && HAS_NATIVE_TO_BASE64;

const nativeToBase64 = USES_TO_BASE64 ? (found as ToBase64) : undefined;

/**
 * Returns a function that encodes with `toBase64`, or undefined if that method is not to be used on
 * this runtime, or the alphabet is neither the standard nor the url one.
 */
export function toBase64EncoderFor(
  alphabet: string,
  padding: boolean,
): ((source: Uint8Array) => string) | undefined {
  const isUrl = alphabet === ALPHABETS.url;
  if (nativeToBase64 === undefined || !(isUrl || alphabet === ALPHABETS.standard)) return undefined;
  // The default options are left out, because V8 takes as long to read an options object as to
  // encode a short input.
  const options =
    isUrl || !padding
      ? { alphabet: isUrl ? 'base64url' : 'base64', omitPadding: !padding }
      : undefined;
  return (source) => nativeToBase64.call(source, options);
}
