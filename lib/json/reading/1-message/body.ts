// Finds a message's body, and ties it to the transfer.
import {
  alreadyRead,
  checkUnread,
  isNodeSource,
  isStreamed,
  type Streamed,
} from '../../../io/sources/kinds.js';
import { releaseSource } from '../../../io/sources/open.js';
import { isFetchMessage, messageOf, type FetchMessage } from './message.js';

/** `whole`: one chunk, which is ours. `given`: chunks that are ours. `lent`: memory that may be filled again. */
export type Chunks = 'whole' | 'given' | 'lent';

export interface Body {
  readonly source: Streamed;
  readonly chunks: Chunks;
}

async function* wholeBodyOf(message: FetchMessage): AsyncGenerator<ArrayBuffer> {
  yield await message.arrayBuffer();
}

/**
 * On Node, Hono's Request is a light stand-in with an `arrayBuffer` of its own, which costs half of what
 * its `body` does. It reads a request whose length the server enforces. Any other's header may lie.
 */
function isHeldToItsLength(request: FetchMessage): boolean {
  const isOfAClass = Object.hasOwn(Object.getPrototypeOf(request) as object, 'constructor');
  if (isOfAClass || !(request instanceof Request)) return false;
  const isStandIn = request.arrayBuffer !== Request.prototype.arrayBuffer;
  return isStandIn && request.headers.get('transfer-encoding') === null;
}

/** `mayBeWhole` says that the length in its header may be held in memory. */
export function bodyOf(source: Streamed | FetchMessage, mayBeWhole: boolean): Body {
  if (!isFetchMessage(source)) {
    return { source: checkUnread(source), chunks: isNodeSource(source) ? 'given' : 'lent' };
  }
  if (source.bodyUsed) throw alreadyRead();
  const body = mayBeWhole && isHeldToItsLength(source) ? undefined : source.body;
  // Some libraries' messages have a Buffer or a string there.
  return isStreamed(body) ? bodyOf(body, false) : { source: wholeBodyOf(source), chunks: 'whole' };
}

/** For a call that fails before it reads. */
export function releaseBody(source: unknown, error: unknown): void {
  if (isFetchMessage(source)) releaseSource(source.body, error, messageOf(source).isRequest);
  else releaseSource(source, error);
}
