// Cuts the fields out of a body as it arrives, and keeps the rest for the engine.
//
// Every string at a named path is cut out, and its number put in its place. So once the rest is
// parsed, each string at such a path is one of our numbers, and nothing in the body can pose as one.
import { dataUrlFormat } from '../../data-url/data-url.js';
import type { Format } from '../../format/format.js';
import { bytesField, DataUrlReader, type FieldReader } from './fields.js';
import { GrowingBuffer } from './growing-buffer.js';
import { invalidJson, parseBody, stringOf } from './parse.js';
import type { Keys, PathNode } from './paths.js';
import { Scanner } from './scanner.js';
import { closingQuote, StringReader } from './strings.js';

/** Returns a reader for a `bytes` field that is not to be kept. */
export type Divert = (node: PathNode, keys: Keys) => FieldReader | undefined;

/** A fault counts only once the body proves to be JSON, and if no repeated key replaces its field. */
class Faulty {
  constructor(readonly error: unknown) {}
}

export class Cutter {
  private readonly scanner: Scanner;
  private readonly rest = new GrowingBuffer();
  private readonly values: unknown[] = [];
  private open: { field: FieldReader; string: StringReader } | undefined = undefined;
  /** Set when `write` stops early. Wait for it before going on. */
  pending: Promise<unknown> | undefined = undefined;

  constructor(
    private readonly format: Format,
    private readonly paths: PathNode,
    private readonly divert?: Divert,
  ) {
    this.scanner = new Scanner(paths);
  }

  /** Reads from `at` on, and returns where it stopped. */
  write(chunk: Buffer, at: number): number {
    this.pending = undefined;
    while (at < chunk.length && this.pending === undefined) {
      if (this.open === undefined) {
        const start = this.scanner.nextField(chunk, at);
        this.rest.append(chunk, at, start < 0 ? chunk.length : start);
        if (start < 0) return chunk.length;
        const field = this.readerFor(chunk, (at = start));
        const string = new StringReader(this.format.kernel, (text, length) =>
          field.take(text, length),
        );
        this.open = { field, string };
      } else {
        const { field, string } = this.open;
        at = string.read(chunk, at);
        if (string.isClosed) this.close(field);
        this.pending = field.flush?.();
      }
    }
    return at;
  }

  finish(): unknown {
    if (this.open !== undefined) throw invalidJson(true);
    return parseBody(stringOf(this.rest.bytes), this.paths, (number) => {
      const value = this.values[Number(number)];
      if (value instanceof Faulty) throw value.error;
      return value;
    });
  }

  private readerFor(chunk: Buffer, start: number): FieldReader {
    const node = this.scanner.node as PathNode;
    const isUrl = node.field?.kind === 'dataUrls';
    const diverted = isUrl ? undefined : this.divert?.(node, this.scanner.keys);
    if (diverted !== undefined) return diverted;
    const quote = closingQuote(chunk, start);
    const most = quote < 0 ? undefined : quote - start;
    return isUrl
      ? new DataUrlReader(dataUrlFormat(this.format), most)
      : bytesField(this.format, most);
  }

  private close(field: FieldReader): void {
    this.rest.appendString(`${this.values.length}"`, 'latin1');
    this.open = this.scanner.node = undefined;
    try {
      this.values.push(field.finish());
    } catch (error) {
      this.values.push(new Faulty(error));
    }
  }
}
