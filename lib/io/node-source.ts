// Reads a Node stream that other code may be using too.
//
// A `readable` listener holds it still, whoever pipes it, listens for `data` or calls `resume`. Every
// `read` also emits `data`, so we see the chunks that another reader pulls, and it sees ours. Pulling
// costs half as much again as flowing, so a stream flows until something calls for holding it.
import { clearTimeout, setTimeout } from 'node:timers';
import { closedEarly } from '../base/errors.js';
import { whenDone } from './done.js';
import { discardBody, http2StreamOf, isServerRequest, wasReset, type NodeSource } from './http.js';
import type { Transfer } from './transfer.js';

/** A promise, if any, holds back the next chunk. */
type Take = (chunk: unknown) => Promise<unknown> | undefined;

/** Node's state has no public form of either. */
interface Internals {
  /** A server drops a request's body if the answer is done before anyone has begun to read. */
  _dumped?: boolean;
  _readableState?: { ended: boolean };
}

// A chunk that we pull is lost to another reader who pulls, so that one sets the pace, as it would for
// a pipe. If it leaves chunks lying for this long, it is taken to have stopped.
const PATIENCE_MILLISECONDS = 5000;

export function isNodeSource(source: object): source is NodeSource {
  const { on, pause, readableEnded } = source as Record<string, unknown>;
  return typeof on === 'function' && typeof pause === 'function' && readableEnded !== undefined;
}

export class SharedSource {
  /** Longer than one only while another reader pulls chunks faster than we can take them. */
  private readonly queue: unknown[] = [];
  private isHeld = false;
  private isPulling = false;
  private hasOtherPuller: boolean;
  /** Whether the other listeners have just had their chance. */
  private isOverdue = false;
  private hasEnded = false;
  /** Destroying an HTTP/2 stream makes it emit `end` too. */
  private endIsTrue = true;
  /** Set while another `readable` listener has its chance. */
  private timer: NodeJS.Timeout | undefined = undefined;
  /** Set from the stream's turn on, except while it waits. */
  private take: Take | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;

  private readonly onReadable = this.pump.bind(this);
  private readonly onData = this.enqueue.bind(this);
  private readonly onMeddling = this.holdIfStopped.bind(this);

  /** `isNext` says that `read` will be called in this same tick. */
  constructor(
    private readonly source: NodeSource,
    private readonly transfer: Transfer,
    private readonly failAsSource: (error: unknown) => void,
    isNext: boolean,
  ) {
    this.hasOtherPuller = source.readableDidRead;
    const isStopped = source.readableFlowing === false;
    if (isStopped || !isNext) this.hold();
    source.on('data', this.onData);
    // Pausing an HTTP/2 request also pauses the stream under it, and reading does not undo that.
    if (isStopped) source.resume();
    if (http2StreamOf(source) === (source as object)) {
      this.endIsTrue = false;
      source.prependListener('end', () => (this.endIsTrue = !source.destroyed));
    }
    whenDone(source, 'end', this.settle.bind(this));
    if (!this.isHeld) source.on('pause', this.onMeddling).on('newListener', this.onMeddling);
    transfer.onFailure(this.release.bind(this));
  }

  read(take: Take): Promise<void> {
    return new Promise((resolve) => {
      this.resolve = resolve;
      this.resumeWith(take);
    });
  }

  private hold(): void {
    if (this.isHeld) return;
    this.isHeld = true;
    this.source.on('readable', this.onReadable);
  }

  /** For a `pause`, and for a new listener of the given event. */
  private holdIfStopped(event = 'pause'): void {
    if (this.isHeld || this.hasEnded || (event !== 'pause' && event !== 'readable')) return;
    this.hold();
    if (event === 'pause') this.source.resume();
  }

  private resumeWith(take: Take): void {
    this.take = take;
    this.pump();
  }

  private enqueue(chunk: unknown): void {
    this.queue.push(chunk);
    if (this.isPulling) return;
    this.hasOtherPuller = this.isHeld;
    this.stopWaiting();
    this.pump();
  }

  private pump(): void {
    const { take, queue, transfer } = this;
    if (take === undefined) return;
    this.take = undefined;
    try {
      while (!transfer.hasFailed && (queue.length > 0 || this.pullIfOurs())) {
        const pending = take(queue.shift());
        if (pending === undefined) continue;
        this.hold();
        return void pending.then(() => this.resumeWith(take), transfer.fail);
      }
    } catch (error) {
      return transfer.fail(error);
    }
    if (!this.hasEnded || transfer.hasFailed) return void (this.take = take);
    this.stopWaiting();
    this.resolve?.();
  }

  private pullIfOurs(): boolean {
    if (this.hasEnded) return this.source.readableLength > 0 && this.pull();
    if (!this.isHeld) return false;
    if (this.isOverdue || this.source.listenerCount('readable') <= 1) return this.pull();
    const patience = this.hasOtherPuller ? PATIENCE_MILLISECONDS : 1;
    this.timer ??= setTimeout(() => this.takeOver(), patience);
    return false;
  }

  private pull(): boolean {
    const { queue } = this;
    const { length } = queue;
    this.isPulling = true;
    const chunk: unknown = this.source.read();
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
    this.isOverdue = true;
    this.pump();
    this.isOverdue = false;
  }

  private stopWaiting(): void {
    if (this.timer !== undefined) clearTimeout(this.timer);
    this.timer = undefined;
  }

  private settle(error?: NodeJS.ErrnoException | null): void {
    const { _dumped, _readableState, destroyed } = this.source as NodeSource & Internals;
    // An HTTP/2 request closes with the stream under it, though its last chunks are still to be read.
    const onlyClosed =
      error?.code === 'ERR_STREAM_PREMATURE_CLOSE' && !destroyed && _readableState?.ended;
    if (error && !onlyClosed) return this.failAsSource(error);
    if (_dumped || !this.endIsTrue || wasReset(http2StreamOf(this.source))) {
      return this.failAsSource(closedEarly('source'));
    }
    this.hasEnded = true;
    this.pump();
  }

  private release(): void {
    const { source } = this;
    this.queue.length = 0;
    this.hasEnded = true;
    this.stopWaiting();
    source.off('data', this.onData);
    if (isServerRequest(source)) discardBody(source);
    else source.destroy();
  }
}
