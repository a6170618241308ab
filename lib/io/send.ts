// Sends literal strings and Base64 fields to a destination, a chunk at a time.
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, isUint8Array, lengthOf, windowOf } from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import type { LogLine } from '../base/log.js';
import { nextTurn } from '../base/timers.js';
import { writeLatin1 } from '../codecs/node-slices.js';
import { FieldEncoder } from '../encoding/field.js';
import type { Format } from '../format/format.js';
import { CHUNK_SIZE, takeChunk, type Filled } from '../memory/chunks.js';
import { openOutlet } from './destinations/open.js';
import type { Outlet } from './destinations/outlet.js';
import { openSource } from './sources/open.js';
import { sizeOfStreamed, type Source } from './sources/kinds.js';
import { Transfer } from './transfer.js';

export interface Field {
  readonly source: Source;
  readonly format: Format;
  readonly isInJson: boolean;
}

export type Part = string | Field;

// A destination that never pushes back would otherwise keep timers and other requests waiting.
const CHUNKS_PER_TURN = 16;

// Less room than this is not worth a call. It holds a group of any field, and the field's end.
const SMALLEST_ROOM = 1024;

/** Fills chunks and sends the full ones. */
class Sender {
  private chunk: Buffer | undefined = undefined;
  private filled = 0;
  private chunksSent = 0;
  private bytesSent = 0;

  constructor(
    private readonly outlet: Outlet,
    private readonly transfer: Transfer,
  ) {}

  get isFull(): boolean {
    return CHUNK_SIZE - this.filled < SMALLEST_ROOM;
  }

  /** Takes what fits of `literal` from `start` on, and returns where it stopped. */
  putLiteral(literal: string, isAscii: boolean, start: number): number {
    const chunk = (this.chunk ??= takeChunk());
    const room = CHUNK_SIZE - this.filled;
    let end = Math.min(start + (isAscii ? room : Math.floor(room / 3)), literal.length);
    if (end < literal.length && endsInHighSurrogate(literal, end)) end--;
    const piece = literal.slice(start, end);
    this.filled += isAscii
      ? writeLatin1(piece, chunk, this.filled)
      : chunk.write(piece, this.filled);
    return end;
  }

  /** Takes what fits of `bytes[start, length)`, and returns where it stopped. */
  putBytes(encoder: FieldEncoder, bytes: Uint8Array, start: number, length: number): number {
    if (lengthOf(bytes) < length) throw inputChanged('was detached or shrank');
    const end = Math.min(start + encoder.bytesThatFit(CHUNK_SIZE - this.filled), length);
    const piece = end - start === lengthOf(bytes) ? bytes : windowOf(bytes, start, end);
    this.filled = encoder.write(piece, (this.chunk ??= takeChunk()), this.filled);
    return end;
  }

  putEnd(encoder: FieldEncoder): void {
    this.filled = encoder.finish((this.chunk ??= takeChunk()), this.filled);
  }

  get total(): number {
    return this.bytesSent + this.filled;
  }

  /** Hands over the chunk, unless it is empty. */
  takeFilled(): Filled | undefined {
    const { chunk, filled } = this;
    this.transfer.throwIfFailed();
    if (chunk === undefined || filled === 0) return undefined;
    this.chunk = undefined;
    this.filled = 0;
    this.bytesSent += filled;
    return [chunk, filled];
  }

  async flush(): Promise<void> {
    const filled = this.takeFilled();
    await (filled && this.outlet.send(...filled));
    if (++this.chunksSent % CHUNKS_PER_TURN === 0) await nextTurn();
    this.transfer.throwIfFailed();
  }
}

/** A part that is ready to go. `put` is asynchronous only where it has to wait. */
interface Step {
  readonly size: number | undefined;
  put(): Promise<void> | undefined;
  /** In place of `put`, where no body is sent. Other code may be waiting for a stream's bytes. */
  pass?: (() => Promise<void>) | undefined;
}

/** Calls `put` from 0 until it reaches `length`, flushing whenever the chunk is full. */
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

function addSteps(steps: Step[], part: Part, sender: Sender, transfer: Transfer): void {
  if (typeof part === 'string') {
    const size = Buffer.byteLength(part);
    const put = (start: number): number => sender.putLiteral(part, size === part.length, start);
    steps.push({ size, put: () => putAll(sender, part.length, put) });
    return;
  }
  const { source } = part;
  transfer.line?.asBytes(part.format.kernel.codec);
  const encoder = new FieldEncoder(part.format, part.isInJson);
  const putBytes = (bytes: Uint8Array, length: number): Promise<void> | undefined =>
    putAll(sender, length, (start) => sender.putBytes(encoder, bytes, start, length));
  const end: Step = { size: 0, put: () => putAll(sender, 1, () => (sender.putEnd(encoder), 1)) };
  if (isUint8Array(source)) {
    const length = lengthOf(source);
    steps.push({ size: encoder.sizeOf(source), put: () => putBytes(source, length) }, end);
    return;
  }
  const read = openSource(source, transfer);
  const byteCount = sizeOfStreamed(source);
  // Nothing is held back while the source is awaited, so a slow one still gets through.
  async function put(): Promise<void> {
    await sender.flush();
    await read(async (bytes) => {
      await putBytes(bytes, lengthOf(bytes));
      await sender.flush();
    });
  }
  const step: Step =
    byteCount === undefined
      ? { size: undefined, put, pass: () => read(() => undefined) }
      : { size: encoder.sizeFor(byteCount), put };
  steps.push(step, end);
}

/** It throws, with nothing touched, only if `destination` is unfit. Any other failure rejects. */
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
    for (const part of parts) addSteps(steps, part, sender, transfer);
    const sum = steps.reduce((total, step) => total + (step.size ?? NaN), 0);
    const size = Number.isNaN(sum) ? undefined : sum;
    line?.ofSize(sum);
    if (!outlet.takesBody) for (const { pass } of steps) if (pass) await pass();
    transfer.throwIfFailed();
    outlet.announce(size, contentType);
    if (!outlet.takesBody) return void (await outlet.end());
    for (const step of steps) {
      const waiting = step.put();
      if (waiting !== undefined) await waiting;
    }
    if (size !== undefined && sender.total !== size) throw inputChanged('was changed');
    line?.ofSize(sender.total);
    await outlet.end(sender.takeFilled());
  });
}
