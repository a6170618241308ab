// Writes chunks to any kind of destination, with backpressure.
import { Buffer } from 'node:buffer';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { closedEarly, wrongType } from '../base/errors.js';
import { giveBackChunk } from './chunks.js';
import { isFinishedAtCallback } from './reuse.js';
import type { Transfer } from './transfer.js';

/** The shape that Node's WritableStream type and the DOM's have in common. */
interface WebDestination {
  getWriter(): {
    readonly closed: Promise<unknown>;
    write(chunk: Uint8Array): Promise<void>;
    close(): Promise<void>;
    abort(reason?: unknown): Promise<void>;
  };
}

/** A Node `Writable`, an HTTP message, or a `WritableStream`. */
export type Destination = NodeJS.WritableStream | WebDestination;

/** An outlet reports every failure to its transfer, and its promises may then never settle. */
export interface Outlet {
  /** Sets an HTTP message's headers, if it still can. */
  announce(length: number | undefined, type: string | undefined): void;
  /** Takes over a chunk from `takeChunk`. A promise, if any, says when to send the next. */
  send(chunk: Buffer, length: number): Promise<unknown> | undefined;
  end(): Promise<unknown>;
}

/** The shape of any Writable, with what an HTTP message adds. */
type NodeDestination = ServerResponse;

/** Not from Buffer's pool: what lies around it there is other requests', and a reader may detach it. */
function copyOf(chunk: Buffer, length: number): Buffer {
  const copy = Buffer.allocUnsafeSlow(length);
  chunk.copy(copy, 0, 0, length);
  giveBackChunk(chunk);
  return copy;
}

/** Where only the connection's end marks the body's, a plain close would pass for success. */
function destroy(destination: NodeDestination, error: unknown): void {
  const socket = destination.req?.httpVersion === '1.0' ? destination.socket : destination;
  try {
    (socket as Partial<Socket> | null)?.resetAndDestroy?.();
  } catch {
    // Only a TCP socket can be reset.
  }
  destination.destroy(error as Error);
}

class NodeOutlet implements Outlet {
  private isEnding = false;
  private isFinished = false;
  private wake: ((value?: unknown) => void) | undefined = undefined;
  private isWatchingDrain = false;

  constructor(
    private readonly destination: NodeDestination,
    private readonly transfer: Transfer,
  ) {
    const forget = transfer.onFailure((error) => destroy(destination, error));
    const closed = (): void => (this.isFinished ? forget() : this.fail());
    // The listeners stay: `destroy` reports its error later, and would crash a process without one.
    destination.on('error', transfer.fail).on('close', closed);
    destination.on('finish', () => {
      if (!this.isEnding) return this.fail();
      this.isFinished = true;
      this.wake?.();
    });
    // A response that waits behind a pipelined one is not told when the connection closes.
    if (destination.socket === null && destination.req?.socket) {
      const { socket } = destination.req;
      socket.once('close', closed);
      destination.once('socket', () => socket.off('close', closed));
      if (socket.destroyed) this.fail();
    }
    if (destination.writableEnded || this.isBroken()) this.fail();
  }

  announce(length: number | undefined, type: string | undefined): void {
    const message = this.destination;
    if (typeof message.setHeader !== 'function' || message.headersSent) return;
    if (type !== undefined && !message.hasHeader('content-type')) {
      message.setHeader('Content-Type', type);
    }
    // A message may not have both.
    if (length !== undefined && !message.hasHeader('transfer-encoding')) {
      message.setHeader('Content-Length', length);
    }
  }

  send(chunk: Buffer, length: number): Promise<unknown> | undefined {
    const { destination } = this;
    if (!isFinishedAtCallback(destination)) return this.sendCopy(copyOf(chunk, length));
    return new Promise((resolve) => {
      destination.write(chunk.subarray(0, length), (error) => {
        // A write that was cancelled may call back with no error.
        if (error || this.isBroken()) return this.fail(error);
        // Asked again, because a corked write may since have gone through other code.
        if (isFinishedAtCallback(destination)) giveBackChunk(chunk);
        resolve(undefined);
      });
    });
  }

  end(): Promise<unknown> {
    this.isEnding = true;
    return new Promise((resolve) => {
      this.wake = resolve;
      this.destination.end();
    });
  }

  /** Middleware may drop a callback, but it must keep to `drain`. */
  private sendCopy(copy: Buffer): Promise<unknown> | undefined {
    if (this.destination.write(copy) !== false) return undefined;
    // One listener for all waits: `compression` moves it to another stream, where `off` misses it.
    if (!this.isWatchingDrain) this.destination.on('drain', () => this.isEnding || this.wake?.());
    this.isWatchingDrain = true;
    return new Promise((resolve) => (this.wake = resolve));
  }

  private isBroken(): boolean {
    const { destroyed, socket, stream } = this.destination as NodeDestination & {
      stream?: { destroyed?: boolean };
    };
    // An HTTP/2 response shows its state only on its stream.
    return destroyed || socket?.destroyed === true || stream?.destroyed === true;
  }

  private fail(error?: Error | null): void {
    this.transfer.fail(error ?? this.destination.errored ?? closedEarly('destination'));
  }
}

function webOutlet(destination: WebDestination, transfer: Transfer): Outlet {
  const writer = destination.getWriter();
  const forget = transfer.onFailure((error) => void writer.abort(error).catch(() => undefined));
  writer.closed.then(forget, transfer.fail);
  return {
    announce: () => undefined,
    send: (chunk, length) => writer.write(copyOf(chunk, length)).catch(transfer.fail),
    end: () => writer.close().catch(transfer.fail),
  };
}

export function openOutlet(name: string, destination: unknown, transfer: Transfer): Outlet {
  const { write, end, on, getWriter } = Object(destination) as Record<string, unknown>;
  if (typeof write === 'function' && typeof end === 'function' && typeof on === 'function') {
    return new NodeOutlet(destination as NodeDestination, transfer);
  }
  if (typeof getWriter === 'function') return webOutlet(destination as WebDestination, transfer);
  throw wrongType(name, 'a Writable, an HTTP message or a WritableStream', destination);
}
