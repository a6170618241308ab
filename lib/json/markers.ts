// A marker stands for a field in JSON that the engine or a framework reads or writes: a random word,
// and the field's number. The word is new for each body, so that no text in it can pose as one.
import { crypto } from '../base/builtins.js';

const INDEX_DIGITS = 8;

export class Markers<Field> {
  private readonly fields: Field[] = [];
  private word = '';

  /** It is Base64 itself, so that it needs no escape and passes a schema's `format`. */
  add(field: Field): string {
    this.word ||= crypto().randomUUID().replaceAll('-', '');
    return this.word + `${this.fields.push(field) - 1}`.padStart(INDEX_DIGITS, '0');
  }

  /** The field that `text` stands for, or `text` itself. */
  resolve(text: string): Field | string {
    const { word } = this;
    const isMarker =
      text.length === word.length + INDEX_DIGITS && word !== '' && text.startsWith(word);
    return isMarker ? this.fields[Number(text.slice(word.length))] : text;
  }

  /** Literals, with a field between each two. A marker that was changed is left as text. */
  split(json: string): (Field | string)[] {
    const [first, ...pieces] = this.word === '' ? [json] : json.split(this.word);
    const parts: (Field | string)[] = [first];
    for (const piece of pieces) {
      const field = this.fields[Number(piece.slice(0, INDEX_DIGITS))] as Field | undefined;
      if (field === undefined) parts.push(`${parts.pop() as string}${this.word}${piece}`);
      else parts.push(field, piece.slice(INDEX_DIGITS));
    }
    return parts;
  }
}
