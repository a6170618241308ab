// Ends a Node-style writable stream, and decides whether everything written to it went through.
// node-outlet.ts does the writing, and has one `Ending` for each destination. Failures go to the
// call's `Transfer`, which rejects the call and closes all of its streams.
//
// Most of the care here is for HTTP. An HTTP message also emits `finish` when its connection is
// lost, so that event alone does not prove success.
//
// "The call" is the user's call of a function such as `writeJson` or `readJson`.
import type { EventEmitter } from 'node:events';
import type { Http2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { closedEarly } from '../../base/errors.js';
import { whenDone, type DoneCallback } from '../done.js';
import {
  connectionOf,
  http2StreamOf,
  isMockResponse,
  takesBody,
  wasReset,
  type NodeDestination,
} from '../http.js';
import { Subscription } from '../subscription.js';
import type { Transfer } from '../transfer.js';

/** Private state, in which libraries with no `writableEnded` record that `end` was called. */
interface WritableInternals {
  readonly _writableState?: { readonly ending?: boolean; readonly ended?: boolean };
}

const destinationFailures = new WeakSet<object>();

/**
 * Whether `error` came from a destination, as when a client disconnects. The error's code cannot
 * show that, because a source that closes early may fail with the same code.
 */
export function isDestinationFailure(error: unknown): boolean {
  return destinationFailures.has(error as object);
}

/**
 * Destroys a destination in such a way that its reader sees a failure.
 *
 * On a bare socket, and in a response to an HTTP/1.0 request, only the end of the connection may
 * mark the end of the body. A normal close would pass for success there, so the socket is reset.
 */
export function destroy(destination: NodeDestination, error: unknown): void {
  const socket = destination.req?.httpVersion === '1.0' ? destination.socket : destination;
  try {
    (socket as Partial<Socket> | null)?.resetAndDestroy?.();
  } catch {
    // Only a TCP socket can be reset.
  }
  destination.destroy((error as Error) || closedEarly('destination'));
}

/**
 * Watches a destination from before the first write. If the destination fails or closes early, the
 * transfer fails, and if the transfer fails for any reason, the destination is destroyed. Under
 * `end: false`, it is neither ended nor destroyed, and `leave` removes every listener from it.
 */
export class Ending {
  /** The HTTP/2 stream that carries the destination, if there is one. */
  readonly http2: Http2Stream | undefined;
  /** An HTTP/1 message's socket, kept here because a response drops it on finishing. */
  private readonly socket: Socket | undefined;
  /** Unregisters the clean-up that would destroy the destination if the transfer failed. */
  private readonly cancelCleanUp: () => void;
  /**
   * Whether this is an HTTP/2 response that takes no body, such as one to HEAD. Node ends such a
   * stream by itself, so being closed is no failure, and there is nothing to wait for.
   */
  private readonly endsItself: boolean;
  /** Resolves the promise from `end`. While this is undefined, we have not ended the stream. */
  private resolveEnd: (() => void) | undefined = undefined;
  private hasSucceeded = false;
  /** Set if the destination itself has failed. */
  private isBroken = false;
  /** The functions that remove our listeners. It is undefined unless the destination stays open. */
  private readonly removers: (() => void)[] | undefined;

  constructor(
    private readonly destination: NodeDestination & WritableInternals,
    private readonly transfer: Transfer,
    ends: boolean,
  ) {
    this.removers = ends ? undefined : [];
    const http2 = (this.http2 = http2StreamOf(destination));
    this.socket = http2 ? undefined : connectionOf(destination);
    this.endsItself = http2 !== undefined && !takesBody(destination);
    this.cancelCleanUp = transfer.onFailure((error) => ends && destroy(destination, error));
    if (http2 === undefined) this.watch();
    else this.watchHttp2(http2);
    if (!this.endsItself) this.check();
  }

  /**
   * Fails the transfer if `error` is set, or if the destination was closed before we ended it.
   * Returns whether writing may go on. Call this before a write, and from the write's callback.
   */
  check(error?: Error | null): boolean {
    // The stream's state is checked too, because a cancelled write may call back with no error.
    if (error || (this.resolveEnd === undefined && this.isClosedToWrites())) this.fail(error);
    return !this.transfer.hasFailed;
  }

  /**
   * Ends the destination, and resolves once every byte has gone through. After a failure, which
   * goes to the transfer, the promise may never settle.
   */
  end(): Promise<void> {
    return new Promise((resolve) => {
      if (!this.endsItself) this.check();
      this.transfer.throwIfFailed();
      this.resolveEnd = resolve;
      const { destination } = this;
      const isMock = isMockResponse(destination);
      destination.end();
      // A mock response may never emit `finish`, so we wait only if it says that it has not ended.
      if (this.endsItself || (isMock && destination.writableEnded !== false))
        this.conclude(undefined, true);
    });
  }

  /** Adds a listener, which `leave` removes. */
  listen(emitter: EventEmitter, event: string, listener: (error: Error) => unknown): void {
    if (this.removers === undefined) return void emitter.on(event, listener);
    const subscription = new Subscription(emitter, event, listener);
    this.removers.push(() => subscription.cancel());
  }

  /**
   * Stops watching a destination that stays open. One that has failed keeps its listeners, because its
   * `error` event may be yet to come.
   */
  leave(): void {
    if (!this.isBroken) for (const remove of this.removers?.splice(0) ?? []) remove();
  }

  private whenDone(watched: NodeJS.WritableStream, done: DoneCallback): void {
    const remove = whenDone(watched, 'finish', done);
    this.removers?.push(remove);
  }

  /** Listens for the outcome of any destination that is not HTTP/2. */
  private watch(): void {
    const { destination, socket } = this;
    let isComplete = false;
    // `finish` means success only if we ended the stream ourselves, and its socket is still open.
    const noteFinish = (): void =>
      void (isComplete = this.resolveEnd !== undefined && !this.hasLostSocket());
    this.listen(destination, 'finish', noteFinish);
    // An old-style stream with no `_writableState` is done at `end`, as `stream.finished` has it.
    if (destination._writableState === undefined) this.listen(destination, 'end', noteFinish);
    this.whenDone(destination, (error) => this.conclude(error, isComplete));
    // A response that is queued behind a pipelined one has no socket yet, and is not told when the
    // connection closes. So we watch the connection until the response gets its socket.
    if (destination.socket !== null || typeof socket?.once !== 'function') return;
    const closing = new Subscription(socket, 'close', () => this.fail());
    this.listen(destination, 'socket', () => closing.cancel());
    this.removers?.push(() => closing.cancel());
  }

  /** Listens for the outcome on the HTTP/2 stream, since a response shows its state only there. */
  private watchHttp2(http2: Http2Stream): void {
    if (this.endsItself) {
      this.listen(http2, 'error', (error) => this.fail(error));
      this.listen(http2, 'close', () => this.resolveEnd ?? (wasReset(http2) && this.fail()));
      return;
    }
    // The stream may close, with everything sent, before it has emitted `finish`. So success is
    // judged by the absence of a reset, and not by that event.
    this.whenDone(http2, (error) => this.conclude(error, !wasReset(http2)));
  }

  private hasLostSocket(): boolean {
    return (this.destination.socket ?? this.socket)?.destroyed === true;
  }

  /** Whether the destination has been ended or destroyed, or has lost its connection. */
  private isClosedToWrites(): boolean {
    const { destination, http2 } = this;
    const { ending, ended } = destination._writableState ?? {};
    if (destination.writableEnded ?? (ending || ended || destination.writable === false))
      return true;
    return http2 ? http2.closed || http2.destroyed : destination.destroyed || this.hasLostSocket();
  }

  /** Resolves `end` if we ended the destination and it took everything. Otherwise, fails. */
  private conclude(error: Error | null | undefined, isComplete: boolean): void {
    if (error || !isComplete || this.resolveEnd === undefined) return this.fail(error);
    this.hasSucceeded = true;
    this.cancelCleanUp();
    this.resolveEnd();
  }

  private fail(error?: Error | null): void {
    this.isBroken = true;
    // An error that follows a failure or a success is only an after-effect, such as that of our own
    // `destroy`, and must not be recorded as the destination's failure.
    if (this.transfer.hasFailed || this.hasSucceeded) return;
    const failure = error ?? this.destination.errored ?? closedEarly('destination');
    destinationFailures.add(Object(failure) as object);
    this.transfer.fail(failure);
  }
}
