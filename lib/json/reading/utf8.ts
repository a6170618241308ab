// Turns the UTF-8 bytes of a JSON body into strings, and finds where they are malformed. Several
// steps of reading share these two functions.
import { stringTooLong } from '../../base/errors.js';
import { blameSender } from './faults.js';

/**
 * Decodes UTF-8, with U+FFFD for malformed bytes. If the result would be longer than a string can
 * be, it throws an error that blames the sender and suggests the `bytes` option.
 */
export function stringOf(utf8: Buffer, start = 0, end = utf8.length): string {
  try {
    return utf8.toString(undefined, start, end);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STRING_TOO_LONG') throw error;
    throw blameSender(stringTooLong('`bytes` for the large fields'));
  }
}

/**
 * Returns the index in `text`, which was decoded from `utf8`, of the first U+FFFD that stands for
 * malformed bytes, or -1. A U+FFFD that `utf8` really encodes does not count. The check costs
 * nothing for Latin-1 text, which V8 knows cannot hold that character.
 */
export function firstMalformed(text: string, utf8: Buffer): number {
  if (!text.includes('\ufffd')) return -1;
  for (let index = 0, at = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isInBytes = utf8[at] === 0xef && utf8[at + 1] === 0xbf && utf8[at + 2] === 0xbd;
    if (unit === 0xfffd && !isInBytes) return index;
    // Advance by the character's size in UTF-8. Each half of a surrogate pair counts two bytes.
    at += unit < 0x80 ? 1 : unit < 0x800 || (unit & 0xf800) === 0xd800 ? 2 : 3;
  }
  return -1;
}
