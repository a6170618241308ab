// Makes strings of UTF-8, and finds where it is malformed.
import { stringTooLong } from '../../base/errors.js';
import { blameSender } from './faults.js';

export function stringOf(utf8: Buffer, start = 0, end = utf8.length): string {
  try {
    return utf8.toString(undefined, start, end);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STRING_TOO_LONG') throw error;
    throw blameSender(stringTooLong('`bytes` for the large fields'));
  }
}

/** Where `text` first has a U+FFFD that `utf8` does not, or -1. It costs nothing for Latin-1 text. */
export function firstMalformed(text: string, utf8: Buffer): number {
  if (!text.includes('\ufffd')) return -1;
  for (let index = 0, at = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isWritten = utf8[at] === 0xef && utf8[at + 1] === 0xbf && utf8[at + 2] === 0xbd;
    if (unit === 0xfffd && !isWritten) return index;
    // Each half of a surrogate pair stands for two of its four bytes.
    at += unit < 0x80 ? 1 : unit < 0x800 || (unit & 0xf800) === 0xd800 ? 2 : 3;
  }
  return -1;
}
