// Writes chunks to any kind of destination, with backpressure.
import { wrongType } from '../base/errors.js';
import { exchangeForCopy, type Filled } from './chunks.js';
import type { NodeDestination } from './http.js';
import { NodeOutlet } from './node-outlet.js';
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
  /** False for an answer to HEAD, and for a status such as 204. */
  readonly takesBody: boolean;
  /** Sets an HTTP message's headers, if it still can. */
  announce(length: number | undefined, type: string | undefined): void;
  /** Takes over a chunk from `takeChunk`. A promise, if any, says when to send the next. */
  send(...filled: Filled): Promise<unknown> | undefined;
  /** Resolves once every byte has gone through. */
  end(last?: Filled): Promise<unknown>;
}

function webOutlet(destination: WebDestination, transfer: Transfer): Outlet {
  const writer = destination.getWriter();
  const forget = transfer.onFailure((error) => void writer.abort(error).catch(() => undefined));
  writer.closed.then(forget, transfer.fail);
  const send = (...filled: Filled): Promise<void> =>
    writer.write(exchangeForCopy(...filled)).catch(transfer.fail);
  return {
    takesBody: true,
    announce: () => undefined,
    send,
    end: (last) => Promise.all([last && send(...last), writer.close().catch(transfer.fail)]),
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
