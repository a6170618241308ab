// Turns a body in another encoding into UTF-8.
import { Buffer } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { OTHER_CHARSET, type LogLine } from '../../../base/log.js';
import { parameterOf } from '../../../data-url/media-type.js';
import { EXACT } from '../../../decoding/charset.js';
import { unsupported, type Message } from '../1-message/message.js';
import { invalidBody } from '../faults.js';
import { after, type Stage } from '../stage.js';

/** Turns a place in the text, given in UTF-8 bytes and in UTF-16 units, into an offset in the body. */
export type Locate = (bytes: number, units: number) => number | undefined;

export const IN_UTF8: Locate = (bytes) => bytes;

/** Makes the stage that takes the UTF-8. `isCopy` says that its chunks are not the body's own. */
export type Utf8Stage = (locate: Locate, isCopy: boolean) => Stage;

const PIECE = 256 * 1024;

/** The standard's name for a charset, or undefined if `TextDecoder` does not know it. */
function encodingOf(label: string): string | undefined {
  try {
    return /^utf-?8$/i.test(label) ? 'utf-8' : new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

export function charsetOf(message: Message): string {
  const type = message.header('content-type');
  const label = typeof type === 'string' ? parameterOf(type, 'charset') : undefined;
  return (label && (encodingOf(label) ?? unsupported(message, 'charset'))) || 'utf-8';
}

function transcoding(encoding: string, createNext: Utf8Stage): Stage {
  const decoder = new TextDecoder(encoding, EXACT);
  let bytesIn = 0;
  let unitsOut = 0;
  const next = createNext((_, units) => {
    if (encoding.startsWith('utf-16')) return units * 2;
    // Where characters differ in size, the place is lost.
    return bytesIn === unitsOut ? units : undefined;
  }, true);

  function decode(piece?: Buffer): Buffer {
    try {
      // Streaming also avoids a shortcut in some Node versions that reads windows-1252 as ISO-8859-1.
      const text = piece ? decoder.decode(piece, { stream: true }) : decoder.decode();
      bytesIn += piece?.length ?? 0;
      unitsOut += text.length;
      return Buffer.from(text);
    } catch {
      throw invalidBody(encoding.toUpperCase(), 'text in another encoding, or that was cut short');
    }
  }

  function write(chunk: Buffer, from = 0): Promise<unknown> | undefined {
    for (let at = from; at < chunk.length; at += PIECE) {
      const pending = next.write(decode(chunk.subarray(at, at + PIECE)));
      if (pending !== undefined) return pending.then(() => write(chunk, at + PIECE));
    }
    return undefined;
  }
  return { write, end: () => after(next.write(decode()), () => next.end()) };
}

/** A byte-order mark wins over a label, as it does in a browser. */
function encodingIn(head: Buffer, labelled: string): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head[0] === 0xef && head[1] === 0xbb) return 'utf-8';
  // The label "utf-16" names no order, and JSON starts with ASCII.
  return labelled === 'utf-16le' && head[0] === 0 ? 'utf-16be' : labelled;
}

/** `head` has the body's first two bytes, or all that there are. `labelled` is from `charsetOf`. */
export function inCharset(head: Buffer, labelled: string, next: Utf8Stage, line?: LogLine): Stage {
  const encoding = encodingIn(head, labelled);
  if (encoding === 'utf-8') return next(IN_UTF8, false);
  line?.asStrings(OTHER_CHARSET);
  return transcoding(encoding, next);
}
