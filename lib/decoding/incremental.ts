// Decoding a message that arrives in chunks.
import { lengthOfText, readText, type NewBuffer } from '../base/bytes.js';
import type { Incremental } from '../base/incremental.js';
import type { Format } from '../format/format.js';
import { resultOf } from './decode.js';
import { Decoder } from './decoder.js';

function newTarget(format: Format, decoder: Decoder, characters: number): NewBuffer {
  const size = Math.min(decoder.mostBytesFrom(characters), format.rules.maxBytes - decoder.total);
  const target = format.kernel.allocate(size);
  decoder.setTarget(target, size, true);
  return target;
}

/** After an error every call throws it again, up to and including `final`. */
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
