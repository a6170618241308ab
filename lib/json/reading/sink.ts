// A field whose bytes go to the caller's stream.
import type { Characters } from '../../base/bytes.js';
import type { Format } from '../../format/format.js';
import { openOutlet, type Destination, type Outlet } from '../../io/outlet.js';
import type { Transfer } from '../../io/transfer.js';
import { Collector } from './collector.js';
import { atField } from './convert.js';
import type { FieldReader } from './fields.js';
import type { Pattern } from './path-tree.js';
import { describe } from './paths.js';
import type { Keys } from './walk.js';

export type Sink = (path: Keys) => Destination | null | undefined | void;

export class SinkField implements FieldReader {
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
    this.collector.write(text, 0, length);
  }

  finish(): number {
    this.collector.finish();
    this.isFinished = true;
    return this.collector.decoder.total;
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
