// Pulls a stream's chunks with `read`, which hands them to every `data` listener.
//
// While it has a `readable` listener, a stream of Node's stays still, whoever pipes it or calls `resume`,
// and moves when it is pulled, whoever calls `pause`. Pulling costs half as much again as flowing.
import { callAfter, nextTurn } from '../../base/timers.js';
import type { NodeSource } from '../http.js';
import { Subscription } from '../subscription.js';

// A chunk that we pull is lost to another reader who pulls, so that one sets the pace, as it would for
// a pipe. If it leaves chunks lying for this long, it is taken to have stopped.
const PATIENCE_MILLISECONDS = 5000;

export interface Listener {
  readonly wantsMore: boolean;
  /** Takes a chunk that came with no `data` event, as those of a closed stream do. */
  receive(chunk: unknown): void;
}

export class Puller {
  private isPulling = false;
  private hasEmitted = false;
  private hasRival: boolean;
  /** Set while another `readable` listener has its chance. */
  private stopWaiting: (() => void) | undefined = undefined;
  private wasEmpty = false;

  readonly pull = this.pullIfOurs.bind(this);
  private readonly readable: Subscription;
  private readonly removals: Subscription;

  constructor(
    private readonly source: NodeSource,
    private readonly listener: Listener,
  ) {
    this.hasRival = source.readableDidRead;
    this.readable = new Subscription(source, 'readable', this.pull);
    this.removals = new Subscription(source, 'removeListener', this.noteRemoval.bind(this));
  }

  /** Call it for each `data` event. */
  noteChunk(): void {
    this.hasEmitted = true;
    if (this.isPulling) return;
    this.hasRival = true;
    if (this.stopWaiting !== undefined) this.wait();
  }

  stop(): void {
    this.stopWaiting?.();
    this.stopWaiting = undefined;
    this.removals.cancel();
    this.readable.cancel();
  }

  /** A reader that has left is not waited for. One that uses `once` is back within the turn. */
  private noteRemoval(event: unknown): void {
    if (event === 'readable') void nextTurn().then(() => this.stopWaiting && this.pull());
  }

  private pullIfOurs(): void {
    if (this.stopWaiting !== undefined && this.hasFilled()) this.wait();
    if (this.isPulling || !this.listener.wantsMore) return;
    if (this.source.listenerCount('readable') <= 1) this.pullAll();
    else if (this.stopWaiting === undefined) this.wait();
  }

  /** Whether the wait began with nothing to read, and a chunk has come since. Its chance starts there. */
  private hasFilled(): boolean {
    return this.wasEmpty && this.source.readableLength > 0;
  }

  private wait(): void {
    this.stopWaiting?.();
    this.wasEmpty = this.source.readableLength === 0;
    this.stopWaiting = callAfter(this.hasRival ? PATIENCE_MILLISECONDS : 1, () => {
      this.stopWaiting = undefined;
      // On Deno, this may run between a chunk's arrival and its `readable` event.
      if (this.hasFilled()) this.wait();
      else this.pullAll();
    });
  }

  private pullAll(): void {
    const { source, listener } = this;
    this.isPulling = true;
    while (listener.wantsMore) {
      this.hasEmitted = false;
      const chunk: unknown = source.read?.() ?? null;
      if (chunk === null) break;
      this.hasRival = false;
      // A stream that is not built as Node's are may emit it later.
      if (!this.hasEmitted && source.readableFlowing !== undefined) listener.receive(chunk);
    }
    this.isPulling = false;
  }
}
