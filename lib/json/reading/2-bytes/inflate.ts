// Decompresses a JSON body that has a Content-Encoding, for `readJson`. Each coding becomes one
// "stage": an object that takes the body's chunks and writes its output to the next stage. The
// `Transfer` tracks the call, and destroys the inflaters if the call fails.
import type { Transform } from 'node:stream';
import { zlib } from '../../../base/builtins.js';
import { bufferOver } from '../../../base/bytes.js';
import { openSource } from '../../../io/sources/open.js';
import type { Transfer } from '../../../io/transfer.js';
import { refuseIfRequest, type Message } from '../1-message/message.js';
import { invalidBody } from '../faults.js';
import { chooseStageByHead, type Stage } from '../stage.js';
import { firstMalformed } from '../utf8.js';

type CreateInflater = (options: { chunkSize: number }) => Transform;

/**
 * The most codings that a header may list. Each costs an inflater's memory, and no real message has
 * more.
 */
const MOST_CODINGS = 3;
/**
 * Matches the names that mean no compression. Senders write "none" and "utf-8" by mistake, on
 * bodies that are not encoded.
 */
const NO_CODING = /^(?:identity|none|utf-?8)?$/;
/** How many of a body's first bytes are examined to tell whether it is really compressed. */
const HEAD_BYTES = 64;
/** Asks for large chunks of output, because each one costs a trip to the thread pool. */
const INFLATER_OPTIONS = { chunkSize: 128 * 1024 };

/**
 * Whether `head` starts with a zlib header. Some servers send deflate without that wrapper (RFC
 * 9110, section 8.4.1.2).
 */
function hasZlibHeader(head: Buffer): boolean {
  return head.length >= 2 && (head[0] & 0x0f) === 8 && head.readUInt16BE(0) % 31 === 0;
}

/** Returns zlib's factory for `coding`, or undefined if it is unknown or this Node lacks it. */
function inflaterFor(coding: string, head?: Buffer): CreateInflater | undefined {
  switch (coding) {
    case 'gzip':
    case 'x-gzip':
      return zlib().createGunzip;
    case 'deflate':
      return head && hasZlibHeader(head) ? zlib().createInflate : zlib().createInflateRaw;
    case 'br':
      return zlib().createBrotliDecompress;
    case 'zstd':
      return (zlib() as { createZstdDecompress?: CreateInflater }).createZstdDecompress;
    default:
      return undefined;
  }
}

/**
 * Returns the codings to undo, in the order in which the sender applied them. If one is unknown or
 * there are too many, it throws for a request, and returns none for any other message.
 */
export function codingsOf(message: Message): string[] {
  const header = message.isInflated ? undefined : message.header('content-encoding');
  if (typeof header !== 'string') return [];
  const listed = header.split(',').map((coding) => coding.trim().toLowerCase());
  const codings = listed.filter((coding) => !NO_CODING.test(coding));
  if (codings.length <= MOST_CODINGS && codings.every((coding) => inflaterFor(coding)))
    return codings;
  refuseIfRequest(message, 'Content-Encoding');
  return [];
}

/**
 * Whether `bytes` begins like uncompressed JSON. Brotli has no signature to look for, so this looks
 * for JSON instead: valid UTF-8 that starts as a JSON value could, and has no control characters
 * but whitespace. Compressed bytes do not look like that.
 */
function startsAsJson(bytes: Buffer): boolean {
  const head = bytes.subarray(0, HEAD_BYTES);
  const text = head.toString();
  const malformed = firstMalformed(text, head);
  // Taking only the head may have split its last character, which then looks malformed.
  const isUtf8 = malformed < 0 || (head.length === HEAD_BYTES && malformed === text.length - 1);
  return isUtf8 && /^\ufeff?[\s[{"\dtfn-][\t\n\r -\uffff]*$/.test(text);
}

function inflatingWith(
  create: CreateInflater,
  coding: string,
  transfer: Transfer,
  next: Stage,
): Stage {
  const inflater = create(INFLATER_OPTIONS);
  const fail = (cause: unknown): void => {
    const error = invalidBody(coding, 'data that was cut short, or is in another coding');
    transfer.fail(Object.assign(error, { cause }));
  };
  const inflated = openSource(inflater, transfer, fail)((bytes) => next.write(bufferOver(bytes)));
  return {
    write: (chunk) => new Promise((resolve) => inflater.write(chunk, resolve)),
    end: () => (inflater.end(), inflated.then(() => next.end())),
  };
}

/**
 * Returns a stage that undoes `coding` and writes to `next`. A body that is empty or plainly JSON
 * is passed on as it is, because some HTTP clients inflate a body but leave its header.
 */
export function inflating(coding: string, transfer: Transfer, next: Stage): Stage {
  return chooseStageByHead(HEAD_BYTES, (head) => {
    const create = head.length === 0 || startsAsJson(head) ? undefined : inflaterFor(coding, head);
    return create ? inflatingWith(create, coding, transfer, next) : next;
  });
}
