// Makes and recognises markers. A "marker" is a short placeholder string that takes the place of a
// long Base64 field while `JSON.parse`, `JSON.stringify` or a framework handles the rest of the
// JSON. The real field is put back afterwards.
//
// A marker is a random prefix followed by the field's index. Each body gets its own prefix, so that
// no text in the body can be mistaken for a marker.
import { crypto } from '../base/builtins.js';

/** The index is padded with zeros to this many digits, so that all markers have one length. */
const INDEX_DIGITS = 8;

/** The markers of one JSON body, and the field that each stands for. */
export class Markers<Field> {
  private readonly fields: Field[] = [];
  /** 32 random hexadecimal digits, or empty until the first marker is made. */
  private prefix = '';

  /**
   * Remembers `field`, and returns its marker. A marker is itself valid Base64, so it needs no
   * escape in JSON and passes a schema's `format` check.
   */
  add(field: Field): string {
    this.prefix ||= crypto().randomUUID().replaceAll('-', '');
    return this.prefix + `${this.fields.push(field) - 1}`.padStart(INDEX_DIGITS, '0');
  }

  /** Returns the field that `text` stands for, or `text` itself if it is not a marker. */
  resolve(text: string): Field | string {
    const { prefix } = this;
    const isMarker =
      text.length === prefix.length + INDEX_DIGITS && prefix !== '' && text.startsWith(prefix);
    return isMarker ? this.fields[Number(text.slice(prefix.length))] : text;
  }

  /**
   * Splits serialised JSON at its markers. The result has literal text at even indexes and fields
   * at odd ones. A marker that was altered, so that its index names no field, is left as text.
   */
  split(json: string): (Field | string)[] {
    const [first, ...pieces] = this.prefix === '' ? [json] : json.split(this.prefix);
    const parts: (Field | string)[] = [first];
    for (const piece of pieces) {
      const field = this.fields[Number(piece.slice(0, INDEX_DIGITS))] as Field | undefined;
      if (field === undefined) parts.push(`${parts.pop() as string}${this.prefix}${piece}`);
      else parts.push(field, piece.slice(INDEX_DIGITS));
    }
    return parts;
  }
}
