// Writes a sequence of literal strings and Base64 fields to a destination, with backpressure. This
// is how `writeEncoded`, `writeJson` and streamed JSON responses send their output without ever
// holding all of it in memory.
//
// The output is gathered in chunks, which are reusable Buffers of a fixed size. Each chunk goes to
// an outlet, which gives every kind of destination one interface (destinations/outlet.ts). A
// `Transfer` tracks whether the user's call has failed, and closes its streams if so (transfer.ts).
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, isUint8Array, lengthOf, windowOf } from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import { NEEDS_ESCAPES, type LogLine } from '../base/log.js';
import { nextTurn } from '../base/timers.js';
import { writeLatin1 } from '../codecs/node-slices.js';
import { FieldEncoder } from '../encoding/field.js';
import { LongString } from '../encoding/long-string.js';
import type { Format } from '../format/format.js';
import { CHUNK_SIZE, takeChunk, type FilledChunk } from '../memory/chunks.js';
import { openOutlet } from './destinations/open.js';
import type { Outlet } from './destinations/outlet.js';
import { openSource } from './sources/open.js';
import { sizeOfStreamed, type Source } from './sources/kinds.js';
import { closeUnwanted } from './sources/unwanted.js';
import { Transfer } from './transfer.js';

/** Binary data that is to be written as Base64. */
export interface Field {
  readonly source: Source;
  /** The alphabet, padding and line breaks to write, and the codec that does the encoding. */
  readonly format: Format;
  /** Whether the text goes inside a JSON string, where line breaks and quotes need escapes. */
  readonly isInJson: boolean;
}

/** One piece of the output: a string, which is written as UTF-8, a long one in JSON, or a field to encode. */
export type Part = string | LongString | Field;

/**
 * How many flushes may pass before we yield to the event loop. A destination that never applies
 * backpressure would otherwise keep timers and other requests waiting.
 */
const FLUSHES_PER_TURN = 16;

/**
 * A chunk with fewer free bytes than this counts as full, since less is not worth a call to the
 * encoder. It is always enough to encode three bytes and end their field, so every call to the
 * encoder makes progress.
 */
const SMALLEST_ROOM = 1024;

/** Copies or encodes output into the current chunk, and hands chunks to the outlet. */
class Sender {
  private chunk: Buffer | undefined = undefined;
  /** How many bytes of `chunk` hold output. */
  private filled = 0;
  private flushCount = 0;
  private bytesSent = 0;

  constructor(
    private readonly outlet: Outlet,
    private readonly transfer: Transfer,
  ) {}

  get isFull(): boolean {
    return CHUNK_SIZE - this.filled < SMALLEST_ROOM;
  }

  /** Writes as much of `literal` as fits, from index `start`, and returns where it stopped. */
  putLiteral(literal: string, isAscii: boolean, start: number): number {
    const chunk = (this.chunk ??= takeChunk());
    const room = CHUNK_SIZE - this.filled;
    // A UTF-16 code unit takes up to 3 bytes of UTF-8, and a surrogate pair must stay together.
    let end = Math.min(start + (isAscii ? room : Math.floor(room / 3)), literal.length);
    if (end < literal.length && endsInHighSurrogate(literal, end)) end--;
    const piece = literal.slice(start, end);
    this.filled += isAscii
      ? writeLatin1(piece, chunk, this.filled)
      : chunk.write(piece, this.filled);
    return end;
  }

  /** Copies as much of a long string as fits, from index `start`, and returns where it stopped. It must be plain. */
  putPlain(long: LongString, start: number): number {
    const end = Math.min(start + CHUNK_SIZE - this.filled, long.text.length);
    long.copyPart(start, end, (this.chunk ??= takeChunk()), this.filled);
    this.filled += end - start;
    return end;
  }

  /**
   * Encodes as much of `bytes` as fits, from `start` up to `length`, and returns where it stopped.
   * `length` was measured earlier, and the caller's code may since have shrunk the array.
   */
  putBytes(encoder: FieldEncoder, bytes: Uint8Array, start: number, length: number): number {
    if (lengthOf(bytes) < length) throw inputChanged('was detached or shrank');
    const end = Math.min(start + encoder.bytesThatFit(CHUNK_SIZE - this.filled), length);
    const piece = end - start === lengthOf(bytes) ? bytes : windowOf(bytes, start, end);
    this.filled = encoder.write(piece, (this.chunk ??= takeChunk()), this.filled);
    return end;
  }

  /** Writes the end of a field: the last bytes, which the encoder held back, and any padding. */
  putFieldEnd(encoder: FieldEncoder): void {
    this.filled = encoder.finish((this.chunk ??= takeChunk()), this.filled);
  }

  /** The number of bytes of output so far, whether sent or still in the chunk. */
  get total(): number {
    return this.bytesSent + this.filled;
  }

  /** Gives the current chunk up to the caller, or returns undefined if the chunk is empty. */
  takeFilled(): FilledChunk | undefined {
    const { chunk, filled } = this;
    this.transfer.throwIfFailed();
    if (chunk === undefined || filled === 0) return undefined;
    this.chunk = undefined;
    this.filled = 0;
    this.bytesSent += filled;
    return [chunk, filled];
  }

  /** Sends what the chunk holds, and waits until the destination is ready for more. */
  async flush(): Promise<void> {
    const filled = this.takeFilled();
    await (filled && this.outlet.send(...filled));
    if (++this.flushCount % FLUSHES_PER_TURN === 0) await nextTurn();
    this.transfer.throwIfFailed();
  }
}

