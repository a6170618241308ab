// The interface that encoding/encoder.ts and decoding/incremental.ts both implement.
import type { NewBuffer } from './bytes.js';

/** An encoder or decoder that takes a message one chunk at a time. */
export interface Incremental<Chunk> {
  /** Returns the output that this chunk completes, which may be empty. */
  update(chunk: Chunk): NewBuffer;
  /** Returns the rest of the output, and resets for the next message. */
  final(): NewBuffer;
}
