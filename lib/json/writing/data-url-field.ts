import { isBytes, readData, type Input } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import { writeHeader } from '../../data-url/header.js';
import { isStreamed, type Streamed } from '../../io/sources/kinds.js';

/** What `asDataUrl` returns. */
export class DataUrlField {
  readonly header: string;
  readonly data: Input | Streamed;

  constructor(data: Input | Streamed, mediaType: string) {
    this.header = writeHeader(mediaType);
    this.data = isBytes(data) || isStreamed(data) ? data : readData(data);
  }

  /** `JSON.stringify` would otherwise write this object's insides, with no complaint. */
  toJSON(): never {
    throw wrongValue('The result of asDataUrl must be written by encodeJson or writeJson');
  }
}
