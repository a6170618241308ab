// Reads a Node-style stream from any library, with backpressure, while other code may be piping,
// pausing or reading the same stream. open.ts creates a `SharedSource` for each such stream.
//
// Every chunk comes to our one `data` listener, whoever made the stream move. A chunk that the
// consumer cannot take yet is queued, and the stream is asked to stop. A stream that will not stop
// therefore costs memory, but no bytes are lost.
//
// The stream is left to flow for as long as possible, because that is cheapest. Once we have to
// hold it back, or other code pauses it or listens for `readable`, a `Puller` takes over. That
// moves the stream by calling `source.read()`, which `pause` and `resume` from other code cannot
// disturb. An HTTP/2 request is an exception, which `keepMoving` deals with.
import type { NodeSource } from '../http.js';
import { Subscription } from '../subscription.js';
import type { Transfer } from '../transfer.js';
import { Puller, type ChunkReceiver } from './puller.js';
import { whenSourceDone } from './verdict.js';

/** Receives a chunk. It may return a promise, and the next chunk is held until that resolves. */
type ChunkConsumer = (chunk: unknown) => Promise<unknown> | undefined;

/**
 * Reads one stream for one call of a public function, such as `writeJson`. It listens from the
 * moment that it is created, so that it misses no chunk while that function reads earlier streams.
 */
export class SharedSource implements ChunkReceiver {
  /**
   * The number of bytes received so far. `whenSourceDone` compares it with an HTTP/2
   * Content-Length, to detect a truncated body.
   */
  size = 0;
  /** Chunks that have arrived, and have not yet gone to the consumer. */
  private readonly queue: unknown[] = [];
  /** The consumer. It is undefined until `this.read` is called, and while it is busy. */
  private consume: ChunkConsumer | undefined = undefined;
  private resolveRead: (() => void) | undefined = undefined;
  /** Set once the stream has to be pulled, and cannot simply be left to flow. */
  private puller: Puller | undefined = undefined;
  /** Whether the stream has ended, or has been abandoned. Chunks may still be in the queue. */
  private isFinished = false;
  /** Whether a failure has made us stop reading. */
  private isAbandoned = false;
  private readonly dataSubscription: Subscription;
  private readonly newListenerSubscription: Subscription | undefined = undefined;

  private readonly onInterference = this.keepMoving.bind(this);

  /**
   * `failAsSource` receives the stream's own errors. The consumer's errors go to `transfer`, which
   * rejects the public function's promise.
   */
  constructor(
    private readonly source: NodeSource,
    private readonly transfer: Transfer,
    failAsSource: (error: unknown) => void,
  ) {
    whenSourceDone(source, this, (error) => (error ? failAsSource(error) : this.end()));
    // `readableFlowing` is null if nothing has read the stream yet, and true if it flows. It is
    // false if the stream is paused or has a `readable` listener, and undefined in some libraries.
    // A `data` listener might not start such a stream, so it gets a `Puller` from the start, and is
    // paused until `this.read` is called.
    const mayFlow = source.readableFlowing === null || source.readableFlowing === true;
    if (!mayFlow) this.puller = new Puller(source, this);
    this.dataSubscription = new Subscription(source, 'data', this.receive.bind(this));
    if (mayFlow) {
      // The `pause` listener stays. It is rarely called, and does nothing once the stream is done.
      source.on('pause', this.onInterference);
      this.newListenerSubscription = new Subscription(source, 'newListener', this.onInterference);
    } else {
      source.pause();
    }
  }

  /** Whether the consumer is ready for a chunk. The `Puller` asks this before each read. */
  get wantsMore(): boolean {
    return this.consume !== undefined && !this.isFinished;
  }

  /**
   * Passes every chunk to `consume`, and resolves once the stream has ended and all are consumed.
   * After a failure the promise may never settle, because `transfer` reports failures.
   */
  read(consume: ChunkConsumer): Promise<void> {
    return new Promise((resolve) => {
      this.resolveRead = resolve;
      this.continueWith(consume);
    });
  }

  /** Queues a chunk and delivers it, or holds the stream back if the consumer is not ready. */
  receive(chunk: unknown): void {
    if (this.isAbandoned) return;
    this.puller?.noteChunk();
    this.size += (chunk as Buffer | undefined)?.length ?? 0;
    // `deliver` leaves a chunk in the queue while it is consumed. So if the consumer is ready and
    // the queue was not empty, `deliver` is running already, and will reach this chunk.
    const wasEmpty = this.queue.push(chunk) === 1;
    if (this.consume === undefined) this.holdBack();
    else if (wasEmpty) this.deliver();
  }

  /**
   * Stops reading, after a failure. Queued chunks are dropped. Later ones are ignored too, because
   * a monitoring tool such as dd-trace wraps listeners, which may keep ours from being removed.
   */
  abandon(): void {
    this.isAbandoned = true;
    this.queue.length = 0;
    this.consume = undefined;
    this.end();
    this.dataSubscription.cancel();
  }

  /**
   * Passes queued chunks to the consumer until it applies backpressure. Resolves `read` if the
   * queue is empty and the stream has ended.
   */
  private deliver(): void {
    const { consume, queue, transfer } = this;
    try {
      while (consume !== undefined && queue.length > 0) {
        const pending = consume(queue[0]);
        queue.shift();
        if (pending === undefined) continue;
        this.holdBack();
        return void pending.then(() => this.continueWith(consume), transfer.fail);
      }
    } catch (error) {
      return transfer.fail(error);
    }
    if (this.isFinished && this.consume !== undefined) this.resolveRead?.();
  }

  /**
   * Stops the stream until `continueWith` is called. `pause` alone is not enough, because other
   * code could resume the stream. The `readable` listener of a `Puller` prevents that.
   */
  private holdBack(): void {
    this.consume = undefined;
    if (this.isFinished) return;
    this.startPulling();
    this.source.pause();
  }

  /** Delivers what is queued, and restarts the stream if the consumer is ready for more. */
  private continueWith(consume: ChunkConsumer): void {
    if (this.transfer.hasFailed) return;
    this.consume = consume;
    this.deliver();
    if (!this.wantsMore) return;
    this.source.resume();
    this.puller?.pull();
  }

  /**
   * Switches to pulling when other code pauses the stream or adds a `readable` listener, either of
   * which would stop the flow. This handles both the `pause` event, which has no argument, and
   * `newListener`, whose argument names the event being listened for.
   */
  private keepMoving(event = 'pause'): void {
    if (this.puller || this.isFinished || (event !== 'pause' && event !== 'readable')) return;
    this.startPulling();
    // Pausing an HTTP/2 request also pauses the stream under it, and pulling does not undo that.
    // So the stream is resumed here.
    if (event === 'pause') this.source.resume();
  }

  private startPulling(): void {
    this.newListenerSubscription?.cancel();
    this.puller ??= new Puller(this.source, this);
  }

  private end(): void {
    this.isFinished = true;
    this.puller?.stop();
    // With nothing queued, `deliver` only resolves the promise of `this.read`.
    if (this.queue.length === 0) this.deliver();
  }
}
