// Writes chunks of output to a FileHandle, from its current position. The sender goes on while a write
// is in libuv's thread pool, and the chunks that it makes meanwhile go out together in the next one.
import { exchangeForCopy, giveBackOrFree, type FilledChunk } from '../../memory/chunks.js';
import { whyFileMayKeepChunks } from '../../memory/reuse.js';
import type { WritableFile } from '../files/output.js';
import { waitBriefly, whenReady } from '../files/waiting.js';
import type { Transfer } from '../transfer.js';
import type { Outlet } from './outlet.js';

/** The most chunks that may wait for one file, and for all files, before a sender has to wait too. */
const MOST_CHUNKS_FOR_ONE = 10;
const MOST_CHUNKS_FOR_ALL = 15;

let chunksForAll = 0;

/** Returns what is left of `buffers` once `count` bytes of them have been written. */
function restOf(buffers: Buffer[], count: number): Buffer[] {
  let first = 0;
  while (first < buffers.length && count >= buffers[first].length) count -= buffers[first++].length;
  return buffers.slice(first).map((buffer, at) => (at === 0 ? buffer.subarray(count) : buffer));
}

/** The `Outlet` for a FileHandle. If `closes` is set, the file is closed at the end, or on failure. */
export class FileOutlet implements Outlet {
  readonly takesBody = true;
  readonly takesLength = false;
  /** The number of bytes that have been written. */
  total = 0;
  /** The chunks that are being written, and after them those that wait. */
  private readonly chunks: FilledChunk[] = [];
  /** Resolves once there are no more chunks. It is undefined while there are none. */
  private writing: Promise<void> | undefined = undefined;

  constructor(
    private readonly file: WritableFile,
    private readonly transfer: Transfer,
    private readonly closes: boolean,
  ) {
    if (closes) transfer.onFailure(() => void file.close().catch(() => undefined));
  }

  setContentHeaders(): void {}

  send(...filled: FilledChunk): Promise<void> | undefined {
    this.transfer.throwIfFailed();
    const hasRoom = this.chunks.push(filled) < MOST_CHUNKS_FOR_ONE;
    const isCrowded = ++chunksForAll >= MOST_CHUNKS_FOR_ALL;
    this.writing ??= this.writeAll();
    return hasRoom && !isCrowded ? undefined : this.writing;
  }

  async end(last?: FilledChunk): Promise<void> {
    if (last) void this.send(...last);
    await this.writing;
    this.transfer.throwIfFailed();
    if (this.closes) await this.file.close();
  }

  /** Lets the write in progress end, so that it cannot land after one that the caller goes on to make. */
  whenIdle(): Promise<void> {
    return this.writing ? waitBriefly(this.writing) : Promise.resolve();
  }

  private async writeAll(): Promise<void> {
    const { chunks, transfer } = this;
    try {
      while (chunks.length > 0) {
        const count = chunks.length;
        await this.write(chunks.slice());
        chunks.splice(0, count);
        chunksForAll -= count;
      }
    } catch (error) {
      chunksForAll -= chunks.splice(0).length;
      transfer.fail(error);
    }
    this.writing = undefined;
  }

  /** Writes every byte of `batch`, though a pipe or a full disk may take only a part at a time. */
  private async write(batch: FilledChunk[]): Promise<void> {
    const { file, transfer } = this;
    const stopper = (): void => transfer.throwIfFailed();
    const whyNotLent = whyFileMayKeepChunks(file);
    transfer.line?.inMemory(whyNotLent);
    let rest = batch.map(([chunk, length]) =>
      whyNotLent ? exchangeForCopy(chunk, length) : chunk.subarray(0, length),
    );
    while (rest.length > 0) {
      stopper();
      const { bytesWritten } = await whenReady(() => file.writev(rest), 'EAGAIN', stopper);
      this.total += bytesWritten;
      rest = restOf(rest, bytesWritten);
    }
    if (!whyNotLent && !whyFileMayKeepChunks(file)) giveBackOrFree(batch.map(([chunk]) => chunk));
  }
}
