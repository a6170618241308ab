// Writes to a Node stream or an HTTP message. Most of the care here is for HTTP, whose messages
// also finish when their connection is lost.
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Http2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { closedEarly } from '../base/errors.js';
import { exchangeForCopy, giveBackChunk, type Filled } from './chunks.js';
import { whenDone } from './done.js';
import { announce, http2StreamOf, takesBody, wasReset, type NodeDestination } from './http.js';
import { isFinishedAtCallback } from './reuse.js';
import type { Transfer } from './transfer.js';

/** Where only the connection's end marks the body's, a plain close would pass for success. */
function destroy(destination: NodeDestination, error: unknown): void {
  const socket = destination.req?.httpVersion === '1.0' ? destination.socket : destination;
  try {
    (socket as Partial<Socket> | null)?.resetAndDestroy?.();
  } catch {
    // Only a TCP socket can be reset.
  }
  destination.destroy((error as Error) || closedEarly('destination'));
}

/** As follow-redirects makes: a Writable in name, which hands each call on, and never finishes. */
function isRequestWrapper(destination: object): boolean {
  const { setHeader, abort, hasHeader } = destination as Record<string, unknown>;
  return typeof setHeader === 'function' && typeof abort === 'function' && !hasHeader;
}

const failures = new WeakSet<object>();

/** Whether it was the destination that failed. A source's error may have the same code. */
export function isDestinationFailure(error: unknown): boolean {
  return failures.has(error as object);
}

export class NodeOutlet {
  readonly takesBody: boolean;
  private readonly http2: Http2Stream | undefined;
  /** Kept, because a response lets go of it on finishing. */
  private readonly socket: Socket | undefined;
  private readonly forget: () => void;
  private isEnding = false;
  private hasFinished = false;
  private isWatchingDrain = false;
  private writes = 0;
  private wake: ((value?: unknown) => void) | undefined = undefined;

  constructor(
    private readonly destination: NodeDestination,
    private readonly transfer: Transfer,
  ) {
    this.takesBody = takesBody(destination);
    this.http2 = http2StreamOf(destination);
    this.socket = this.http2 ? undefined : (destination.socket ?? destination.req?.socket);
    this.forget = transfer.onFailure((error) => destroy(destination, error));
    // Node ends the stream of a bodiless HTTP/2 answer by itself, so there is nothing to wait for.
    if (this.http2 && !this.takesBody) {
      const closed = (): unknown => this.isEnding || (wasReset(this.http2) && this.fail());
      this.http2.on('error', (error: Error) => this.fail(error)).on('close', closed);
      return;
    }
    this.watch(this.http2 ?? destination);
    this.watchQueuedResponse();
    if (destination.writableEnded || this.isBroken()) this.fail();
    for (let corks = destination.writableCorked; corks > 0; corks--) destination.uncork();
  }

  announce(length: number | undefined, type: string | undefined): void {
    announce(this.destination, length, type);
  }

  send(chunk: Buffer, length: number): Promise<unknown> | undefined {
    if (!this.takesBody) return void giveBackChunk(chunk);
    if (!isFinishedAtCallback(this.destination)) return this.sendCopy(chunk, length);
    return new Promise((resolve) => this.lend(chunk, length, resolve));
  }

  end(last?: Filled): Promise<unknown> {
    // Where it is safe, in one tick, so that the last chunk and the end go out together.
    if (last && isFinishedAtCallback(this.destination)) this.lend(...last);
    else if (last) return Promise.resolve(this.sendCopy(...last)).then(() => this.end());
    return new Promise((resolve) => {
      const { destination } = this;
      this.transfer.throwIfFailed();
      this.isEnding = true;
      this.wake = resolve;
      if (isRequestWrapper(destination)) destination.end(() => this.succeed());
      else destination.end();
      if (this.http2 && !this.takesBody) this.succeed();
    });
  }

  private watch(watched: NodeJS.WritableStream): void {
    watched.on('finish', () => {
      this.hasFinished = this.isEnding && !this.hasLostSocket();
    });
    whenDone(watched, 'finish', (error) => {
      // An HTTP/2 stream may close, with all sent, before it has emitted `finish`.
      const isWhole = this.http2 ? this.isEnding && !wasReset(this.http2) : this.hasFinished;
      if (error || !isWhole) this.fail(error);
      else this.succeed();
    });
    // After a redirect, the request that the wrapper would call back for is gone.
    if (!isRequestWrapper(watched)) return;
    watched.on('response', ({ req }: IncomingMessage & { req?: ClientRequest }) => {
      this.hasFinished = this.isEnding && req?.writableFinished === true;
      if (this.hasFinished) this.succeed();
      else if (req) this.watch(req);
    });
  }

  /** A response that waits behind a pipelined one is not told when the connection closes. */
  private watchQueuedResponse(): void {
    const { destination, socket } = this;
    if (destination.socket !== null || typeof socket?.once !== 'function') return;
    const closed = (): void => this.fail();
    socket.once('close', closed);
    destination.once('socket', () => socket.off('close', closed));
  }

  private lend(chunk: Buffer, length: number, done?: (value?: unknown) => void): void {
    this.destination.write(chunk.subarray(0, length), (error) => {
      if (!this.checkWrite(error)) return;
      // Asked again, because a buffered write may since have gone through other code.
      if (isFinishedAtCallback(this.destination)) giveBackChunk(chunk);
      done?.();
    });
  }

  /** Middleware may drop a callback, and an answered request emits no `drain`, so either will do. */
  private sendCopy(chunk: Buffer, length: number): Promise<unknown> | undefined {
    const { destination } = this;
    const turn = ++this.writes;
    let isWritten = false;
    const hasRoom = destination.write(exchangeForCopy(chunk, length), undefined!, (error) => {
      isWritten = true;
      if (this.isEnding) return error && this.fail(error);
      if (this.checkWrite(error) && turn === this.writes) this.wake?.();
    });
    // Once an HTTP/2 stream is ended, a client that gave up looks like one that has it all.
    const mustConfirm = this.http2 !== undefined && !Object.hasOwn(destination, 'write');
    if (isWritten || (hasRoom !== false && !mustConfirm)) return undefined;
    // One listener for all waits: `compression` moves it to another stream, where `off` misses it.
    if (!this.isWatchingDrain && !mustConfirm) {
      destination.on('drain', () => this.isEnding || this.wake?.());
    }
    this.isWatchingDrain = true;
    return new Promise((resolve) => (this.wake = resolve));
  }

  /** A write that was cancelled may call back with no error. */
  private checkWrite(error: Error | null | undefined): boolean {
    if (error || this.isBroken()) this.fail(error);
    return !this.transfer.hasFailed;
  }

  private hasLostSocket(): boolean {
    return !this.http2 && (this.destination.socket ?? this.socket)?.destroyed === true;
  }

  private isBroken(): boolean {
    const { destination, http2 } = this;
    return http2 ? http2.closed || http2.destroyed : destination.destroyed || this.hasLostSocket();
  }

  private succeed(): void {
    this.forget();
    this.wake?.();
  }

  private fail(error?: Error | null): void {
    // What follows a failure is its echo.
    if (this.transfer.hasFailed) return;
    const failure = error ?? this.destination.errored ?? closedEarly('destination');
    failures.add(Object(failure) as object);
    this.transfer.fail(failure);
  }
}
