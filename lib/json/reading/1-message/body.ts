// Finds the body of whatever `readJson` was given, and chooses whether to stream it or to take it
// whole from `arrayBuffer()`. read.ts opens the body with a `Transfer`, which tracks one call and
// releases its streams if that call fails.
import { free } from '../../../memory/free.js';
import {
  alreadyRead,
  checkUnread,
  isNodeSource,
  isStreamed,
  type Streamed,
} from '../../../io/sources/kinds.js';
import { bytesOfChunk, openSource, releaseSource, type Read } from '../../../io/sources/open.js';
import type { Transfer } from '../../../io/transfer.js';
import { isFetchMessage, messageOf, type FetchMessage, type Message } from './message.js';
import { Buffer } from 'node:buffer';

/**
 * How a body's bytes come, which decides whether a reader must copy those that it keeps:
 * - 'whole': the body is all in memory, and stays unchanged while it is read.
 * - 'given': it comes in chunks that the reader may keep, as a Node stream's are.
 * - 'lent': it comes in chunks whose memory the source may fill again.
 */
export type ChunkOwnership = 'whole' | 'given' | 'lent';

/** A body that has been found, but not yet read. */
export interface Body {
  readonly chunks: ChunkOwnership;
  /**
   * Ties the source to `transfer`, and returns the function that reads it. An error of the source
   * itself goes to `fail`.
   */
  open(transfer: Transfer, fail: (error: unknown) => void): Read;
  /** Frees the body's memory early, where that is safe. Call it once the value has been made. */
  release?(): void;
}

function streamedBody(source: Streamed, isRequest: boolean): Body {
  checkUnread(source);
  return {
    chunks: isNodeSource(source) ? 'given' : 'lent',
    open: (transfer, fail) => openSource(source, transfer, bytesOfChunk, fail, isRequest),
  };
}

/**
 * Returns a body that is read with one call to `arrayBuffer()`. `mayFree` says that no other code
 * has the resulting memory, so that it can be freed as soon as it is parsed.
 */
function wholeBody(message: FetchMessage, mayFree: boolean): Body {
  let bytes: Buffer | undefined;
  return {
    chunks: 'whole',
    open: (transfer, fail) => async (consume) => {
      const memory = await message.arrayBuffer().catch(fail);
      transfer.throwIfFailed();
      await consume((bytes = Buffer.from(memory as ArrayBuffer)));
    },
    release: () => mayFree && bytes && free(bytes),
  };
}

/**
 * Whether `request` is Hono's lightweight stand-in for a Request on Node, and is not chunked. The
 * stand-in has its own `arrayBuffer()`, which costs half as much as streaming its `body`. Calling
 * that is safe because Node's server enforces the Content-Length. On any other Request the header
 * may be false, and `arrayBuffer()` could read past the caller's limit.
 */
function isHonoRequestWithEnforcedLength(request: FetchMessage): boolean {
  // The stand-in inherits from Request, but its prototype is a plain object and not a class's.
  const isOfAClass = Object.hasOwn(Object.getPrototypeOf(request) as object, 'constructor');
  if (isOfAClass || !(request instanceof Request)) return false;
  const isStandIn = request.arrayBuffer !== Request.prototype.arrayBuffer;
  return isStandIn && request.headers.get('transfer-encoding') === null;
}

/**
 * Returns the body of `source`, and throws if it has been read already. `mayBeWhole` says that a
 * body of the length in its Content-Length header may be held in memory all at once.
 */
export function bodyOf(
  source: Streamed | FetchMessage,
  { isRequest }: Message,
  mayBeWhole: boolean,
): Body {
  if (!isFetchMessage(source)) return streamedBody(source, isRequest);
  if (source.bodyUsed) throw alreadyRead();
  if (mayBeWhole && isHonoRequestWithEnforcedLength(source)) return wholeBody(source, true);
  // Some libraries' messages have a Buffer or a string as their `body`, instead of a stream.
  return isStreamed(source.body) ? streamedBody(source.body, isRequest) : wholeBody(source, false);
}

/**
 * Releases the source of a call that fails before it starts to read, as a later failure would. A
 * server's request is drained so that its client can be answered, and any other stream is closed.
 */
export function releaseBody(source: unknown, error: unknown): void {
  if (isFetchMessage(source)) releaseSource(source.body, error, messageOf(source).isRequest);
  else releaseSource(source, error);
}
