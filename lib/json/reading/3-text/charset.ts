// Converts a JSON body in another charset to UTF-8, which is all that the later steps of reading
// handle. The conversion is a "stage": an object that takes the body's chunks and writes its output
// to the next stage. read.ts chains the stages.
import { Buffer } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { OTHER_CHARSET, type LogLine } from '../../../base/log.js';
import { parameterOf } from '../../../data-url/media-type.js';
import { LOSSLESS_DECODER_OPTIONS } from '../../../decoding/charset.js';
import { refuseIfRequest, type Message } from '../1-message/message.js';
import { invalidBody } from '../faults.js';
import { after, type Stage } from '../stage.js';

/**
 * Turns a position in the converted text into a byte offset in the body before conversion, for an
 * error to report. The position is given both in UTF-8 bytes and in UTF-16 code units. The result
 * is undefined if the offset cannot be worked out.
 */
export type Locate = (bytes: number, units: number) => number | undefined;

/** The `Locate` for a body that was UTF-8 already, so that its offsets need no conversion. */
export const IN_UTF8: Locate = (bytes) => bytes;

/**
 * Creates the stage that takes the UTF-8. `isCopy` says that its chunks will be converted copies,
 * and not the body's own memory.
 */
export type Utf8Stage = (locate: Locate, isCopy: boolean) => Stage;

/** The most bytes that are converted at a time, which bounds the size of the string in between. */
const BYTES_PER_CONVERSION = 256 * 1024;

/**
 * Returns the WHATWG name for a charset's label, or undefined if `TextDecoder` does not know it.
 */
function standardNameOf(label: string): string | undefined {
  try {
    return /^utf-?8$/i.test(label) ? 'utf-8' : new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/**
 * Returns the charset that the Content-Type names, or 'utf-8' if it names none. An unknown charset
 * throws for a request, and is taken as UTF-8 for any other message.
 */
export function charsetOf(message: Message): string {
  const type = message.header('content-type');
  const label = typeof type === 'string' ? parameterOf(type, 'charset') : undefined;
  return (label && (standardNameOf(label) ?? refuseIfRequest(message, 'charset'))) || 'utf-8';
}

/** Returns a stage that converts `encoding` to UTF-8, and throws on bytes that are malformed. */
function transcoding(encoding: string, createNext: Utf8Stage): Stage {
  const decoder = new TextDecoder(encoding, LOSSLESS_DECODER_OPTIONS);
  let bytesIn = 0;
  let unitsOut = 0;
  const next = createNext((_, units) => {
    if (encoding.startsWith('utf-16')) return units * 2;
    // In other charsets, the offset is known only if every character so far took one byte.
    return bytesIn === unitsOut ? units : undefined;
  }, true);

  /** Converts one piece. With no piece, it flushes the decoder at the end of the body. */
  function decode(piece?: Buffer): Buffer {
    try {
      // `stream` lets a character span two pieces. It also avoids a shortcut in some Node versions
      // that reads windows-1252 as ISO-8859-1.
      const text = piece ? decoder.decode(piece, { stream: true }) : decoder.decode();
      bytesIn += piece?.length ?? 0;
      unitsOut += text.length;
      return Buffer.from(text);
    } catch {
      throw invalidBody(encoding.toUpperCase(), 'text in another encoding, or that was cut short');
    }
  }

  function write(chunk: Buffer, from = 0): Promise<unknown> | undefined {
    for (let at = from; at < chunk.length; at += BYTES_PER_CONVERSION) {
      const pending = next.write(decode(chunk.subarray(at, at + BYTES_PER_CONVERSION)));
      if (pending !== undefined) return pending.then(() => write(chunk, at + BYTES_PER_CONVERSION));
    }
    return undefined;
  }
  return { write, end: () => after(next.write(decode()), () => next.end()) };
}

/** Returns the body's charset. A byte-order mark wins over the header's label, as in a browser. */
function detectEncoding(head: Buffer, labelled: string): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head[0] === 0xef && head[1] === 0xbb) return 'utf-8';
  // The label "utf-16" names no byte order, and `TextDecoder` takes it for little-endian. JSON
  // starts with an ASCII character, so a first byte of zero means big-endian.
  return labelled === 'utf-16le' && head[0] === 0 ? 'utf-16be' : labelled;
}

/**
 * Returns the stage to write the body to: the one that `next` creates, behind a converter if the
 * body is not UTF-8. `head` has at least the body's first two bytes, or all of a shorter body.
 * `labelled` is the result of `charsetOf`, and `line` is the body's line in the debug log.
 */
export function inCharset(head: Buffer, labelled: string, next: Utf8Stage, line?: LogLine): Stage {
  const encoding = detectEncoding(head, labelled);
  if (encoding === 'utf-8') return next(IN_UTF8, false);
  line?.asStrings(OTHER_CHARSET);
  return transcoding(encoding, next);
}
