// Reads a Node stream that other code may be using too.
//
// A `readable` listener holds it still, whoever pipes it, listens for `data` or calls `resume`. Every
// `read` also emits `data`, so we see the chunks that another reader pulls, and it sees ours.
import { clearTimeout, setTimeout } from 'node:timers';
import { stream } from '../base/builtins.js';
import { closedEarly } from '../base/errors.js';
import { discardBody, http2StreamOf, isServerRequest, wasReset, type NodeSource } from './http.js';
import type { Transfer } from './transfer.js';

/** A promise, if any, holds back the next chunk. */
type Take = (chunk: unknown) => Promise<unknown> | undefined;

export function isNodeSource(source: object): source is NodeSource {
  const { on, pause, readableEnded } = source as Record<string, unknown>;
  return typeof on === 'function' && typeof pause === 'function' && readableEnded !== undefined;
}

/** Node's state has no public form of either. */
interface Internals {
  /** A server drops a request's body if the answer is done before anyone has begun to read. */
  _dumped?: boolean;
  _readableState?: { ended: boolean };
}

// A chunk that we pull is lost to another reader who pulls, so that one sets the pace, as it would for
// a pipe. If it leaves chunks lying for this long, it is taken to have stopped.
const PATIENCE_MILLISECONDS = 5000;

export class HeldSource {
  /** Longer than one only while another reader pulls chunks faster than we can take them. */
  private readonly queue: unknown[] = [];
  private hasEnded = false;
  private isPulling = false;
  private hasOtherPuller = false;
  /** Set while another `readable` listener has its chance. */
  private timer: NodeJS.Timeout | undefined = undefined;
  /** Destroying an HTTP/2 stream makes it emit `end` too. */
  private endedAlive = false;
  /** Set from the stream's turn on, except while it waits. */
  private take: Take | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;
  private readonly pump = this.pumpOrFail.bind(this);
  private readonly enqueue = this.enqueueChunk.bind(this);

  constructor(
    private readonly source: NodeSource,
    private readonly transfer: Transfer,
    private readonly failAsSource: (error: unknown) => void,
  ) {
    const wasPaused = source.readableFlowing === false;
    source.on('readable', this.pump).on('data', this.enqueue);
    // Pausing an HTTP/2 request also pauses the stream under it, and reading does not undo that.
    if (wasPaused) source.resume();
    if (http2StreamOf(source) === (source as object)) {
      source.prependListener('end', () => (this.endedAlive = !source.destroyed));
    } else {
      this.endedAlive = true;
    }
    // Its listeners stay, so an error that follows ours is still heard.
    stream().finished(source, { writable: false }, (error) => this.settle(error));
    transfer.onFailure(() => this.release());
  }

  read(take: Take): Promise<void> {
    return new Promise((resolve) => {
      this.resolve = resolve;
      this.resumeWith(take);
    });
  }

  private resumeWith(take: Take): void {
    this.take = take;
    this.pump();
  }

  private enqueueChunk(chunk: unknown): void {
    this.queue.push(chunk);
    if (this.isPulling) return;
    this.hasOtherPuller = true;
    this.stopWaiting();
    this.pump();
  }

  private pumpOrFail(): void {
    const { take, queue, transfer } = this;
    if (take === undefined) return;
    this.take = undefined;
    try {
      while (!transfer.hasFailed && (queue.length > 0 || this.pull())) {
        const pending = take(queue.shift());
        if (pending) return void pending.then(() => this.resumeWith(take), transfer.fail);
      }
    } catch (error) {
      return transfer.fail(error);
    }
    if (!this.hasEnded || transfer.hasFailed) return void (this.take = take);
    this.letGo();
    this.resolve?.();
  }

  private pull(isOverdue = false): boolean {
    const { queue, source } = this;
    if (!isOverdue && !this.hasEnded && source.listenerCount('readable') > 1) {
      this.timer ??= setTimeout(
        () => this.takeOver(),
        this.hasOtherPuller ? PATIENCE_MILLISECONDS : 1,
      );
      return false;
    }
    const { length } = queue;
    this.isPulling = true;
    const chunk: unknown = source.read();
    this.isPulling = false;
    // Someone may have removed every `data` listener.
    if (chunk !== null && queue.length === length) queue.push(chunk);
    return chunk !== null;
  }

  /** Pulls what the other listeners have left. */
  private takeOver(): void {
    this.timer = undefined;
    if (this.take === undefined) return;
    if (this.source.readableLength > 0) this.hasOtherPuller = false;
    try {
      if (this.pull(true)) this.pump();
    } catch (error) {
      this.transfer.fail(error);
    }
  }

  private stopWaiting(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private letGo(): void {
    this.stopWaiting();
    this.source.off('readable', this.pump).off('data', this.enqueue);
  }

  private settle(error: NodeJS.ErrnoException | null | undefined): void {
    const { _dumped, _readableState, destroyed } = this.source as NodeSource & Internals;
    // An HTTP/2 request closes with the stream under it, though its last chunks are still to be read.
    const onlyClosed =
      error?.code === 'ERR_STREAM_PREMATURE_CLOSE' && !destroyed && _readableState?.ended;
    if (error && !onlyClosed) return this.failAsSource(error);
    if (_dumped || !this.endedAlive || wasReset(http2StreamOf(this.source))) {
      return this.failAsSource(closedEarly('source'));
    }
    this.hasEnded = true;
    this.pump();
  }

  private release(): void {
    const { source } = this;
    this.queue.length = 0;
    this.letGo();
    if (isServerRequest(source)) discardBody(source);
    else source.destroy();
  }
}
