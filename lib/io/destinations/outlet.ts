// What a destination may be, and how chunks are written to it, with backpressure.
import type { Filled } from '../../memory/chunks.js';

/** The shape that Node's WritableStream type and the DOM's have in common. */
export interface WebDestination {
  getWriter(): {
    readonly closed: Promise<unknown>;
    write(chunk: Uint8Array): Promise<void>;
    close(): Promise<void>;
    abort(reason?: unknown): Promise<void>;
    releaseLock(): void;
  };
}

/** A writable stream from any library. */
interface Writing {
  write(...args: never[]): unknown;
  end(...args: never[]): unknown;
  on(...args: never[]): unknown;
}

/** A writable stream, an HTTP message, a `WritableStream` or a `TransformStream`. */
export type Destination =
  NodeJS.WritableStream | Writing | WebDestination | { readonly writable: WebDestination };

/** An outlet reports every failure to its transfer, and its promises may then never settle. */
export interface Outlet {
  /** False for an answer to HEAD, and for a status such as 204. */
  readonly takesBody: boolean;
  /** Sets an HTTP message's headers, if it still can. */
  announce(length: number | undefined, type: string | undefined): void;
  /** Takes over a chunk from `takeChunk`. A promise, if any, says when to send the next. */
  send(...filled: Filled): Promise<unknown> | undefined;
  /** Resolves once every byte has gone through. */
  end(last?: Filled): Promise<unknown>;
}
