// A field whose bytes go to the caller's stream.
import type { Characters } from '../../../base/bytes.js';
import type { Format } from '../../../format/format.js';
import { openOutlet } from '../../../io/destinations/open.js';
import type { Destination, Outlet } from '../../../io/destinations/outlet.js';
import type { Transfer } from '../../../io/transfer.js';
import type { Keys } from '../../guide.js';
import { atField, overLimit } from '../faults.js';
import { describe } from '../paths/options.js';
import type { Pattern } from '../paths/tree.js';
import { Collector } from './collector.js';
import type { Decoded, FieldReader } from './field-reader.js';

export type Sink = (path: Keys) => Destination | null | undefined | void;

// Each field's path is an array of its own, so with no limit a body would cost the square of its depth.
const DEEPEST_FIELD = 1000;

/** What `sink` returns for the field at `keys`. */
export function askSink(sink: Sink, keys: Keys): Destination | undefined {
  if (keys.length > DEEPEST_FIELD) {
    throw overLimit(`A field for a sink is nested more than ${DEEPEST_FIELD} levels deep.`);
  }
  return sink(keys.slice()) ?? undefined;
}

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

  async flush(): Promise<void> {
    try {
      this.collector.decoder.throwIfFaulty();
    } catch (error) {
      throw atField(error, describe(this.pattern), this.keys);
    }
    for (const filled of this.collector.takeFilled()) {
      this.transfer.throwIfFailed();
      await this.outlet.send(...filled);
    }
    this.transfer.throwIfFailed();
    if (this.isFinished) await this.outlet.end();
  }
}
