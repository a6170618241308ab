// Cuts the long Base64 fields out of a JSON body as it arrives, so that `JSON.parse` never makes
// strings of them. Each field's characters go to a `FieldReader`. The rest of the body is kept,
// with a "marker", a short placeholder string, where each field was. body-reader.ts and the Fastify
// adapter parse that rest, and then replace each marker with its reader's result.
//
// The "guide" is a tree of nodes that says where the fields are, built from the caller's paths or a
// Fastify schema. A `Kernel` is the codec that does bulk work, natively or in JavaScript.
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
 * Returns the reader for a field that is about to begin.
 * - `keys` is the field's path. The array will change, so copy it to keep it.
 * - `size` is the field's length as written, less its padding, if it ends in the current chunk.
 * - `mayStay` says that the field is short enough to cost less as a string. Only then may the
 *   callback return undefined, which leaves the field in the JSON text.
 */
export type OpenField<Node> = (
  node: Node,
  keys: Keys,
  size: number | undefined,
  mayStay: boolean,
) => FieldReader<Outcome> | undefined;

/**
 * Once the text for `JSON.parse` passes this many bytes, even short fields are cut out of it. The
 * value is well below V8's longest string, which would otherwise limit the size of a body.
 */
export const MOST_TEXT_FOR_JSON_PARSE = 128 * 1024 * 1024;

/** Cuts the fields out of one body. Call `write` with each chunk, then `finish`, then `parse`. */
export class Cutter<Node extends Guide<Node>> {
  /** Maps each marker to the result of its field's reader. */
  readonly markers = new Markers<Outcome>();
  /** Set when a reader applies backpressure. Wait for it, then resume `write` where it stopped. */
  pending: Promise<unknown> | undefined = undefined;

  private readonly scanner: Scanner<Node>;
  /** The rest of the body: everything but the fields that were cut, with markers in their place. */
  private readonly kept = new GrowingBuffer();
  /**
   * Three numbers for each cut, for working out an error's offset: where its marker ends in `kept`,
   * and how much shorter it made the text, in UTF-8 bytes and in UTF-16 code units.
   */
  private readonly cuts: number[] = [];
  /** The field that is being read, if there is one. */
  private open: { field: FieldReader<Outcome>; string: StringReader } | undefined = undefined;
  /** The bytes of strings that cutting has avoided so far. */
  private stringBytesAvoided = 0;
  /** How many of those bytes `makeUpForStrings` has reported. */
  private stringBytesReported = 0;

  constructor(
    private readonly kernel: Kernel,
    guide: Node,
    private readonly openField: OpenField<Node>,
    private readonly locate: Locate,
  ) {
    this.scanner = new Scanner(guide);
  }

  /** Reads from `at`, and returns where it stopped: the chunk's end, unless `pending` is set. */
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
      if (string.invalidText !== undefined) this.throwSyntaxError(string, string.invalidText);
      field.takeRaw?.(chunk, start, string.isClosed ? at - 1 : at);
      // Cutting avoids two copies of the field: one in the body's string, and one in the parsed
      // value. A reader with `takeRaw` keeps the text as it was written, escapes and all, and may
      // yet make the second copy, so for such a reader only one is counted.
      this.stringBytesAvoided += (at - start) * (field.takeRaw ? 1 : 2);
      if (string.isClosed) this.close(field, string);
      this.pending = field.flush?.(at === chunk.length);
    }
    return at;
  }

  /**
   * Reports how many more bytes of strings cutting has avoided. With fewer strings, V8 runs fewer
   * of its cheap young collections, and dead Buffers pile up until they force a costly full one.
   * memory/young-collections.ts may allocate garbage to prevent that. Do not call this while the
   * body might still be parsed again, since that would make the strings after all.
   */
  makeUpForStrings(): void {
    makeUpForStrings(this.stringBytesAvoided - this.stringBytesReported, this.stringBytesAvoided);
    this.stringBytesReported = this.stringBytesAvoided;
  }

  /** Ends the body, and returns its text with markers. Throws if it ended inside a cut field. */
  finish(): Buffer {
    // `held` is any unfinished escape or character at the end of the field.
    if (this.open !== undefined) this.throwSyntaxError(this.open.string, this.open.string.held);
    return this.kept.bytes;
  }

  /** Parses what `finish` returned. An error's offset counts the bytes of the cut fields too. */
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

  /** Opens the next field to cut. Returns where its contents start, or else the chunk's length. */
  private openNext(chunk: Buffer, start: number): number {
    const { scanner } = this;
    for (let at = start; (at = scanner.nextField(chunk, at)) >= 0;) {
      const quote = closingQuote(chunk, at);
      const size = quote < 0 ? undefined : unpaddedLength(chunk, quote) - at;
      const hasRoom = this.kept.length + at - start < MOST_TEXT_FOR_JSON_PARSE;
      const mayStay = hasRoom && size !== undefined && size < SHORTEST_CUT;
      const field = this.openField(scanner.node as Node, scanner.keys, size, mayStay);
      // The field has been dealt with, so the scanner must no longer expect one here.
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

  /** Appends `marker` in place of what `string` has read, and records the difference in length. */
  private appendPlaceholder(string: StringReader, marker: string): void {
    const { length } = marker;
    this.kept.appendString(marker, 'latin1');
    this.cuts.push(this.kept.length, string.bytes - length, string.units - length);
  }

  private close(field: FieldReader<Outcome>, string: StringReader): void {
    this.appendPlaceholder(string, this.markers.add(field.finish()));
    this.kept.appendString('"', 'latin1');
    this.open = undefined;
  }

  /**
   * Throws for a field that is unterminated or is not a valid JSON string. `JSON.parse` is given
   * the body so far and then the invalid text, so that the error is for the body's first mistake,
   * which may come before this field. The field's valid start has gone to its reader, so one
   * ordinary character, "A", stands in for it.
   */
  private throwSyntaxError(string: StringReader, invalidText: Buffer): never {
    this.appendPlaceholder(string, 'A');
    this.kept.append(invalidText, 0, invalidText.length);
    this.parse(this.kept.bytes);
    // The parse above throws. This line is a fallback, and shows the compiler that nothing returns.
    throw invalidBody('JSON');
  }
}
