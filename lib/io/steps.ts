// Runs one call that writes to a destination, such as `writeJson`. Its output is a list of steps, which
// are all measured before the first is written, so that an HTTP message can get a Content-Length.
// A `Transfer` tracks whether the call has failed, and closes its streams if so (transfer.ts).
import { inputChanged } from '../base/errors.js';
import type { LogLine } from '../base/log.js';
import { openOutlet } from './destinations/open.js';
import type { Outlet } from './destinations/outlet.js';
import { Sender } from './sender.js';
import { fixedExtentOf } from './sources/file.js';
import { isFileHandle, type Streamed } from './sources/kinds.js';
import { openSource, type ChunkReader, type Consumer } from './sources/open.js';
import { closeUnwanted } from './sources/unwanted.js';
import { Transfer } from './transfer.js';

/** How a call's output is to be sent. */
export interface Sending {
  /** The Content-Type for an HTTP message that has none. */
  readonly contentType?: string;
  readonly signal?: AbortSignal | undefined;
  /** False leaves the destination open, whatever the outcome, and gives it no Content-Length. */
  readonly end?: boolean | undefined;
  /** The call's entry in the debug log, if that is on. */
  readonly line?: LogLine | undefined;
}

/** The objects that the steps of one call share. */
export interface Call {
  readonly sender: Sender;
  readonly outlet: Outlet;
  readonly transfer: Transfer;
}

/** A number of bytes, or undefined if that cannot be known in advance. A promise must not reject. */
export type Size = number | undefined | Promise<number | undefined>;

/** A piece of the output that is ready to be written. */
export interface Step {
  /** The size of its output. */
  readonly size: Size;
  /** Writes the output. Returns a promise only if it has to wait. */
  put(): Promise<void> | undefined;
}

/**
 * Returns the step that passes each chunk of `source` to `consume`. The source is opened here, before
 * its turn, so that its errors are not missed. If the destination takes no body, it is closed unread.
 */
export function streamedStep<Chunk>(
  { sender, outlet, transfer }: Call,
  source: Streamed,
  size: Size,
  readChunk: ChunkReader<Chunk>,
  consume: Consumer<Chunk>,
): Step {
  if (!outlet.takesBody) {
    // The answer waits to learn whether the source would have opened, as the answer to GET would.
    const closing = closeUnwanted(source).catch(transfer.fail);
    return { size: closing.then(() => size), put: () => undefined };
  }
  const read = openSource(source, transfer, readChunk);
  // The chunk is flushed before each wait for the source, so that the bytes of a slow source reach
  // the destination without waiting for a chunk to fill. A regular file is never that slow.
  async function put(): Promise<void> {
    if (isFileHandle(source) && (await fixedExtentOf(source)).isRegular) return read(consume);
    await sender.flush();
    await read(async (chunk) => {
      await consume(chunk);
      await sender.flush();
    });
  }
  return { size, put };
}

/**
 * Writes the steps that `stepsFor` returns to `destination`, and resolves once every byte has gone through.
 *
 * Throws synchronously, with no stream touched, only if `destination` is not something that can be
 * written to. Any other failure rejects the promise.
 */
export function sendSteps(
  destination: unknown,
  { contentType, signal, end = true, line }: Sending,
  stepsFor: (call: Call) => Step[],
): Promise<void> {
  const transfer = new Transfer(line);
  const outlet = openOutlet('destination', destination, transfer, end);
  const sender = new Sender(outlet, transfer);
  const sending = transfer.run(signal, async () => {
    const steps = stepsFor({ sender, outlet, transfer });
    // The sum is NaN if any size is unknown.
    let sum = 0;
    for (const { size } of steps) sum += (typeof size === 'object' ? await size : size) ?? NaN;
    const size = Number.isNaN(sum) ? undefined : sum;
    line?.ofSize(sum);
    transfer.throwIfFailed();
    outlet.setContentHeaders(end ? size : undefined, contentType);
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
  return outlet.whenIdle ? sending.finally(() => outlet.whenIdle?.()) : sending;
}
