// Writes chunks to any kind of destination, with backpressure.
import { wrongType } from '../../base/errors.js';
import { exchangeForCopy, type Filled } from '../chunks.js';
import type { NodeDestination } from '../http.js';
import type { Transfer } from '../transfer.js';
import { NodeOutlet } from './node-outlet.js';
import { isRedirectable, redirectableOutlet } from './redirectable.js';

/** The shape that Node's WritableStream type and the DOM's have in common. */
interface WebDestination {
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

function webOutlet(destination: WebDestination, transfer: Transfer): Outlet {
  const writer = destination.getWriter();
  const forget = transfer.onFailure((error) => {
    writer.abort(error).catch(() => undefined);
    writer.releaseLock();
  });
  writer.closed.catch(transfer.fail);
  const send = (...filled: Filled): Promise<void> =>
    writer.write(exchangeForCopy(...filled)).catch(transfer.fail);
  const close = (): Promise<void> =>
    writer.close().then(() => (forget(), writer.releaseLock()), transfer.fail);
  return {
    takesBody: true,
    announce: () => undefined,
    send,
    end: (last) => Promise.all([last && send(...last), close()]),
  };
}

export function openOutlet(name: string, destination: unknown, transfer: Transfer): Outlet {
  const { write, end, on, writable } = Object(destination) as Record<string, unknown>;
  if (typeof write === 'function' && typeof end === 'function' && typeof on === 'function') {
    const node = destination as NodeDestination;
    return isRedirectable(node)
      ? redirectableOutlet(node, transfer)
      : new NodeOutlet(node, transfer);
  }
  const web = Object(writable ?? destination) as WebDestination;
  if (typeof web.getWriter === 'function') return webOutlet(web, transfer);
  throw wrongType(name, 'a Writable, an HTTP message or a WritableStream', destination);
}
