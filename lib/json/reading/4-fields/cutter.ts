// Cuts fields out of a body as it arrives, and keeps the rest for the engine, with a marker for each.
import { makeUpForStrings } from '../../../memory/young-collections.js';
import type { Kernel } from '../../../codecs/kernel.js';
import { unpaddedLength } from '../../../decoding/decode.js';
import type { Guide, Keys } from '../../guide.js';
import { Markers } from '../../markers.js';
import type { Locate } from '../3-text/charset.js';
import { parseUtf8 } from '../3-text/parse.js';
import { invalidBody } from '../faults.js';
import { GrowingBuffer } from '../../../base/growing-buffer.js';
import { SHORTEST_CUT, type FieldReader } from './field-reader.js';
import type { Outcome } from './kept-text.js';
import { Scanner } from './scanner.js';
import { closingQuote, StringReader } from './strings.js';

/**
 * `size` is that of the field as written, less its padding, if it ends in this chunk. `keys` will change.
 * One that `mayStay` costs less as a string, and stays in the text if it is given no reader.
 */
export type OpenField<Node> = (
  node: Node,
  keys: Keys,
  size: number | undefined,
  mayStay: boolean,
) => FieldReader<Outcome> | undefined;

/** Well below the longest string, which would otherwise limit the body. */
export const MOST_TEXT_FOR_THE_ENGINE = 128 * 1024 * 1024;

export class Cutter<Node extends Guide<Node>> {
  /** What each field's reader made of it. */
  readonly markers = new Markers<Outcome>();
  /** Set when `write` stops early. Wait for it before going on. */
  pending: Promise<unknown> | undefined = undefined;

  private readonly scanner: Scanner<Node>;
  private readonly kept = new GrowingBuffer();
  /** Three numbers for each cut: its place in the rest, and the bytes and units that it took away. */
  private readonly cuts: number[] = [];
  private open: { field: FieldReader<Outcome>; string: StringReader } | undefined = undefined;
  /** Bytes of strings that were not made, and how many of those have been made up for. */
  private spared = 0;
  private madeUpFor = 0;

  constructor(
    private readonly kernel: Kernel,
    guide: Node,
    private readonly openField: OpenField<Node>,
    private readonly locate: Locate,
  ) {
    this.scanner = new Scanner(guide);
  }

  /** Reads from `at` on, and returns where it stopped. */
  write(chunk: Buffer, at: number): number {
    this.pending = undefined;
    while (at < chunk.length && this.pending === undefined) {
      const start = at;
      if (this.open === undefined) {
        at = this.openNext(chunk, start);
        this.kept.append(chunk, start, at);
        continue;
      }
      const { field, string } = this.open;
      at = string.read(chunk, start);
      if (string.flaw !== undefined) this.refuse(string, string.flaw);
      field.takeRaw?.(chunk, start, string.isClosed ? at - 1 : at);
      // It would have been in the body's string, and in its own, which kept text may yet become.
      this.spared += (at - start) * (field.takeRaw ? 1 : 2);
      if (string.isClosed) this.close(field, string);
      this.pending = field.flush?.();
    }
    return at;
  }

  /** Call it only once the body cannot be parsed again, which would make the strings after all. */
  makeUpForStrings(): void {
    makeUpForStrings(this.spared - this.madeUpFor, this.spared);
    this.madeUpFor = this.spared;
  }

  /** The body so far, with markers for its fields. Call it at the end. */
  finish(): Buffer {
    if (this.open !== undefined) this.refuse(this.open.string, this.open.string.held);
    return this.kept.bytes;
  }

  /** Parses what `finish` returned. An error's offset counts the fields too. */
  parse(rest: Buffer): unknown {
    return parseUtf8(rest, (bytes, units) => {
      const { cuts } = this;
      const place = bytes;
      for (let at = 0; at < cuts.length && cuts[at] <= place; at += 3) {
        bytes += cuts[at + 1];
        units += cuts[at + 2];
      }
      return this.locate(bytes, units);
    });
  }

  /** Returns where the next field to cut starts, or the end of the chunk. */
  private openNext(chunk: Buffer, start: number): number {
    const { scanner } = this;
    for (let at = start; (at = scanner.nextField(chunk, at)) >= 0;) {
      const quote = closingQuote(chunk, at);
      const size = quote < 0 ? undefined : unpaddedLength(chunk, quote) - at;
      const hasRoom = this.kept.length + at - start < MOST_TEXT_FOR_THE_ENGINE;
      const mayStay = hasRoom && size !== undefined && size < SHORTEST_CUT;
      const field = this.openField(scanner.node as Node, scanner.keys, size, mayStay);
      scanner.node = undefined;
      if (field !== undefined) {
        const string = new StringReader(this.kernel, (text, length) => field.take(text, length));
        this.open = { field, string };
        return at;
      }
      at = quote + 1;
    }
    return chunk.length;
  }

  private putInPlace(string: StringReader, marker: string): void {
    const { length } = marker;
    this.kept.appendString(marker, 'latin1');
    this.cuts.push(this.kept.length, string.bytes - length, string.units - length);
  }

  private close(field: FieldReader<Outcome>, string: StringReader): void {
    this.putInPlace(string, this.markers.add(field.finish()));
    this.kept.appendString('"', 'latin1');
    this.open = undefined;
  }

  /** The engine is shown the bad part of the field, so that it finds the body's first fault. */
  private refuse(string: StringReader, flaw: Buffer): never {
    this.putInPlace(string, 'A');
    this.kept.append(flaw, 0, flaw.length);
    this.parse(this.kept.bytes);
    throw invalidBody('JSON');
  }
}
