// Finds whether the Buffer that a framework's reader has gathered a request's body in is its own
// copy. Only then may the adapters empty or free it. A reader may hand over a body's single chunk as
// it came, as raw-body 4 does, and that chunk may belong to a mock, or be kept by other middleware.
import type { IncomingMessage } from 'node:http';

/** Watches the chunks of one request. Create it before the reader starts, and `stop` it afterwards. */
export class ChunkWatcher {
  /** The memory of the last chunk that held any bytes. A reader must copy to join several. */
  private lastMemory: ArrayBufferLike | undefined = undefined;
  private readonly listener = this.note.bind(this);

  constructor(private readonly request: IncomingMessage) {
    // Unlike `on`, this does not start the stream's flow, so a body that is skipped stays unread.
    request.prependListener?.('data', this.listener);
  }

  /** Whether `body`, which was made from the request's chunks, is known to be none of them. */
  isCopy(body: Buffer): boolean {
    return this.lastMemory !== undefined && body.buffer !== this.lastMemory;
  }

  stop(): void {
    this.request.removeListener?.('data', this.listener);
  }

  private note(chunk: Buffer): void {
    if (chunk.length > 0) this.lastMemory = chunk.buffer;
  }
}
