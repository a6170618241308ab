// Passes on the data of a `data:` URL in a JSON field, which is what follows its header. The field's
// characters come in pieces, as bytes or as strings.
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, type Characters } from '../../../base/bytes.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import { bodyKindOf, UrlBody } from '../../../data-url/body.js';
import type { Header } from '../../../data-url/header.js';
import type { Format } from '../../../format/format.js';
import type { Collector } from './collector.js';

/** Undoes the URL's percent-encoding, and gives the result to a `Collector`. */
export class UrlData {
  private readonly body: UrlBody;
  /** The first half of a surrogate pair that ended the last piece, or empty. */
  private highSurrogate = '';

  constructor({ isBase64, length }: Header, format: Format, collector: Collector) {
    this.body = new UrlBody(bodyKindOf(isBase64, format), length, (run, start, end, offset) =>
      isBase64 ? collector.write(run, start, end, offset) : collector.writeBytes(run, start, end),
    );
  }

  take(text: Characters, length: number): void {
    this.body.write(this.utf8Of(text, length));
  }

  finish(): void {
    this.body.write(Buffer.from(this.highSurrogate));
    this.body.finish();
  }

  /** Returns a piece as UTF-8, holding back a final high surrogate until the next piece. */
  private utf8Of(text: Characters, length: number): Buffer {
    if (typeof text !== 'string' && this.highSurrogate === '')
      return (text as Buffer).subarray(0, length);
    const piece = this.highSurrogate + (typeof text === 'string' ? text : latin1Of(text, length));
    const end = piece.length - Number(endsInHighSurrogate(piece, piece.length));
    this.highSurrogate = piece.slice(end);
    return Buffer.from(piece.slice(0, end));
  }
}
