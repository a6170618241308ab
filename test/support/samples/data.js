import { createCipheriv } from 'node:crypto';
import { Base64Error } from 'sextet';

/** The same bytes on every run. */
export function seededBytes(size, seed = 0) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  return cipher.update(Buffer.alloc(size));
}

/** Cuts at the given places, in any order. Repeated places give empty chunks. */
export function cut(input, places) {
  const sorted = [0, ...places.map((place) => place % (input.length + 1)), input.length].sort(
    (a, b) => a - b,
  );
  return sorted.slice(1).map((end, index) => input.slice(sorted[index], end));
}

export function describeError(error) {
  if (!(error instanceof Base64Error)) throw error;
  return { code: error.code, offset: error.offset, message: error.message };
}

/** `{ hex }` for bytes, or `{ code, offset, message }` for a Base64Error. */
export function outcomeOf(decode) {
  try {
    return { hex: Buffer.from(decode()).toString('hex') };
  } catch (error) {
    return describeError(error);
  }
}

export function detach(buffer) {
  structuredClone(buffer, { transfer: [buffer] });
}
