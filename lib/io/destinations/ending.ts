// Ends a destination, and judges whether all went through. Most of the care here is for HTTP, whose
// messages also finish when their connection is lost.
import type { Http2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { closedEarly } from '../../base/errors.js';
import { whenDone } from '../done.js';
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

/** Libraries with no `writableEnded` keep that here. */
interface Internals {
  readonly _writableState?: { readonly ending?: boolean; readonly ended?: boolean };
}

const failures = new WeakSet<object>();

/** Whether it was the destination that failed. A source's error may have the same code. */
export function isDestinationFailure(error: unknown): boolean {
  return failures.has(error as object);
}

/** Where only the connection's end marks the body's, a plain close would pass for success. */
export function destroy(destination: NodeDestination, error: unknown): void {
  const socket = destination.req?.httpVersion === '1.0' ? destination.socket : destination;
  try {
    (socket as Partial<Socket> | null)?.resetAndDestroy?.();
  } catch {
    // Only a TCP socket can be reset.
  }
  destination.destroy((error as Error) || closedEarly('destination'));
}

export class Ending {
  readonly http2: Http2Stream | undefined;
  /** Kept, because a response lets go of it on finishing. */
  private readonly socket: Socket | undefined;
  private readonly forget: () => void;
  /** Node ends the stream of a bodiless HTTP/2 answer by itself, so there is nothing to wait for. */
  private readonly endsItself: boolean;
  /** Set once we have ended it. */
  private resolve: (() => void) | undefined = undefined;
  private hasConcluded = false;

  constructor(
    private readonly destination: NodeDestination & Internals,
    private readonly transfer: Transfer,
  ) {
    const http2 = (this.http2 = http2StreamOf(destination));
    this.socket = http2 ? undefined : connectionOf(destination);
    this.endsItself = http2 !== undefined && !takesBody(destination);
    this.forget = transfer.onFailure((error) => destroy(destination, error));
    if (http2 === undefined) this.watch();
    else this.watchHttp2(http2);
    if (!this.endsItself) this.check();
  }

  /** Fails the transfer on an error, or if the destination takes no more. Returns whether to go on. */
  check(error?: Error | null): boolean {
    // A write that was cancelled may call back with no error.
    if (error || (this.resolve === undefined && this.isShut())) this.fail(error);
    return !this.transfer.hasFailed;
  }

  end(): Promise<void> {
    return new Promise((resolve) => {
      if (!this.endsItself) this.check();
      this.transfer.throwIfFailed();
      this.resolve = resolve;
      const { destination } = this;
      const isMock = isMockResponse(destination);
      destination.end();
      if (this.endsItself || (isMock && destination.writableEnded !== false))
        this.conclude(undefined, true);
    });
  }

  private watch(): void {
    const { destination, socket } = this;
    let isWhole = false;
    const finish = (): void => void (isWhole = this.resolve !== undefined && !this.hasLostSocket());
    destination.on('finish', finish);
    // As `finished` has it, a stream that keeps no state for its writable side is done at its `end`.
    if (destination._writableState === undefined) destination.on('end', finish);
    whenDone(destination, 'finish', (error) => this.conclude(error, isWhole));
    // A response that waits behind a pipelined one is not told when the connection closes.
    if (destination.socket !== null || typeof socket?.once !== 'function') return;
    const closing = new Subscription(socket, 'close', () => this.fail());
    destination.once('socket', () => closing.cancel());
  }

  private watchHttp2(http2: Http2Stream): void {
    if (this.endsItself) {
      http2.on('error', (error: Error) => this.fail(error));
      http2.on('close', () => this.resolve ?? (wasReset(http2) && this.fail()));
      return;
    }
    // It may close, with all sent, before it has emitted `finish`.
    whenDone(http2, 'finish', (error) => this.conclude(error, !wasReset(http2)));
  }

  private hasLostSocket(): boolean {
    return (this.destination.socket ?? this.socket)?.destroyed === true;
  }

  private isShut(): boolean {
    const { destination, http2 } = this;
    const { ending, ended } = destination._writableState ?? {};
    if (destination.writableEnded ?? (ending || ended || destination.writable === false))
      return true;
    return http2 ? http2.closed || http2.destroyed : destination.destroyed || this.hasLostSocket();
  }

  private conclude(error: Error | null | undefined, isWhole: boolean): void {
    if (error || !isWhole || this.resolve === undefined) return this.fail(error);
    this.hasConcluded = true;
    this.forget();
    this.resolve();
  }

  private fail(error?: Error | null): void {
    // What follows either is its echo.
    if (this.transfer.hasFailed || this.hasConcluded) return;
    const failure = error ?? this.destination.errored ?? closedEarly('destination');
    failures.add(Object(failure) as object);
    this.transfer.fail(failure);
  }
}
