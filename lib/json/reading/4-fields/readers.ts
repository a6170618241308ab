// Chooses the reader that decodes a long field taken out of a JSON body: a `Collector` for a path
// in the `bytes` option, or the `DataUrlReader` below for one in `dataUrls`. A reader takes the
// field's characters a piece at a time. A `Format` holds the rules and the codec for one variant of
// Base64.
import type { Characters } from '../../../base/bytes.js';
import { GrowingBuffer } from '../../../base/growing-buffer.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import { LONGEST_HEADER, readHeader, type Header } from '../../../data-url/header.js';
import { dataUrlOf } from '../../../data-url/origin.js';
import type { Format } from '../../../format/format.js';
import type { Pattern } from '../paths/tree.js';
import { Collector } from './collector.js';
import { SHORTEST_CUT, type Decoded, type FieldReader } from './field-reader.js';
import { UrlData } from './url-data.js';

/**
 * Reads a field that should be a `data:` URL. It gathers the first `SHORTEST_CUT` characters, and
 * if they hold a Base64 header, decodes the data as it arrives. Any other URL, and a shorter one,
 * is gathered and returned as a string for the caller to read whole.
 */
class DataUrlReader implements FieldReader<Decoded | string> {
  /**
   * The characters so far, at two bytes each. They are kept as UTF-16 because a piece may end in
   * half a surrogate pair.
   */
  private readonly gathered = new GrowingBuffer();
  /** Whether the one attempt to read the header has been made. */
  private hasTriedHeader = false;
  /** Whether a comma, which ends the header, has been seen. */
  private hasComma = false;
  /** Set once the header has proved to be Base64, and the data is being decoded. */
  private streaming:
    { header: Header; start: string; data: UrlData; collector: Collector } | undefined;

  constructor(
    private readonly format: Format,
    private readonly mostCharacters: number | undefined,
  ) {}

  take(text: Characters, length: number): void {
    if (this.streaming !== undefined) return this.streaming.data.take(text, length);
    const count = this.hasTriedHeader ? length : Math.min(length, SHORTEST_CUT);
    const start = typeof text === 'string' ? text.slice(0, count) : latin1Of(text, count);
    // A header that is already too long will be an error. All that matters then is whether a comma
    // ever ends it, which decides which error, so no other character is kept.
    const isOverlong = !this.hasComma && this.gathered.length > LONGEST_HEADER * 2;
    if (isOverlong) return this.gathered.appendString(start.includes(',') ? ',' : '', 'utf16le');
    this.hasComma ||= start.includes(',');
    this.gathered.appendString(start, 'utf16le');
    if (this.hasTriedHeader || this.gathered.length < SHORTEST_CUT * 2) return;
    this.hasTriedHeader = true;
    this.startBody(this.gathered.bytes.toString('utf16le'));
    this.take(typeof text === 'string' ? text.slice(count) : text.subarray(count), length - count);
  }

  finish(): Decoded | string {
    if (this.streaming === undefined) return this.gathered.bytes.toString('utf16le');
    const { header, start, data, collector } = this.streaming;
    data.finish();
    const decoded = collector.finish();
    return decoded.fault ? decoded : { value: dataUrlOf(header, start, decoded.value) };
  }

  /**
   * Starts to decode if `start`, the URL's first characters, has a Base64 header. A URL that begins
   * "data:/" is left to be read whole, because a URL parser resolves dot segments in its data.
   */
  private startBody(start: string): void {
    const header = readHeader(start);
    if (!header?.isBase64 || header.isPath) return;
    const { format, mostCharacters } = this;
    const collector = new Collector(format, mostCharacters && mostCharacters - header.length);
    this.streaming = { header, start, data: new UrlData(header, format, collector), collector };
    this.take(start.slice(header.length), 0);
  }
}

/**
 * Returns the reader for a field at a path of this `kind`. `mostCharacters` is an upper bound on
 * the field's length without padding, if one is known, and lets the result be allocated up front.
 */
export function readerFor(
  kind: Pattern['kind'],
  format: Format,
  mostCharacters: number | undefined,
): FieldReader<Decoded | string> {
  if (kind === 'dataUrls') return new DataUrlReader(format, mostCharacters);
  return new Collector(format, mostCharacters);
}
