// Writes to a stream from any library, or to an HTTP message, as `pipe` does.
import { exchangeForCopy, giveBackChunk, type Filled } from '../../memory/chunks.js';
import { announce, takesBody, type NodeDestination } from '../http.js';
import { isFinishedAtCallback, whyMayKeepChunks } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { Ending } from './ending.js';

export class NodeOutlet {
  readonly takesBody: boolean;
  private readonly ending: Ending;
  /** Ends the wait after the latest copy. */
  private wake: (() => void) | undefined = undefined;

  constructor(
    private readonly destination: NodeDestination,
    private readonly transfer: Transfer,
  ) {
    this.takesBody = takesBody(destination);
    this.ending = new Ending(destination, transfer);
    for (let corks = destination.writableCorked; corks > 0; corks--) destination.uncork();
  }

  announce(length: number | undefined, type: string | undefined): void {
    announce(this.destination, length, type);
  }

  send(chunk: Buffer, length: number): Promise<unknown> | undefined {
    if (!this.takesBody) return void giveBackChunk(chunk);
    return new Promise<void>((resolve) => {
      this.ending.check();
      this.transfer.throwIfFailed();
      if (this.mayLend()) this.lend(chunk, length, resolve);
      else this.give(exchangeForCopy(chunk, length), resolve);
    });
  }

  end(last?: Filled): Promise<unknown> {
    // Where it is safe, in one tick, so that the last chunk and the end go out together.
    if (last && this.mayLend()) this.lend(...last);
    else if (last) return Promise.resolve(this.send(...last)).then(() => this.ending.end());
    return this.ending.end();
  }

  private mayLend(): boolean {
    const whyNot = whyMayKeepChunks(this.destination);
    this.transfer.line?.inMemory(whyNot);
    return whyNot === undefined;
  }

  private lend(chunk: Buffer, length: number, goOn?: () => void): void {
    this.destination.write(chunk.subarray(0, length), (error) => {
      if (!this.ending.check(error)) return;
      // Asked again, because a buffered write may since have gone through other code.
      if (isFinishedAtCallback(this.destination)) giveBackChunk(chunk);
      goOn?.();
    });
  }

  private give(copy: Buffer, goOn: () => void): void {
    const { destination, ending } = this;
    // Once an HTTP/2 stream is ended, a client that gave up looks like one that has it all.
    const mustConfirm = ending.http2 !== undefined && !Object.hasOwn(destination, 'write');
    // A request that was answered emits no `drain`. Elsewhere a callback may not mean room.
    const heedsCallback = mustConfirm || 'setHeader' in destination;
    // One listener for all waits: `compression` moves it to another stream, where `off` misses it.
    if (this.wake === undefined && !mustConfirm) destination.on('drain', () => this.wake?.());
    this.wake = goOn;
    const hasRoom = destination.write(copy, undefined!, (error) => {
      if (ending.check(error) && heedsCallback) goOn();
    });
    if (hasRoom !== false && !mustConfirm) goOn();
  }
}
