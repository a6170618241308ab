// Wrappers for Buffer's low-level Latin-1 and Base64 conversions, which work on any Uint8Array.
// `toString` and `Buffer.from` are built on them. Calling them directly skips the handling of
// arguments in those two, and the patches that `sextet/register` puts on them.
import { Buffer } from 'node:buffer';

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, offset: number, length: number) => number;

// V8 calls these methods directly only while they are constants of this module, so they are
// exported through wrappers.
const { latin1Slice, latin1Write, base64Slice, base64urlSlice, base64Write } =
  Buffer.prototype as Record<'latin1Slice' | 'base64Slice' | 'base64urlSlice', Slice> &
    Record<'latin1Write' | 'base64Write', Write>;

/** Returns the first `length` bytes as a string, with one character for each byte. */
export function latin1Of(bytes: Uint8Array, length: number): string {
  return latin1Slice.call(bytes, 0, length);
}

/** Writes the low byte of each character to `target`, and returns the number of bytes written. */
export function writeLatin1(text: string, target: Uint8Array, offset = 0): number {
  return latin1Write.call(target, text, offset, text.length);
}

/**
 * Encodes the first `length` bytes with Buffer's encoder. `padding` also selects the alphabet,
 * because Buffer writes only the standard alphabet with padding, or the url alphabet without.
 */
export function encodeByBuffer(source: Uint8Array, length: number, padding: boolean): string {
  return padding ? base64Slice.call(source, 0, length) : base64urlSlice.call(source, 0, length);
}

/**
 * Decodes at most `size` bytes into `target` with Buffer's decoder, and returns how many it wrote.
 * That decoder reports no errors, so the caller must validate the text.
 */
export function decodeByBuffer(
  text: string,
  target: Uint8Array,
  offset: number,
  size: number,
): number {
  return base64Write.call(target, text, offset, size);
}
