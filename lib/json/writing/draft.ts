// A value made ready for a serialiser. Each binary field becomes its text, or a marker at which the
// serialiser's output is split.
import { isUint8Array, lengthOf } from '../../base/bytes.js';
import { wrongType, wrongValue } from '../../base/errors.js';
import { dataUrlFormat } from '../../data-url/data-url.js';
import { encode } from '../../encoding/encode.js';
import type { Format } from '../../format/format.js';
import type { Field, Part } from '../../io/send.js';
import { checkField, isBlob, readSource, type Source } from '../../io/sources/kinds.js';
import type { Holder } from '../guide.js';
import { Markers } from '../markers.js';
import { DataUrlField } from './data-url-field.js';
import { Snapshot, WrittenItems, type Audience, type Place } from './snapshot.js';

// A field up to this size costs less as a string.
const MOST_INLINE_BYTES = 512;

export class BinaryField implements Field {
  readonly source: Source;
  readonly format: Format;
  readonly isInJson = true;
  /** What goes before its text. */
  readonly prefix: string;

  /** Each Blob and stream is added to `streams`. Without that set, it is an error. */
  constructor(binary: unknown, format: Format, streams?: Set<Source>) {
    const isUrl = binary instanceof DataUrlField;
    checkField(binary);
    const source = (this.source = readSource(isUrl ? binary.data : binary));
    this.format = isUrl ? dataUrlFormat(format) : format;
    this.prefix = isUrl ? binary.header : '';
    if (isUint8Array(source)) return;
    if (!streams) throw wrongValue('encodeJson cannot wait for a Blob or a stream. Use writeJson');
    if (!isBlob(source) && streams.has(source)) {
      throw wrongValue('A stream can be read only once, so it may stand in only one field');
    }
    streams.add(source);
  }

  get size(): number {
    return isUint8Array(this.source) ? lengthOf(this.source) : Infinity;
  }

  toText(): string {
    return this.prefix + encode(this.format, this.source as Uint8Array);
  }
}

/** Returns a BinaryField for what stands at a field, or the plain value to write there. */
export type ReadField<Node extends Place<Node>> = (
  found: object,
  node: Node,
  snapshot: Snapshot<Node>,
  key: string | number,
) => unknown;

type Slot = BinaryField | WrittenItems;

export class Draft<Node extends Place<Node> = never> {
  /** Of the fields that are still to be filled in, or Infinity if one is a Blob or a stream. */
  size = 0;
  /** Whether a field stands where the serialiser could tell a marker from its text. */
  hasJudgedText = false;
  private readonly root: Holder = {};
  private readonly slots: [holder: Holder, key: string | number, slot: Slot][] = [];
  private readonly markers = new Markers<Slot>();

  constructor(value: unknown, readField: ReadField<Node>, audience: Audience<Node>) {
    const snapshot: Snapshot<Node> = new Snapshot(audience, (found, holder, key, node): unknown => {
      const slot = found instanceof WrittenItems ? found : readField(found, node, snapshot, key);
      if (slot instanceof BinaryField) {
        if (slot.size <= MOST_INLINE_BYTES) return slot.toText();
        if (node?.takesMarker === false) return ((this.hasJudgedText = true), slot.toText());
        this.size += slot.size;
      } else if (!(slot instanceof WrittenItems)) {
        return slot;
      }
      return void this.slots.push([holder, key, slot]);
    });
    this.root[''] = snapshot.visit(value, '', this.root, '', audience.guide);
  }

  /** The value to serialise. A Blob or a stream always gets a marker, since it has no text yet. */
  fill(marksBytes: boolean): unknown {
    for (const [holder, key, slot] of this.slots) {
      if (slot instanceof WrittenItems) holder[key] = this.markers.add(slot);
      else if (marksBytes || slot.size === Infinity)
        holder[key] = slot.prefix + this.markers.add(slot);
      else holder[key] = slot.toText();
    }
    return this.root[''];
  }

  /** Takes what the serialiser made of the filled value. */
  split(json: string): Part[] {
    const parts = this.markers.split(json);
    for (let at = 1; at < parts.length; at += 2) {
      const slot = parts[at];
      if (!(slot instanceof WrittenItems)) continue;
      // They do not go inside the marker's quotes.
      parts[at - 1] = (parts[at - 1] as string).slice(0, -1);
      parts[at] = slot.json;
      parts[at + 1] = (parts[at + 1] as string).slice(1);
    }
    return parts as Part[];
  }
}

/** What `JSON.stringify` writes for a value, with the binary fields that go between. */
export function partsOf(value: unknown, format: Format, streams?: Set<Source>): Part[] {
  const readField = (found: object): BinaryField => new BinaryField(found, format, streams);
  const draft = new Draft(value, readField, { takesBatches: true });
  const json = JSON.stringify(draft.fill(true)) as string | undefined;
  if (json === undefined) throw wrongType('value', 'a value that JSON can hold', value);
  return draft.split(json);
}
