// Implements the `decodeAsync` method, which feeds the text to a Decoder in slices, and lets the
// event loop run between them.
import { lengthOfText, type Characters, type NewBuffer } from '../base/bytes.js';
import type { Format } from '../format/format.js';
import { forEachSlice } from '../base/slices.js';
import { mostBytesIn, resultOf } from './decode.js';
import { Decoder } from './decoder.js';

/** Gives `decoder` the whole message `text[0, length)`, and rejects if it is invalid. */
export async function decodeInSlices(
  decoder: Decoder,
  text: Characters,
  length: number,
  signal: AbortSignal | undefined,
): Promise<Decoder> {
  await forEachSlice(text, length, 4, signal, (start, end) => {
    decoder.write(text, start, end);
    if (end === length) decoder.finish();
    decoder.throwIfFaulty();
  });
  return decoder;
}

/** Decodes a whole message into a new Buffer. `signal` is checked before each slice. */
export async function decodeAsync(
  format: Format,
  text: Characters,
  signal: AbortSignal | undefined,
): Promise<NewBuffer> {
  const length = lengthOfText(text);
  const run = (decoder: Decoder): Promise<Decoder> => decodeInSlices(decoder, text, length, signal);

  let size = mostBytesIn(text, length);
  // Text that may exceed `maxBytes` is first counted by a Decoder with no target, so that oversized
  // text is refused before anything is allocated.
  if (size > format.rules.maxBytes) size = (await run(new Decoder(format))).total;
  const target = format.kernel.allocate(size);
  const decoder = new Decoder(format);
  decoder.setTarget(target, size, true);
  return resultOf(await run(decoder), target);
}
