// Reads decoded bytes as characters of a charset.
import { constants } from 'node:buffer';
import { TextDecoder } from 'node:util';
import type { Characters } from '../base/bytes.js';
import { stringTooLong, wrongType } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import type { Format } from '../format/format.js';
import { decode } from './canonical.js';

// A leading byte-order mark is kept, so that every string survives the round trip.
export const EXACT = { fatal: true, ignoreBOM: true };

// Streaming calls below keep state, so only UTF-8 has a shared decoder.
const utf8 = lazy(() => new TextDecoder('utf-8', EXACT));

const PIECE = 1 << 24;

export function decodeText(format: Format, text: Characters, encoding: unknown): string {
  if (typeof encoding !== 'string') throw wrongType('encoding', 'a string', encoding);
  const decoder = encoding === 'utf-8' ? utf8() : new TextDecoder(encoding, EXACT);
  const bytes = decode(format, text);
  if (decoder.encoding === 'utf-8' && bytes.length <= constants.MAX_STRING_LENGTH) {
    return decoder.decode(bytes);
  }
  // In pieces, to learn when the string gets too long. Streaming also avoids a shortcut in some
  // Node versions that reads windows-1252 as ISO-8859-1.
  const streaming = new TextDecoder(encoding, EXACT);
  let result = '';
  for (let start = 0; start < bytes.length; start += PIECE) {
    const piece = streaming.decode(bytes.subarray(start, start + PIECE), { stream: true });
    if (result.length + piece.length > constants.MAX_STRING_LENGTH) {
      throw stringTooLong('decode or a stream (createDecodeStream)');
    }
    result += piece;
  }
  return result + streaming.decode();
}
