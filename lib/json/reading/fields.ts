// What becomes of a field's characters.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../base/bytes.js';
import { latin1Of } from '../../codecs/node-slices.js';
import { UrlBody } from '../../data-url/body.js';
import { dataUrlFormat, readDataUrl, type DataUrl } from '../../data-url/data-url.js';
import { readHeader } from '../../data-url/header.js';
import type { Format } from '../../format/format.js';
import { Collector } from './collector.js';
import { GrowingBuffer } from './growing-buffer.js';
import type { Pattern } from './path-tree.js';

export interface FieldReader {
  take(text: Characters, length: number): void;
  /** The same characters, as the body wrote them. */
  takeRaw?(chunk: Buffer, start: number, end: number): void;
  /** Ends the field, and returns its value or throws. */
  finish(): unknown;
  /** Called between pieces, and after `finish`. A promise holds the body back. */
  flush?(): Promise<unknown> | undefined;
}

const stringIn = (text: Characters, length: number): string =>
  typeof text === 'string' ? text : latin1Of(text, length);

export function stringField(): FieldReader {
  let string = '';
  return { take: (text, length) => void (string += stringIn(text, length)), finish: () => string };
}

function bytesField(format: Format, mostCharacters: number | undefined): FieldReader {
  const collector = new Collector(format, mostCharacters);
  return {
    take: (text, length) => collector.write(text, 0, length),
    finish(): Buffer {
      collector.finish();
      return collector.result();
    },
  };
}

/** A Base64 URL is decoded as it arrives. Any other is gathered, and read whole. */
class DataUrlReader implements FieldReader {
  /** As UTF-16, because a piece may end in half a surrogate pair. */
  private readonly gathered = new GrowingBuffer();
  private hasHeader = false;
  private streaming: { mediaType: string; body: UrlBody; collector: Collector } | undefined;

  constructor(
    private readonly format: Format,
    private readonly mostCharacters: number | undefined,
  ) {}

  take(text: Characters, length: number): void {
    if (this.streaming !== undefined) {
      const bytes =
        typeof text === 'string' ? Buffer.from(text) : (text as Buffer).subarray(0, length);
      return this.streaming.body.write(bytes);
    }
    const piece = stringIn(text, length);
    const comma = this.hasHeader ? -1 : piece.indexOf(',');
    this.gathered.appendString(comma < 0 ? piece : piece.slice(0, comma + 1), 'utf16le');
    if (comma < 0) return;
    this.hasHeader = true;
    this.startBody();
    this.take(piece.slice(comma + 1), 0);
  }

  finish(): DataUrl {
    if (this.streaming === undefined)
      return readDataUrl(this.format, this.gathered.bytes.toString('utf16le'));
    const { mediaType, body, collector } = this.streaming;
    body.finish();
    collector.finish();
    return { mediaType, data: collector.result() };
  }

  private startBody(): void {
    const head = this.gathered.bytes.toString('utf16le');
    const header = readHeader(head);
    if (!header?.isBase64 || header.isPath) return;
    const collector = new Collector(this.format, this.mostCharacters);
    const body = new UrlBody(true, head.length, (...run) => collector.write(...run));
    this.streaming = { mediaType: header.mediaType, body, collector };
  }
}

export function readerFor(
  kind: Pattern['kind'],
  format: Format,
  mostCharacters: number | undefined,
): FieldReader {
  return kind === 'bytes'
    ? bytesField(format, mostCharacters)
    : new DataUrlReader(dataUrlFormat(format), mostCharacters);
}
