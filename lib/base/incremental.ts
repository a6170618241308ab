import type { NewBuffer } from './bytes.js';

export interface Incremental<Chunk> {
  /** Returns the output that this chunk completes, which may be empty. */
  update(chunk: Chunk): NewBuffer;
  /** Returns the rest of the output, and resets for the next message. */
  final(): NewBuffer;
}
