// The interface that encoding/encoder.ts and decoding/incremental.ts both implement.
import type { NewBuffer } from './bytes.js';

/**
 * An encoder or decoder that takes its input one chunk at a time. `createEncoder` and
 * `createDecoder` make one.
 */
export interface Incremental<Chunk> {
  /**
   * Takes the next chunk of input.
   * @returns The output that this chunk completes, which may be empty.
   * @throws A `TypeError` for a chunk that is neither bytes nor a string. A decoder throws a
   * `Base64Error` for bad text, and then again from each call, up to and including `final`.
   */
  update(chunk: Chunk): NewBuffer;
  /**
   * Ends the input, and resets for the next.
   * @returns The rest of the output.
   * @throws A `Base64Error`, from a decoder whose text was bad or ends badly.
   */
  final(): NewBuffer;
}
