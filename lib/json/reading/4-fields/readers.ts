// The reader for each kind of path.
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, type Characters } from '../../../base/bytes.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import { UrlBody } from '../../../data-url/body.js';
import { dataUrlFormat } from '../../../data-url/data-url.js';
import { LONGEST_HEADER, readHeader } from '../../../data-url/header.js';
import type { Format } from '../../../format/format.js';
import { GrowingBuffer } from '../../../base/growing-buffer.js';
import type { Pattern } from '../paths/tree.js';
import { Collector } from './collector.js';
import { SHORTEST_CUT, type Decoded, type FieldReader } from './field-reader.js';

/** A Base64 URL is decoded as it arrives. Any other is gathered, to be read whole. */
class DataUrlReader implements FieldReader<Decoded | string> {
  /** As UTF-16, because a piece may end in half a surrogate pair. */
  private readonly gathered = new GrowingBuffer();
  private hasLooked = false;
  private hasComma = false;
  private streaming: { mediaType: string; body: UrlBody; collector: Collector } | undefined;
  /** Such a half, once the body has begun. */
  private half = '';

  constructor(
    private readonly format: Format,
    private readonly mostCharacters: number | undefined,
  ) {}

  take(text: Characters, length: number): void {
    if (this.streaming !== undefined) return this.streaming.body.write(this.utf8Of(text, length));
    const count = this.hasLooked ? length : Math.min(length, SHORTEST_CUT);
    const start = typeof text === 'string' ? text.slice(0, count) : latin1Of(text, count);
    // Past that, all that matters is whether the header ever ends.
    const isOverlong = !this.hasComma && this.gathered.length > LONGEST_HEADER * 2;
    if (isOverlong) return this.gathered.appendString(start.includes(',') ? ',' : '', 'utf16le');
    this.hasComma ||= start.includes(',');
    this.gathered.appendString(start, 'utf16le');
    if (this.hasLooked || this.gathered.length < SHORTEST_CUT * 2) return;
    this.hasLooked = true;
    this.startBody(this.gathered.bytes.toString('utf16le'));
    this.take(typeof text === 'string' ? text.slice(count) : text.subarray(count), length - count);
  }

  finish(): Decoded | string {
    if (this.streaming === undefined) return this.gathered.bytes.toString('utf16le');
    const { mediaType, body, collector } = this.streaming;
    body.write(Buffer.from(this.half));
    body.finish();
    const decoded = collector.finish();
    return decoded.fault ? decoded : { value: { mediaType, data: decoded.value } };
  }

  private startBody(start: string): void {
    const header = readHeader(start);
    if (!header?.isBase64 || header.isPath) return;
    const { format, mostCharacters } = this;
    const collector = new Collector(format, mostCharacters && mostCharacters - header.length);
    const body = new UrlBody(true, header.length, (...run) => collector.write(...run));
    this.streaming = { mediaType: header.mediaType, body, collector };
    this.take(start.slice(header.length), 0);
  }

  private utf8Of(text: Characters, length: number): Buffer {
    if (typeof text !== 'string' && this.half === '') return (text as Buffer).subarray(0, length);
    const piece = this.half + (typeof text === 'string' ? text : latin1Of(text, length));
    const end = piece.length - Number(endsInHighSurrogate(piece, piece.length));
    this.half = piece.slice(end);
    return Buffer.from(piece.slice(0, end));
  }
}

export function readerFor(
  kind: Pattern['kind'],
  format: Format,
  mostCharacters: number | undefined,
): FieldReader<Decoded | string> {
  if (kind === 'dataUrls') return new DataUrlReader(dataUrlFormat(format), mostCharacters);
  return new Collector(format, mostCharacters);
}
