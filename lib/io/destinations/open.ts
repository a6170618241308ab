// Finds the outlet for any kind of destination.
import { wrongType } from '../../base/errors.js';
import { exchangeForCopy, type Filled } from '../../memory/chunks.js';
import type { NodeDestination } from '../http.js';
import { OTHER_DESTINATION } from '../../memory/reuse.js';
import type { Transfer } from '../transfer.js';
import { NodeOutlet } from './node-outlet.js';
import type { Outlet, WebDestination } from './outlet.js';
import { isRedirectable, redirectableOutlet } from './redirectable.js';

function webOutlet(destination: WebDestination, transfer: Transfer): Outlet {
  const writer = destination.getWriter();
  transfer.line?.inMemory(OTHER_DESTINATION);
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
