// Implements the sinks of `readJson`, which send a field's bytes to the caller's stream as they are
// decoded. An `Outlet` wraps that stream, of whatever kind, in one interface with backpressure. The
// `Transfer` tracks the call, and destroys the stream if the call fails.
import type { Characters } from '../../../base/bytes.js';
import type { Format } from '../../../format/format.js';
import { isNodeDestination, openOutlet } from '../../../io/destinations/open.js';
import type { Outlet } from '../../../io/destinations/outlet.js';
import type { Transfer } from '../../../io/transfer.js';
import type { FilledChunk } from '../../../memory/chunks.js';
import type { Keys } from '../../guide.js';
import { atField, overLimit } from '../faults.js';
import { describePattern, type SinkResult } from '../paths/options.js';
import type { Pattern } from '../paths/tree.js';
import { Collector } from './collector.js';
import type { Decoded, FieldReader } from './field-reader.js';

/**
 * The `sink` option of `readJson`. It is given the path of a field, and returns the stream for that
 * field's bytes, or nothing to have a Buffer, or a promise of either. The path's keys are the sender's
 * text, so do not put them in a file name unchecked.
 */
export type Sink = (path: Keys) => SinkResult;

/** Where a field for a sink is, and how it is decoded. */
export interface SinkPlace {
  readonly format: Format;
  readonly pattern: Pattern;
  readonly keys: Keys;
  readonly transfer: Transfer;
}

/**
 * The most keys and indexes that may lead to a field for a sink. Each call gets its own copy of the
 * path, so with no limit a body could cost the square of its depth.
 */
const DEEPEST_FIELD = 1000;

/** Returns a copy of the path of a field for a sink. Throws if the field is too deep. */
export function pathForSink(keys: Keys): Keys {
  if (keys.length > DEEPEST_FIELD) {
    throw overLimit(`A field for a sink is nested more than ${DEEPEST_FIELD} levels deep.`);
  }
  return keys.slice();
}

/** Calls `sink` with a copy of `keys`, and returns its answer, or undefined if it gives none. */
export function askSink(sink: Sink, keys: Keys): unknown {
  return sink(pathForSink(keys)) ?? undefined;
}

/** Adds the field's location to an error in its text. */
export function atPlace(error: unknown, { pattern, keys }: SinkPlace): unknown {
  return atField(error, describePattern(pattern), keys);
}

/** A stream that also has a `then`, as a request of superagent does, is taken as a stream. */
function isPromise(answer: unknown): answer is PromiseLike<unknown> {
  return (
    typeof (answer as PromiseLike<unknown> | undefined)?.then === 'function' &&
    !isNodeDestination(answer)
  );
}

/**
 * Decodes one field into the stream that a sink has answered with. In the parsed value, the field
 * becomes its byte count, or its Buffer if the answer turns out to be nothing.
 */
export class SinkField implements FieldReader<Decoded> {
  readonly collector: Collector;
  private outlet: Outlet | undefined = undefined;
  /** Set while the sink's promise is pending. */
  private opening: Promise<void> | undefined = undefined;
  /** The result. It is filled in by the last `flush`, because the sink's answer may be yet to come. */
  private readonly decoded: Decoded = {};
  private isFinished = false;

  /** `toValue` turns the count or the Buffer into the field's value. */
  constructor(
    answer: unknown,
    private readonly place: SinkPlace,
    private readonly toValue = (data: unknown): unknown => data,
  ) {
    this.collector = new Collector(place.format);
    if (!isPromise(answer)) this.open(answer);
    else {
      // If the call has failed by then, opening the stream destroys it.
      this.opening = Promise.resolve(answer).then((destination) => this.open(destination));
      this.opening.catch(place.transfer.fail);
    }
  }

  take(text: Characters, length: number): void {
    this.collector.take(text, length);
  }

  finish(): Decoded {
    this.isFinished = true;
    return this.decoded;
  }

  /**
   * Writes the chunks that are full, and the last one too unless more text is at hand. Bad Base64 throws
   * here, without waiting for the rest of the body.
   */
  flush(isCaughtUp: boolean): Promise<void> | undefined {
    const { collector, outlet, isFinished } = this;
    this.place.transfer.throwIfFailed();
    if (this.opening !== undefined) return this.opening.then(() => this.flush(isCaughtUp));
    if (outlet === undefined) return void (isFinished && this.settle(collector.finish()));
    if (isFinished) {
      collector.endText();
      this.settle({ value: collector.decoder.total });
    }
    try {
      collector.decoder.throwIfFaulty();
    } catch (error) {
      throw atPlace(error, this.place);
    }
    const keepsLast = !isCaughtUp && !isFinished;
    if (keepsLast && !collector.hasFullChunk) return undefined;
    return this.send(outlet, collector.takeFilled(keepsLast));
  }

  private open(destination: unknown): void {
    if (destination !== undefined && destination !== null)
      this.outlet = openOutlet('The result of sink', destination, this.place.transfer);
    this.opening = undefined;
  }

  private settle({ value, fault }: Decoded): void {
    Object.assign(this.decoded, fault ? { fault } : { value: this.toValue(value) });
  }

  /** Writes `chunks`, and ends the stream if the field has ended. */
  private async send(outlet: Outlet, chunks: FilledChunk[]): Promise<void> {
    const { transfer } = this.place;
    for (const filled of chunks) {
      transfer.throwIfFailed();
      await outlet.send(...filled);
    }
    transfer.throwIfFailed();
    if (this.isFinished) await outlet.end();
  }
}
