// The engine's own `Uint8Array.prototype.toBase64`, which Node has from version 25. It writes straight
// into a string on the heap, which Node-API gives an addon no way to do.
import { ALPHABETS } from '../base/alphabets.js';
import { IS_NODE } from '../base/runtime.js';

type ToBase64 = (this: Uint8Array, options?: object) => string;

/**
 * Whether `method` is the engine's. A polyfill would be slower, and ours would call us back. core-js
 * makes its own print as native code, but cannot take away the `prototype` that no built-in method has.
 */
function isNative(method: unknown): boolean {
  return (
    typeof method === 'function' &&
    Function.prototype.toString.call(method) === 'function toBase64() { [native code] }' &&
    !Object.hasOwn(method, 'prototype')
  );
}

const found = (Uint8Array.prototype as { toBase64?: unknown }).toBase64;

/** Whether the engine has `toBase64`, and so `Uint8Array.fromBase64` too. */
export const HAS_NATIVE_TO_BASE64 = isNative(found);

// On other runtimes it has not been measured against our codecs.
const nativeToBase64 = IS_NODE && HAS_NATIVE_TO_BASE64 ? (found as ToBase64) : undefined;

/** Returns a function that encodes by the engine, or undefined if the engine cannot write this format. */
export function encoderByEngine(
  alphabet: string,
  padding: boolean,
): ((source: Uint8Array) => string) | undefined {
  const isUrl = alphabet === ALPHABETS.url;
  if (nativeToBase64 === undefined || !(isUrl || alphabet === ALPHABETS.standard)) return undefined;
  // Reading options takes the engine as long as encoding a short input does.
  const options =
    isUrl || !padding
      ? { alphabet: isUrl ? 'base64url' : 'base64', omitPadding: !padding }
      : undefined;
  return (source) => nativeToBase64.call(source, options);
}
