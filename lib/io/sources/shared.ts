// Reads a stream from any library, which other code may be using too.
//
// Every chunk comes to one `data` listener, whoever made the stream move. A chunk that cannot be taken
// yet is kept, and the stream is asked to stop. One that will not stop costs memory, and never bytes.
import type { NodeSource } from '../http.js';
import { Subscription } from '../subscription.js';
import type { Transfer } from '../transfer.js';
import { Puller, type Listener } from './puller.js';
import { whenRead } from './verdict.js';

/** A promise, if any, holds back the next chunk. */
type Take = (chunk: unknown) => Promise<unknown> | undefined;

export class SharedSource implements Listener {
  size = 0;
  private readonly queue: unknown[] = [];
  /** Set from the stream's turn on, except while it is held back. */
  private take: Take | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;
  /** Set once flowing is not enough. */
  private puller: Puller | undefined = undefined;
  private isOver = false;
  private hasLeft = false;
  private readonly chunks: Subscription;
  private readonly newListeners: Subscription | undefined = undefined;

  private readonly onMeddling = this.keepMoving.bind(this);

  constructor(
    private readonly source: NodeSource,
    private readonly transfer: Transfer,
    failAsSource: (error: unknown) => void,
  ) {
    whenRead(source, this, (error) => (error ? failAsSource(error) : this.end()));
    const mayFlow = source.readableFlowing === null || source.readableFlowing === true;
    if (!mayFlow) this.puller = new Puller(source, this);
    this.chunks = new Subscription(source, 'data', this.receive.bind(this));
    if (mayFlow) {
      source.on('pause', this.onMeddling);
      this.newListeners = new Subscription(source, 'newListener', this.onMeddling);
    } else {
      source.pause();
    }
  }

  get wantsMore(): boolean {
    return this.take !== undefined && !this.isOver;
  }

  read(take: Take): Promise<void> {
    return new Promise((resolve) => {
      this.resolve = resolve;
      this.goOn(take);
    });
  }

  receive(chunk: unknown): void {
    if (this.hasLeft) return;
    this.puller?.noteChunk();
    this.size += (chunk as Buffer | undefined)?.length ?? 0;
    const isFirst = this.queue.push(chunk) === 1;
    if (this.take === undefined) this.hold();
    else if (isFirst) this.deliver();
  }

  /** Takes no more chunks, and keeps none, even if its listener cannot be removed. */
  leave(): void {
    this.hasLeft = true;
    this.queue.length = 0;
    this.take = undefined;
    this.end();
    this.chunks.cancel();
  }

  private deliver(): void {
    const { take, queue, transfer } = this;
    try {
      while (take !== undefined && queue.length > 0) {
        const pending = take(queue[0]);
        queue.shift();
        if (pending === undefined) continue;
        this.hold();
        return void pending.then(() => this.goOn(take), transfer.fail);
      }
    } catch (error) {
      return transfer.fail(error);
    }
    if (this.isOver && this.take !== undefined) this.resolve?.();
  }

  private hold(): void {
    this.take = undefined;
    if (this.isOver) return;
    this.startPulling();
    this.source.pause();
  }

  private goOn(take: Take): void {
    if (this.transfer.hasFailed) return;
    this.take = take;
    this.deliver();
    if (!this.wantsMore) return;
    this.source.resume();
    this.puller?.pull();
  }

  /** For a `pause`, and for a new listener of the given event. */
  private keepMoving(event = 'pause'): void {
    if (this.puller || this.isOver || (event !== 'pause' && event !== 'readable')) return;
    this.startPulling();
    // Pausing an HTTP/2 request also pauses the stream under it, and pulling does not undo that.
    if (event === 'pause') this.source.resume();
  }

  private startPulling(): void {
    this.newListeners?.cancel();
    this.puller ??= new Puller(this.source, this);
  }

  private end(): void {
    this.isOver = true;
    this.puller?.stop();
    if (this.queue.length === 0) this.deliver();
  }
}
