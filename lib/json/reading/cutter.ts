// Cuts the fields out of a body as it arrives, and keeps the rest for the engine.
//
// Every string that the guide names is cut out, and its number put in its place. So once the rest is
// parsed, each string at such a place is one of our numbers, and nothing in the body can pose as one.
import type { Kernel } from '../../codecs/kernel.js';
import type { FieldReader } from './fields.js';
import { GrowingBuffer } from './growing-buffer.js';
import { Scanner } from './scanner.js';
import { closingQuote, StringReader } from './strings.js';
import { invalidBody, parseUtf8, type Locate } from './syntax.js';
import type { Guide, Keys } from './walk.js';

/** `size` is that of the field as written, if it ends in this chunk. `keys` will change. */
export type OpenField<Node> = (node: Node, keys: Keys, size: number | undefined) => FieldReader;

/** A fault counts only once the body proves to be JSON, and if no repeated key replaces its field. */
export class Faulty {
  constructor(readonly error: unknown) {}
}

export class Cutter<Node extends Guide<Node>> {
  /** What each field's reader made of it. */
  readonly values: unknown[] = [];
  /** Set when `write` stops early. Wait for it before going on. */
  pending: Promise<unknown> | undefined = undefined;

  private readonly scanner: Scanner<Node>;
  private readonly kept = new GrowingBuffer();
  /** Three numbers for each cut: its place in the rest, and the bytes and units that it took away. */
  private readonly cuts: number[] = [];
  private open: { field: FieldReader; string: StringReader } | undefined = undefined;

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
        at = this.scanner.nextField(chunk, start);
        this.kept.append(chunk, start, at < 0 ? chunk.length : at);
        if (at < 0) return chunk.length;
        this.begin(chunk, at);
        continue;
      }
      const { field, string } = this.open;
      at = string.read(chunk, start);
      if (string.flaw !== undefined) this.refuse(string, string.flaw);
      field.takeRaw?.(chunk, start, string.isClosed ? at - 1 : at);
      if (string.isClosed) this.close(field, string);
      this.pending = field.flush?.();
    }
    return at;
  }

  /** The body so far, with numbers for its fields. Call it at the end. */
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

  private begin(chunk: Buffer, start: number): void {
    const { node, keys } = this.scanner;
    const quote = closingQuote(chunk, start);
    const field = this.openField(node as Node, keys, quote < 0 ? undefined : quote - start);
    const string = new StringReader(this.kernel, (text, length) => field.take(text, length));
    this.open = { field, string };
  }

  private putNumber(string: StringReader, after: string): void {
    const number = `${this.values.length}`;
    const { length } = number;
    this.cuts.push(this.kept.length + length, string.bytes - length, string.units - length);
    this.kept.appendString(number + after, 'latin1');
  }

  private close(field: FieldReader, string: StringReader): void {
    this.putNumber(string, '"');
    this.open = this.scanner.node = undefined;
    try {
      this.values.push(field.finish());
    } catch (error) {
      this.values.push(new Faulty(error));
    }
  }

  /** The engine is shown the bad part of the field, so that it finds the body's first fault. */
  private refuse(string: StringReader, flaw: Buffer): never {
    this.putNumber(string, '');
    this.kept.append(flaw, 0, flaw.length);
    this.parse(this.kept.bytes);
    throw invalidBody('JSON');
  }
}
