// Writes chunks of output to a Node-style stream from any library, or to an HTTP message, with
// backpressure as `pipe` applies it. open.ts chooses this outlet (see outlet.ts) for such streams.
//
// Chunks come from a pool and hold bytes of earlier output, so other code must never keep one.
// Node's own sockets, files and HTTP/1 messages have finished with a chunk when its write calls
// back, so they are lent the chunk itself. Every other destination is given a copy.
import { exchangeForCopy, giveBackChunk, type FilledChunk } from '../../memory/chunks.js';
import { setContentHeaders, takesBody, takesHeaders, type NodeDestination } from '../http.js';
import { isFinishedAtCallback, whyMayKeepChunks } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { Ending } from './ending.js';

/**
 * The `Outlet` for a Node-style stream. Failures go to `transfer`, which rejects the user's call of
 * a function such as `writeJson`.
 */
export class NodeOutlet {
  readonly takesBody: boolean;
  readonly takesLength: boolean;
  /** Watches the destination for failure, and ends it. */
  private readonly ending: Ending;
  /** Ends the wait that follows the latest copy. Undefined until a copy has been written. */
  private onDrain: (() => void) | undefined = undefined;
  /** Under `end: false`, this resolves once the latest write has called back. */
  private lastWrite: Promise<void> | undefined = undefined;

  constructor(
    private readonly destination: NodeDestination,
    private readonly transfer: Transfer,
    private readonly ends: boolean,
  ) {
    this.takesBody = takesBody(destination);
    this.takesLength = takesHeaders(destination);
    this.ending = new Ending(destination, transfer, ends);
    if (!ends) transfer.onFailure(() => void this.leave());
    // A corked stream would hold our writes back, and we would wait for their callbacks for ever.
    for (let corks = destination.writableCorked; corks > 0; corks--) destination.uncork();
  }

  setContentHeaders(length: number | undefined, type: string | undefined): void {
    setContentHeaders(this.destination, length, type);
  }

  /** Takes over `chunk` and writes its first `length` bytes. Resolves when more may be sent. */
  send(chunk: Buffer, length: number): Promise<unknown> | undefined {
    if (!this.takesBody) return void giveBackChunk(chunk);
    return new Promise<void>((resolve) => {
      this.ending.check();
      this.transfer.throwIfFailed();
      if (this.mayLend()) this.writeLentChunk(chunk, length, resolve);
      else this.writeCopy(exchangeForCopy(chunk, length), resolve);
    });
  }

  /** Writes the last chunk, if any, and ends the destination. Resolves once all has gone out. */
  end(last?: FilledChunk): Promise<unknown> {
    if (!this.ends) return Promise.resolve(last && this.send(...last)).then(() => this.leave());
    // Node's own streams get the last chunk and the end in one tick, so that both go out together.
    // Any other stream is ended only once it has accepted the last chunk.
    if (last && this.mayLend()) this.writeLentChunk(...last);
    else if (last) return Promise.resolve(this.send(...last)).then(() => this.ending.end());
    return this.ending.end();
  }

  /** Leaves the destination open, once no write of ours is left that could make it emit an error. */
  private async leave(): Promise<void> {
    if (this.lastWrite) await this.lastWrite;
    // streamx has this in place of callbacks.
    const { drained } = Object(this.destination.constructor) as {
      drained?: (stream: object) => Promise<boolean>;
    };
    if (typeof drained === 'function') await drained(this.destination);
    this.ending.leave();
  }

  /**
   * Returns the callback for a write, which calls `onWritten` unless the call has failed. A `write` that has
   * no parameter for a callback, or that middleware has replaced, may never call back, and is not waited for.
   */
  private callbackFor(onWritten: () => void): (error?: Error | null) => void {
    let resolve: (() => void) | undefined;
    const { destination } = this;
    if (!this.ends && destination.write.length >= 3 && !Object.hasOwn(destination, 'write'))
      this.lastWrite = new Promise((resolveWrite) => (resolve = resolveWrite));
    return (error) => {
      if (this.ending.check(error)) onWritten();
      resolve?.();
    };
  }

  /** Whether the destination may have the pooled chunk itself. The debug log notes the answer. */
  private mayLend(): boolean {
    const whyNot = whyMayKeepChunks(this.destination);
    this.transfer.line?.inMemory(whyNot);
    return whyNot === undefined;
  }

  /** Writes the pooled chunk itself, and returns it to the pool when the write calls back. */
  private writeLentChunk(chunk: Buffer, length: number, onReady?: () => void): void {
    const callback = this.callbackFor(() => {
      // Check again: if the write was buffered, it may since have gone through a method that other
      // code replaced, and that code may have kept the chunk.
      if (isFinishedAtCallback(this.destination)) giveBackChunk(chunk);
      onReady?.();
    });
    this.destination.write(chunk.subarray(0, length), callback);
  }

  /** Writes a copy that the destination may keep, and calls `onReady` when it has room for more. */
  private writeCopy(copy: Buffer, onReady: () => void): void {
    const { destination, ending } = this;
    // Over HTTP/2 we wait for each write's callback, because once the stream has been ended, a
    // client that gave up looks like one that received everything. The exception is a `write` that
    // middleware has replaced, which may never call back.
    const mustAwaitCallback = ending.http2 !== undefined && !Object.hasOwn(destination, 'write');
    // On an HTTP message, either the callback or `drain` ends the wait, because a client's request
    // emits no `drain` once it has been answered. On other streams, a callback may not mean that
    // there is room, so only `drain` counts.
    const callbackMeansReady = mustAwaitCallback || 'setHeader' in destination;
    // One `drain` listener serves every wait.
    if (this.onDrain === undefined && !mustAwaitCallback)
      ending.listen(destination, 'drain', () => this.onDrain?.());
    this.onDrain = onReady;
    const callback = this.callbackFor(() => callbackMeansReady && onReady());
    const hasRoom = destination.write(copy, undefined!, callback);
    if (hasRoom !== false && !mustAwaitCallback) onReady();
  }
}
