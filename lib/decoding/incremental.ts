// Decodes a message that arrives in chunks, for the `createDecoder` method and the decoding
// streams.
import { lengthOfText, readText, type NewBuffer } from '../base/bytes.js';
import type { Incremental } from '../base/incremental.js';
import type { Format } from '../format/format.js';
import { resultOf } from './decode.js';
import { Decoder } from './decoder.js';

/** Gives `decoder` a new Buffer with room for that many more characters, within `maxBytes`. */
function newTarget(format: Format, decoder: Decoder, characters: number): NewBuffer {
  const size = Math.min(decoder.mostBytesFrom(characters), format.rules.maxBytes - decoder.total);
  const target = format.kernel.allocate(size);
  decoder.setTarget(target, size, true);
  return target;
}

/**
 * Returns a decoder whose `update` and `final` each return a new Buffer. After invalid text, every
 * call throws the same error again, up to and including `final`, which resets the decoder.
 */
export function createDecoder(format: Format): Incremental<unknown> {
  let decoder = new Decoder(format);
  return {
    update(chunk): NewBuffer {
      const text = readText(chunk);
      const length = lengthOfText(text);
      const target = newTarget(format, decoder, length);
      decoder.write(text, 0, length);
      return resultOf(decoder, target);
    },
    final(): NewBuffer {
      const finishing = decoder;
      decoder = new Decoder(format);
      const target = newTarget(format, finishing, 0);
      finishing.finish();
      return resultOf(finishing, target);
    },
  };
}
