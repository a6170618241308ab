// Reads a field of `dataUrls` whose path has a `sink`. It gathers characters until it knows the URL's
// header, and then sends the data on as it arrives. A string that is no `data:` URL is gathered whole.
import type { Characters } from '../../../base/bytes.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import {
  headerTooLong,
  LONGEST_HEADER,
  readHeader,
  type Header,
} from '../../../data-url/header.js';
import { OpenHeader } from '../../../data-url/loose-header.js';
import { dataUrlOf } from '../../../data-url/origin.js';
import type { UrlSink } from '../paths/options.js';
import type { Decoded, FieldReader } from './field-reader.js';
import { askSink, atPlace, SinkField, type SinkPlace } from './sink.js';
import { LONGEST_PIECE } from './strings.js';
import { UrlData } from './url-data.js';

/**
 * How many pieces with a comma may each prompt a reading of the header. Any more wait until the header
 * must have ended, so that a body of commas that comes byte by byte does not take quadratic time.
 */
const MOST_EARLY_TRIES = 4;

const asString = (text: Characters, length: number): string =>
  typeof text === 'string' ? text : latin1Of(text, length);

/** Sends one URL's data to the stream that `sink` gives for it. */
export class UrlSinkField implements FieldReader<Decoded | string> {
  private gathered = '';
  private earlyTries = 0;
  /** Set once the header has been read. */
  private sending: { field: SinkField; data: UrlData } | undefined = undefined;
  /** Set if the text after the first comma may yet prove to be a header that is too long. */
  private openHeader: OpenHeader | undefined = undefined;

  constructor(
    private readonly sink: UrlSink,
    private readonly place: SinkPlace,
  ) {}

  take(text: Characters, length: number): void {
    if (this.openHeader?.endsIn(asString(text, length))) throw atPlace(headerTooLong(), this.place);
    if (this.sending !== undefined) return this.sending.data.take(text, length);
    const [piece, lengthBefore] = [asString(text, length), this.gathered.length];
    this.gathered += piece;
    if (lengthBefore > LONGEST_HEADER) return;
    const mustHaveEnded = this.gathered.length > LONGEST_HEADER;
    if (!mustHaveEnded && !(piece.includes(',') && this.earlyTries++ < MOST_EARLY_TRIES)) return;
    const header = this.readHeader();
    // More text may show that a header is Base64 after all. A URL that is a path is read whole.
    if (header && !header.isPath && (header.isBase64 || mustHaveEnded)) this.start(header);
  }

  finish(): Decoded | string {
    let header = this.sending ? undefined : this.readHeader();
    if (header?.isPath && URL.canParse(this.gathered)) {
      this.gathered = new URL(this.gathered).href;
      header = this.readHeader();
    }
    if (header !== undefined) this.start(header);
    if (this.sending === undefined) return this.gathered;
    this.sending.data.finish();
    return this.sending.field.finish();
  }

  flush(isCaughtUp: boolean): Promise<void> | undefined {
    return this.sending?.field.flush(isCaughtUp);
  }

  private readHeader(): Header | undefined {
    try {
      return readHeader(this.gathered);
    } catch (error) {
      throw atPlace(error, this.place);
    }
  }

  private start(header: Header): void {
    const { gathered, place } = this;
    const answer = askSink((path) => this.sink(path, header.mediaType), place.keys);
    const field = new SinkField(answer, place, (data) => dataUrlOf(header, gathered, data));
    const data = new UrlData(header, place.format, field.collector);
    this.sending = { field, data };
    this.gathered = '';
    for (let at = header.length; at < gathered.length; at += LONGEST_PIECE) {
      const piece = gathered.slice(at, at + LONGEST_PIECE);
      data.take(piece, piece.length);
    }
    if (!header.isOpen) return;
    this.openHeader = new OpenHeader();
    this.openHeader.endsIn(gathered.slice(header.length));
  }
}
