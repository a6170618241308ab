// The wrapper that marks binary data to be written in JSON as a `data:` URL, not as bare Base64.
// `asDataUrl` creates it, and draft.ts unwraps it as the JSON is written.
import { isBytes, readData, type Input } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import { isStreamed, type Streamed } from '../../io/sources/kinds.js';

/** The result of `asDataUrl`: data that `sextet/json` will write as a `data:` URL. */
export class DataUrlField {
  /** The start of the URL, up to and including its comma, such as `data:image/png;base64,`. */
  readonly header: string;
  /** The bytes, Blob or stream to encode. */
  readonly data: Input | Streamed;

  constructor(data: Input | Streamed, header: string) {
    this.header = header;
    this.data = isBytes(data) || isStreamed(data) ? data : readData(data);
  }

  /** Throws, because `JSON.stringify` would otherwise silently write this object's properties. */
  toJSON(): never {
    throw wrongValue('The result of asDataUrl must be written by encodeJson or writeJson');
  }
}
