// Moves a Node-style stream along by calling `read` ("pulling"), where letting it flow would not be
// reliable because other code uses it too. shared.ts and discard.ts use this. `read` also emits
// each chunk as a `data` event, so every `data` listener still gets every chunk.
//
// While one of Node's streams has a `readable` listener, it stays still even if other code pipes it
// or calls `resume`, and it moves when pulled even if other code calls `pause`. That gives us
// control of its pace. Pulling costs about 50% more than flowing, so it is used only when needed.
import { callAfter, nextTurn } from '../../base/timers.js';
import type { NodeSource } from '../http.js';
import { Subscription } from '../subscription.js';

/**
 * How long to wait for another reader that also pulls. A chunk that we pull is lost to that reader,
 * whereas we see its chunks as `data` events. So we let it set the pace, as it would for a pipe. If
 * it leaves a chunk unread for this long, we take it to have stopped, and pull the chunk ourselves.
 */
const READER_TIMEOUT_MILLISECONDS = 5000;

/** The code that a `Puller` pulls for. It gets most chunks through its own `data` listener. */
export interface ChunkReceiver {
  /** Whether to go on pulling. Call `pull` when this turns true again. */
  readonly wantsMore: boolean;
  /** Takes a chunk that `read` returned with no `data` event, as happens on a closed stream. */
  receive(chunk: unknown): void;
}

/** Pulls chunks while its receiver wants them, but lets any other reader that pulls go first. */
export class Puller {
  /** True during our own calls of `read`, which tells our `data` events from another reader's. */
  private isPulling = false;
  /** Whether our latest call of `read` emitted a `data` event. */
  private hasEmittedData = false;
  /** Whether other code has read a chunk since we last pulled one, or before we began. */
  private isOtherReaderActive: boolean;
  /** Cancels the timer. Set only while we wait for another `readable` listener to read. */
  private cancelWait: (() => void) | undefined = undefined;
  private wasEmptyAtWaitStart = false;

  /** Pulls what is available, or starts to wait if another reader should have the first chance. */
  readonly pull = this.pullOrWait.bind(this);
  private readonly readableSubscription: Subscription;
  private readonly removalSubscription: Subscription;

  constructor(
    private readonly source: NodeSource,
    private readonly receiver: ChunkReceiver,
  ) {
    this.isOtherReaderActive = source.readableDidRead;
    this.readableSubscription = new Subscription(source, 'readable', this.pull);
    this.removalSubscription = new Subscription(
      source,
      'removeListener',
      this.noteRemoval.bind(this),
    );
  }

  /**
   * The receiver must call this for each `data` event. An event that we did not cause shows that
   * another reader is active, and restarts any wait for that reader.
   */
  noteChunk(): void {
    this.hasEmittedData = true;
    if (this.isPulling) return;
    this.isOtherReaderActive = true;
    if (this.cancelWait !== undefined) this.waitForOtherReader();
  }

  /** Cancels any wait, and removes our listeners from the stream. */
  stop(): void {
    this.cancelWait?.();
    this.cancelWait = undefined;
    this.removalSubscription.cancel();
    this.readableSubscription.cancel();
  }

  /**
   * Stops waiting for a reader that has removed its `readable` listener. The check is put off for a
   * turn of the event loop, because a reader that uses `once` adds its listener again by then.
   */
  private noteRemoval(event: unknown): void {
    if (event === 'readable') void nextTurn().then(() => this.cancelWait && this.pull());
  }

  private pullOrWait(): void {
    if (this.cancelWait !== undefined && this.hasChunkArrivedDuringWait())
      this.waitForOtherReader();
    if (this.isPulling || !this.receiver.wantsMore) return;
    // One of the `readable` listeners is our own.
    if (this.source.listenerCount('readable') <= 1) this.pullAll();
    else if (this.cancelWait === undefined) this.waitForOtherReader();
  }

  /**
   * Whether the wait began with nothing to read, and a chunk has arrived since. The wait must then
   * start again, because the other reader's time counts from when there is a chunk for it.
   */
  private hasChunkArrivedDuringWait(): boolean {
    return this.wasEmptyAtWaitStart && this.source.readableLength > 0;
  }

  /**
   * Starts or restarts the timer after which we pull in spite of another `readable` listener. A
   * listener that has not been reading gets only a millisecond, since it may never read at all.
   */
  private waitForOtherReader(): void {
    this.cancelWait?.();
    this.wasEmptyAtWaitStart = this.source.readableLength === 0;
    this.cancelWait = callAfter(this.isOtherReaderActive ? READER_TIMEOUT_MILLISECONDS : 1, () => {
      this.cancelWait = undefined;
      // On Deno, this timer may fire between a chunk's arrival and its `readable` event.
      if (this.hasChunkArrivedDuringWait()) this.waitForOtherReader();
      else this.pullAll();
    });
  }

  private pullAll(): void {
    const { source, receiver } = this;
    this.isPulling = true;
    while (receiver.wantsMore) {
      this.hasEmittedData = false;
      const chunk: unknown = source.read?.() ?? null;
      if (chunk === null) break;
      this.isOtherReaderActive = false;
      // Hand over a chunk that came with no `data` event. A stream with no `readableFlowing` is not
      // built as Node's are, and may still emit the event later, which would deliver it twice.
      if (!this.hasEmittedData && source.readableFlowing !== undefined) receiver.receive(chunk);
    }
    this.isPulling = false;
  }
}
