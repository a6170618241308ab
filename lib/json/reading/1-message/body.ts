// Finds a message's body, and ties it to the transfer.
import { free } from '../../../memory/free.js';
import {
  alreadyRead,
  checkUnread,
  isNodeSource,
  isStreamed,
  type Streamed,
} from '../../../io/sources/kinds.js';
import { openSource, releaseSource, type Read } from '../../../io/sources/open.js';
import type { Transfer } from '../../../io/transfer.js';
import { isFetchMessage, messageOf, type FetchMessage, type Message } from './message.js';
import { Buffer } from 'node:buffer';

/** One `whole` body. Or several, which a stream has `given` away, or `lent` in memory that may be filled again. */
export type Chunks = 'whole' | 'given' | 'lent';

export interface Body {
  readonly chunks: Chunks;
  /** `fail` takes the source's own error. */
  open(transfer: Transfer, fail: (error: unknown) => void): Read;
  /** For when the value has been made. */
  release?(): void;
}

function streamedBody(source: Streamed, isRequest: boolean): Body {
  checkUnread(source);
  return {
    chunks: isNodeSource(source) ? 'given' : 'lent',
    open: (transfer, fail) => openSource(source, transfer, fail, isRequest),
  };
}

/** `isOurs` says that nothing else has the memory that `arrayBuffer` gives. */
function wholeBody(message: FetchMessage, isOurs: boolean): Body {
  let bytes: Buffer | undefined;
  return {
    chunks: 'whole',
    open: (transfer, fail) => async (consume) => {
      const memory = await message.arrayBuffer().catch(fail);
      transfer.throwIfFailed();
      await consume((bytes = Buffer.from(memory as ArrayBuffer)));
    },
    release: () => isOurs && bytes && free(bytes),
  };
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
export function bodyOf(
  source: Streamed | FetchMessage,
  { isRequest }: Message,
  mayBeWhole: boolean,
): Body {
  if (!isFetchMessage(source)) return streamedBody(source, isRequest);
  if (source.bodyUsed) throw alreadyRead();
  if (mayBeWhole && isHeldToItsLength(source)) return wholeBody(source, true);
  // Some libraries' messages have a Buffer or a string there.
  return isStreamed(source.body) ? streamedBody(source.body, isRequest) : wholeBody(source, false);
}

/** For a call that fails before it reads. */
export function releaseBody(source: unknown, error: unknown): void {
  if (isFetchMessage(source)) releaseSource(source.body, error, messageOf(source).isRequest);
  else releaseSource(source, error);
}
