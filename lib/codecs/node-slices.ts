// Buffer's own conversions, which work on any Uint8Array. They are what `toString` and `from` call,
// so using them skips the argument handling, and anything that `sextet/register` has patched.
import { Buffer } from 'node:buffer';

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, offset: number, length: number) => number;

// V8 calls these directly only while they are constants of this module, so none is exported as it is.
const { latin1Slice, latin1Write, base64Slice, base64urlSlice, base64Write } =
  Buffer.prototype as Record<'latin1Slice' | 'base64Slice' | 'base64urlSlice', Slice> &
    Record<'latin1Write' | 'base64Write', Write>;

export function latin1Of(bytes: Uint8Array, length: number): string {
  return latin1Slice.call(bytes, 0, length);
}

export function writeLatin1(text: string, target: Uint8Array, offset = 0): number {
  return latin1Write.call(target, text, offset, text.length);
}

/** Buffer pads the standard alphabet, and not the url one. */
export function encodeByBuffer(source: Uint8Array, length: number, padding: boolean): string {
  return padding ? base64Slice.call(source, 0, length) : base64urlSlice.call(source, 0, length);
}

export function decodeByBuffer(
  text: string,
  target: Uint8Array,
  offset: number,
  size: number,
): number {
  return base64Write.call(target, text, offset, size);
}
