// Implements the `sink` option of `readJson`, which sends a Base64 field's bytes to the caller's
// stream as they are decoded. An `Outlet` wraps that stream, of whatever kind, in one interface
// with backpressure. The `Transfer` tracks the call, and destroys the stream if the call fails.
import type { Characters } from '../../../base/bytes.js';
import type { Format } from '../../../format/format.js';
import { openOutlet } from '../../../io/destinations/open.js';
import type { Destination, Outlet } from '../../../io/destinations/outlet.js';
import type { Transfer } from '../../../io/transfer.js';
import type { FilledChunk } from '../../../memory/chunks.js';
import type { Keys } from '../../guide.js';
import { atField, overLimit } from '../faults.js';
import { describePattern } from '../paths/options.js';
import type { Pattern } from '../paths/tree.js';
import { Collector } from './collector.js';
import type { Decoded, FieldReader } from './field-reader.js';

/**
 * The `sink` option of `readJson`. It is given the path of a field, and returns the stream for that
 * field's bytes, or nothing to have a Buffer. The path's keys are the sender's text, so do not put
 * them in a file name unchecked.
 */
export type Sink = (path: Keys) => Destination | null | undefined | void;

/**
 * The most keys and indexes that may lead to a field for a sink. Each call gets its own copy of the
 * path, so with no limit a body could cost the square of its depth.
 */
const DEEPEST_FIELD = 1000;

/**
 * Calls `sink` with a copy of `keys`, and returns its stream, if any. Throws if the field is too
 * deep.
 */
export function askSink(sink: Sink, keys: Keys): Destination | undefined {
  if (keys.length > DEEPEST_FIELD) {
    throw overLimit(`A field for a sink is nested more than ${DEEPEST_FIELD} levels deep.`);
  }
  return sink(keys.slice()) ?? undefined;
}

/**
 * Decodes one field into the caller's stream. In the parsed value, the field becomes its byte
 * count.
 */
export class SinkField implements FieldReader<Decoded> {
  private readonly collector: Collector;
  private readonly outlet: Outlet;
  private isFinished = false;

  constructor(
    format: Format,
    destination: unknown,
    private readonly transfer: Transfer,
    private readonly pattern: Pattern,
    private readonly keys: Keys,
  ) {
    this.collector = new Collector(format);
    this.outlet = openOutlet('The result of sink', destination, transfer);
  }

  take(text: Characters, length: number): void {
    this.collector.take(text, length);
  }

  finish(): Decoded {
    this.collector.endText();
    this.isFinished = true;
    return { value: this.collector.decoder.total };
  }

  /**
   * Writes the chunks that are full, and the last one too unless more text is at hand. Bad Base64 throws
   * here, without waiting for the rest of the body.
   */
  flush(isCaughtUp: boolean): Promise<void> | undefined {
    try {
      this.collector.decoder.throwIfFaulty();
    } catch (error) {
      throw atField(error, describePattern(this.pattern), this.keys);
    }
    const keepsLast = !isCaughtUp && !this.isFinished;
    if (keepsLast && !this.collector.hasFullChunk) return undefined;
    return this.send(this.collector.takeFilled(keepsLast));
  }

  /** Writes `chunks`, and ends the stream if the field has ended. */
  private async send(chunks: FilledChunk[]): Promise<void> {
    for (const filled of chunks) {
      this.transfer.throwIfFailed();
      await this.outlet.send(...filled);
    }
    this.transfer.throwIfFailed();
    if (this.isFinished) await this.outlet.end();
  }
}
