// Decompresses a JSON body that has a Content-Encoding, for `readJson`. Each coding becomes one
// "stage": an object that takes the body's chunks and writes its output to the next stage. A
// `Transfer` holds the state of one call of `readJson`, and destroys the inflaters if that fails.
import type { Transform } from 'node:stream';
import { zlib } from '../../../base/builtins.js';
import { bufferOver } from '../../../base/bytes.js';
import { bytesOfChunk, openSource } from '../../../io/sources/open.js';
import type { Transfer } from '../../../io/transfer.js';
import { refuseIfRequest, type Message } from '../1-message/message.js';
import { invalidBody } from '../faults.js';
import { chooseStageByHead, type Stage } from '../stage.js';
import { firstMalformed } from '../utf8.js';

type CreateInflater = (options: { chunkSize: number }) => Transform;

/**
 * A header may list at most this many codings, because each needs its own inflater. No real message
 * lists more.
 */
const MOST_CODINGS = 3;
/**
 * Matches an empty name, and those that mean no compression. Senders write "none" and "utf-8" by
 * mistake, on bodies that are not encoded.
 */
const NO_CODING = /^(?:identity|none|utf-?8)?$/;
/** This many of a body's first bytes are examined, to tell whether and how it is compressed. */
const SNIFFED_BYTES = 64;
/** Asks for large chunks of output, because each one costs a trip to the thread pool. */
const INFLATER_OPTIONS = { chunkSize: 128 * 1024 };

/**
 * Whether `head` starts with a zlib header. Some servers send deflate without that wrapper (RFC
 * 9110, section 8.4.1.2). In the header, the first byte's low four bits name the method, of which 8
 * is deflate, and the first two bytes make a multiple of 31.
 */
function hasZlibHeader(head: Buffer): boolean {
  return head.length >= 2 && (head[0] & 0x0f) === 8 && head.readUInt16BE(0) % 31 === 0;
}

/**
 * Returns zlib's factory for `coding`, or undefined if it is unknown or this Node lacks it. `head`
 * is the body's first bytes, which only deflate needs.
 */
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
 * Returns the message's codings in the order in which the sender applied them, so the last must be
 * undone first. There are none if the body is already inflated, as `fetch` inflates a response.
 *
 * If one is unknown or there are too many, this throws for a request, so that the server can answer
 * 415. Any other message is read as it is, since there is nobody to tell, and it may yet parse.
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
 * Whether `bytes` begins like uncompressed JSON. Brotli and raw deflate have no signature, so this
 * looks for JSON instead: valid UTF-8 that starts as a JSON value could, and has no character below
 * U+0020 but whitespace. Compressed bytes do not look like that.
 */
function startsAsJson(bytes: Buffer): boolean {
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const text = head.toString();
  const malformed = firstMalformed(text, head);
  // Taking only the head may have split its last character, which then looks malformed.
  const isUtf8 = malformed < 0 || (head.length === SNIFFED_BYTES && malformed === text.length - 1);
  return isUtf8 && /^\ufeff?[\s[{"\dtfn-][\t\n\r -\uffff]*$/.test(text);
}

/**
 * Returns a stage that feeds a new inflater, and writes its output to `next`. The stage's `end`
 * waits until all the output has been written. An error from zlib fails `transfer`, which rejects
 * `readJson`, so the stage's own promises may then never settle.
 */
function stageAroundInflater(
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
  const readOutput = openSource(inflater, transfer, bytesOfChunk, fail);
  const inflated = readOutput((bytes) => next.write(bufferOver(bytes)));
  return {
    write: (chunk) => new Promise((resolve) => inflater.write(chunk, resolve)),
    end() {
      inflater.end();
      return inflated.then(() => next.end());
    },
  };
}

/**
 * Returns a stage that undoes `coding` and writes to `next`. A body that is empty or plainly JSON
 * is passed on as it is, because some HTTP clients inflate a body but leave its header.
 */
export function createInflateStage(coding: string, transfer: Transfer, next: Stage): Stage {
  return chooseStageByHead(SNIFFED_BYTES, (head) => {
    const create = head.length === 0 || startsAsJson(head) ? undefined : inflaterFor(coding, head);
    return create ? stageAroundInflater(create, coding, transfer, next) : next;
  });
}
