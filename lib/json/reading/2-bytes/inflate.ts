// Undoes one Content-Encoding.
import type { Transform } from 'node:stream';
import { zlib } from '../../../base/builtins.js';
import { bufferOver } from '../../../base/bytes.js';
import { openSource } from '../../../io/sources/open.js';
import type { Transfer } from '../../../io/transfer.js';
import { unsupported, type Message } from '../1-message/message.js';
import { invalidBody } from '../faults.js';
import { byHead, type Stage } from '../stage.js';
import { firstMalformed } from '../utf8.js';

type Create = (options: { chunkSize: number }) => Transform;

// Each costs an inflater's memory, and no real message has more.
const MOST_CODINGS = 3;
// Senders write the last two by mistake, on bodies that are not encoded.
const NO_CODING = /^(?:identity|none|utf-?8)?$/;
const HEAD = 64;
// Each chunk of output costs a trip to the thread pool.
const OPTIONS = { chunkSize: 128 * 1024 };

/** Some servers send deflate without its zlib wrapper (RFC 9110, section 8.4.1.2). */
function hasZlibHeader(head: Buffer): boolean {
  return head.length >= 2 && (head[0] & 0x0f) === 8 && head.readUInt16BE(0) % 31 === 0;
}

function inflaterFor(coding: string, head?: Buffer): Create | undefined {
  switch (coding) {
    case 'gzip':
    case 'x-gzip':
      return zlib().createGunzip;
    case 'deflate':
      return head && hasZlibHeader(head) ? zlib().createInflate : zlib().createInflateRaw;
    case 'br':
      return zlib().createBrotliDecompress;
    case 'zstd':
      return (zlib() as { createZstdDecompress?: Create }).createZstdDecompress;
    default:
      return undefined;
  }
}

/** In the order in which they were applied. */
export function codingsOf(message: Message): string[] {
  const header = message.isInflated ? undefined : message.header('content-encoding');
  if (typeof header !== 'string') return [];
  const listed = header.split(',').map((coding) => coding.trim().toLowerCase());
  const codings = listed.filter((coding) => !NO_CODING.test(coding));
  if (codings.length <= MOST_CODINGS && codings.every((coding) => inflaterFor(coding)))
    return codings;
  unsupported(message, 'Content-Encoding');
  return [];
}

/** Brotli has no signature, so this goes by JSON's: compressed bytes are never such clean text. */
function startsAsJson(bytes: Buffer): boolean {
  const head = bytes.subarray(0, HEAD);
  const text = head.toString();
  const malformed = firstMalformed(text, head);
  // The cut may have split the last character.
  const isUtf8 = malformed < 0 || (head.length === HEAD && malformed === text.length - 1);
  return isUtf8 && /^\ufeff?[\s[{"\dtfn-][\t\n\r -\uffff]*$/.test(text);
}

function inflatingWith(create: Create, coding: string, transfer: Transfer, next: Stage): Stage {
  const inflater = create(OPTIONS);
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

/** Some clients inflate a body and leave its header, so one that is plainly JSON is taken as it is. */
export function inflating(coding: string, transfer: Transfer, next: Stage): Stage {
  return byHead(HEAD, (head) => {
    const create = head.length === 0 || startsAsJson(head) ? undefined : inflaterFor(coding, head);
    return create ? inflatingWith(create, coding, transfer, next) : next;
  });
}