/** A piece of the output that has been measured, and is ready to be written. */
interface Step {
  /** The size of its output in bytes, or undefined if that cannot be known in advance. */
  readonly size: number | undefined;
  /** Writes the output. Returns a promise only if it has to wait. */
  put(): Promise<void> | undefined;
  /** Where no body is sent, this settles once it is known whether the step's source would have opened. */
  readonly closing?: Promise<void>;
}

/**
 * Calls `put` with an offset that starts at 0, until the offset that `put` returns reaches
 * `length`. Flushes whenever the chunk is full, and returns a promise only if it had to.
 */
function putAll(
  sender: Sender,
  length: number,
  put: (start: number) => number,
): Promise<void> | undefined {
  let at = 0;
  while (at < length && !sender.isFull) at = put(at);
  if (at === length) return undefined;
  return (async () => {
    while (at < length) {
      if (sender.isFull) await sender.flush();
      at = put(at);
    }
  })();
}

/**
 * Appends the steps that write `part`: one for a string, and two for a field (its data, then its
 * end). A field's stream is opened here, before its turn, so that its errors are not missed.
 * If the destination takes no body, the steps only give the size, and a stream is closed unread.
 */
function addSteps(
  steps: Step[],
  part: Part,
  sender: Sender,
  transfer: Transfer,
  takesBody: boolean,
): void {
  // A long string is checked before it is copied, because its size must be known first.
  if (part instanceof LongString && part.isPlain) {
    const size = part.text.length;
    transfer.line?.asBytes(LongString.codec);
    steps.push({ size, put: () => putAll(sender, size, (start) => sender.putPlain(part, start)) });
    return;
  }
  if (typeof part === 'string' || part instanceof LongString) {
    const text = typeof part === 'string' ? part : part.toJsonText();
    if (text !== part) transfer.line?.ifNoBytes(NEEDS_ESCAPES);
    const size = Buffer.byteLength(text);
    const put = (start: number): number => sender.putLiteral(text, size === text.length, start);
    steps.push({ size, put: () => putAll(sender, text.length, put) });
    return;
  }
  const { source } = part;
  transfer.line?.asBytes(part.format.kernel.codec);
  const encoder = new FieldEncoder(part.format, part.isInJson);
  const putBytes = (bytes: Uint8Array, length: number): Promise<void> | undefined =>
    putAll(sender, length, (start) => sender.putBytes(encoder, bytes, start, length));
  // The data step's size includes what this step writes. `putAll` is given one unit of work, so
  // that it flushes first if the chunk is full.
  const end: Step = {
    size: 0,
    put: () => putAll(sender, 1, () => (sender.putFieldEnd(encoder), 1)),
  };
  if (isUint8Array(source)) {
    const length = lengthOf(source);
    steps.push({ size: encoder.sizeOf(source), put: () => putBytes(source, length) }, end);
    return;
  }
  const byteCount = sizeOfStreamed(source);
  const size = byteCount === undefined ? undefined : encoder.sizeFor(byteCount);
  if (!takesBody) {
    steps.push({ size, put: () => undefined, closing: closeUnwanted(source).catch(transfer.fail) });
    return;
  }
  const read = openSource(source, transfer);
  // The chunk is flushed before each wait for the source, so that the bytes of a slow source reach
  // the destination without waiting for a chunk to fill.
  async function put(): Promise<void> {
    await sender.flush();
    await read(async (bytes) => {
      await putBytes(bytes, lengthOf(bytes));
      await sender.flush();
    });
  }
  steps.push({ size, put }, end);
}

/**
 * Writes `parts` to `destination`, ends it, and resolves once every byte has gone through. An HTTP
 * message also gets `contentType`, and a Content-Length if every part's size is known. `line` is
 * the call's entry in the debug log, if that is on.
 *
 * Throws synchronously, with no stream touched, only if `destination` is not something that can be
 * written to. Any other failure rejects the promise.
 */
export function sendParts(
  destination: unknown,
  parts: readonly Part[],
  contentType: string | undefined,
  signal: AbortSignal | undefined,
  line?: LogLine,
): Promise<void> {
  const transfer = new Transfer(line);
  const outlet = openOutlet('destination', destination, transfer);
  const sender = new Sender(outlet, transfer);
  return transfer.run(signal, async () => {
    const steps: Step[] = [];
    for (const part of parts) addSteps(steps, part, sender, transfer, outlet.takesBody);
    // The sum is NaN if any size is unknown.
    const sum = steps.reduce((total, step) => total + (step.size ?? NaN), 0);
    const size = Number.isNaN(sum) ? undefined : sum;
    line?.ofSize(sum);
    if (!outlet.takesBody) for (const { closing } of steps) if (closing) await closing;
    transfer.throwIfFailed();
    outlet.setContentHeaders(size, contentType);
    if (!outlet.takesBody) return void (await outlet.end());
    for (const step of steps) {
      const waiting = step.put();
      if (waiting !== undefined) await waiting;
    }
    // The total differs if the caller changed some bytes after they were measured, and their text
    // needs other JSON escapes. The Content-Length is then wrong.
    if (size !== undefined && sender.total !== size) throw inputChanged('was changed');
    line?.ofSize(sender.total);
    await outlet.end(sender.takeFilled());
  });
}
