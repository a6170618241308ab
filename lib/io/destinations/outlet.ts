// The types for writing output. A destination is the stream that the user gives. An outlet is our
// wrapper around it, which gives every kind of destination the same methods and the same form of
// backpressure. `openOutlet`, in open.ts, makes one.
//
// "The call" is the user's call of a function such as `writeJson` or `readJson`.
import type { FilledChunk } from '../../memory/chunks.js';
import type { FileHandleLike } from '../sources/kinds.js';

/** A web `WritableStream`, reduced to what Node's type and the DOM's have in common. */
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
interface WritableLike {
  write(...args: never[]): unknown;
  end(...args: never[]): unknown;
  on(...args: never[]): unknown;
}

/**
 * Somewhere to write: a Node writable stream such as a file or socket, an HTTP request or response,
 * a FileHandle, a `WritableStream` or a `TransformStream`.
 */
export type Destination =
  | NodeJS.WritableStream
  | WritableLike
  | FileHandleLike
  | WebDestination
  | { readonly writable: WebDestination };

/**
 * Writes chunks to one destination. An outlet reports every failure to the call's `Transfer`, which
 * rejects the call. The outlet's own promises may then never settle.
 */
export interface Outlet {
  /** False for a response to HEAD, and for one with a status such as 204. */
  readonly takesBody: boolean;
  /** Whether the destination is an HTTP message whose headers have not been sent. */
  readonly takesLength: boolean;
  /** Sets Content-Length and Content-Type on an HTTP message whose headers have not been sent. */
  setContentHeaders(length: number | undefined, type: string | undefined): void;
  /**
   * Writes the filled part of a pooled chunk from `takeChunk`, which the caller must not use again.
   * If a promise is returned, the caller must wait for it before sending the next chunk.
   */
  send(...filled: FilledChunk): Promise<unknown> | undefined;
  /**
   * Writes `last`, if given, and ends the destination, unless that is to stay open. Resolves once every
   * byte has gone through.
   */
  end(last?: FilledChunk): Promise<unknown>;
  /** If this is present, the call waits for it before it settles, even after a failure. It never rejects itself. */
  whenIdle?(): Promise<void>;
}
