// Implements the `decodeText` method: decodes Base64, and then reads the bytes as a string in a
// charset such as UTF-8.
import { constants } from 'node:buffer';
import { TextDecoder } from 'node:util';
import type { Characters } from '../base/bytes.js';
import { stringTooLong, wrongType } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import type { Format } from '../format/format.js';
import { decode } from './canonical.js';

/**
 * TextDecoder options that lose nothing. Malformed bytes throw, and a leading byte-order mark is
 * kept, so that every string survives a round trip.
 */
export const LOSSLESS_DECODER_OPTIONS = { fatal: true, ignoreBOM: true };

// Only UTF-8 has a shared TextDecoder. Other charsets are decoded by streaming calls, which keep
// state in the decoder.
const utf8 = lazy(() => new TextDecoder('utf-8', LOSSLESS_DECODER_OPTIONS));

/** A streaming TextDecoder is given this many bytes at a time. */
const BYTES_PER_STRING = 1 << 24;

/** Returns the string that `text` encodes. `encoding` is a label that TextDecoder knows. */
export function decodeText(format: Format, text: Characters, encoding: unknown): string {
  if (typeof encoding !== 'string') throw wrongType('encoding', 'a string', encoding);
  const decoder =
    encoding === 'utf-8' ? utf8() : new TextDecoder(encoding, LOSSLESS_DECODER_OPTIONS);
  const bytes = decode(format, text);
  if (decoder.encoding === 'utf-8' && bytes.length <= constants.MAX_STRING_LENGTH) {
    return decoder.decode(bytes);
  }
  // Decoding in pieces shows when the string gets too long. Streaming also avoids a shortcut in
  // some versions of Node that reads windows-1252 as ISO-8859-1.
  const streaming = new TextDecoder(encoding, LOSSLESS_DECODER_OPTIONS);
  let result = '';
  for (let start = 0; start < bytes.length; start += BYTES_PER_STRING) {
    const piece = streaming.decode(bytes.subarray(start, start + BYTES_PER_STRING), {
      stream: true,
    });
    if (result.length + piece.length > constants.MAX_STRING_LENGTH) {
      throw stringTooLong('decode or a stream (createDecodeStream)');
    }
    result += piece;
  }
  return result + streaming.decode();
}
