// Prepares a value that has binary fields for a JSON serialiser, so that long fields need not
// become Base64 strings. `sextet/json` and both framework adapters write JSON this way:
// - A `Draft` copies the value, and leaves a gap at each long field.
// - `fill` puts a "marker", a short placeholder string, in each gap, and the caller serialises the
//   result. If the caller prefers, `fill` puts the Base64 itself there.
// - `split` divides the serialiser's output at the markers, into "parts": literal JSON text, and
//   the fields to be encoded in between.
//
// A long string is a field too, which always gets a marker, and is copied as it is.
//
// A `Format` holds the settings and the codec for one variant of Base64. The type parameter `Node`
// describes one place in a Fastify response schema, and the "guide" is the root of those. Other
// callers have no schema.
import { isUint8Array, lengthOf } from '../../base/bytes.js';
import { wrongType, wrongValue } from '../../base/errors.js';
import { warnIfNoAddon } from '../../codecs/no-addon.js';
import { dataUrlFormat } from '../../data-url/data-url.js';
import { encode } from '../../encoding/encode.js';
import { LongString } from '../../encoding/long-string.js';
import type { Format } from '../../format/format.js';
import type { Field, Part } from '../../io/send.js';
import {
  refuseStreamWithToJson,
  isBlob,
  checkSource,
  type Source,
} from '../../io/sources/kinds.js';
import type { Holder } from '../guide.js';
import { Markers } from '../markers.js';
import { DataUrlField } from './data-url-field.js';
import type { UrlFinder } from './data-url-objects.js';
import { Snapshot, SerializedItems, type SnapshotOptions, type SchemaGuide } from './snapshot.js';

/** A field of up to this many bytes costs less as a Base64 string, so it gets no marker. */
const MOST_INLINE_BYTES = 512;

/** The checked options of a call that writes JSON. */
export interface Writing {
  readonly format: Format;
  readonly urlFieldOf: UrlFinder | undefined;
}

/** One binary value to be written in JSON: its bytes, Blob or stream, and how to encode it. */
export class BinaryField implements Field {
  readonly source: Source;
  readonly format: Format;
  /**
   * Tells the encoder to escape what JSON requires: the line breaks of a format that wraps, and any
   * quote or backslash in a custom alphabet.
   */
  readonly isInJson = true;
  /** The text that goes before the Base64: the header of a `data:` URL, or nothing. */
  readonly prefix: string;

  /**
   * Adds a Blob or a stream to `streams`, so that the caller can close it after a failure. A
   * synchronous caller omits `streams`. The constructor then throws for a Blob or a stream, because
   * those are read asynchronously.
   */
  constructor(binary: unknown, format: Format, streams?: Set<Source>) {
    const isUrl = binary instanceof DataUrlField;
    // Such a stream keeps no record of having ended, so reading it could wait for ever.
    refuseStreamWithToJson(binary);
    const source = (this.source = checkSource(isUrl ? binary.data : binary));
    this.format = isUrl ? dataUrlFormat(format) : format;
    this.prefix = isUrl ? binary.header : '';
    if (isUint8Array(source)) return;
    if (!streams) throw wrongValue('encodeJson cannot wait for a Blob or a stream. Use writeJson');
    if (!isBlob(source) && streams.has(source)) {
      throw wrongValue('A stream can be read only once, so it may stand in only one field');
    }
    streams.add(source);
  }

  /** The number of bytes. It is Infinity for a Blob or a stream, so that neither is inlined. */
  get size(): number {
    return isUint8Array(this.source) ? lengthOf(this.source) : Infinity;
  }

  /** Returns the field as a string. The source must be bytes, not a Blob or a stream. */
  toText(): string {
    return this.prefix + encode(this.format, this.source as Uint8Array);
  }
}

/**
 * A draft calls this for each binary object in the value, and for any object that is where a schema
 * has a Base64 field. `node` is the schema of that place, `key` is its property name or index, and
 * `snapshot` is the object that is copying the value. It returns a `BinaryField` to have `found`
 * encoded, or else the ordinary value to write there.
 */
export type ReadField<Node extends SchemaGuide<Node>> = (
  found: object,
  node: Node,
  snapshot: Snapshot<Node>,
  key: string | number,
) => unknown;

/**
 * A gap stands for a binary field, a long string, or for a run of array items that is already JSON text. With the
 * option `takesBatches`, a long array's items are serialised in such runs as they are copied, which
 * costs less than keeping a copy of them all.
 */
export type GapContent = BinaryField | LongString | SerializedItems;

/**
 * A copy of a value, with gaps for its long binary fields. The caller can look at `size` before it
 * chooses between markers and Base64 strings for those gaps.
 */
export class Draft<Node extends SchemaGuide<Node> = never> {
  /** The total bytes of the fields in the gaps, or Infinity if one is a Blob or a stream. */
  size = 0;
  /**
   * Whether a long field had to become a Base64 string, because the schema's serialiser inspects it
   * and might reject a marker. The debug log reports this.
   */
  hasInlinedLongField = false;
  /** Holds the copy under the key '', so that the whole value can be a gap like any other. */
  private readonly root: Holder = {};
  private readonly gaps: [holder: Holder, key: string | number, content: GapContent][] = [];

  /** `markers` may already have some that are in `value`. */
  constructor(
    value: unknown,
    readField: ReadField<Node>,
    options: SnapshotOptions<Node>,
    private readonly markers = new Markers<GapContent>(),
  ) {
    // The `Snapshot` copies the value, and calls this function for each binary object or run of
    // items. What the function returns goes in the copy.
    const snapshot: Snapshot<Node> = new Snapshot(options, (found, holder, key, node): unknown => {
      const isText = found instanceof SerializedItems || found instanceof LongString;
      const content = isText ? found : readField(found, node, snapshot, key);
      if (content instanceof BinaryField) {
        if (content.size <= MOST_INLINE_BYTES) return content.toText();
        if (node?.takesMarker === false) {
          this.hasInlinedLongField = true;
          return content.toText();
        }
        this.size += content.size;
        if (this.size < Infinity) warnIfNoAddon(this.size, content.format.settings.codec);
      } else if (!isText) {
        return content;
      }
      this.gaps.push([holder, key, content as GapContent]);
      // The copy gets no value here, which leaves the gap.
      return undefined;
    });
    this.root[''] = snapshot.visit(value, '', this.root, '', options.guide);
  }

  /**
   * Fills the gaps, and returns the value to serialise. Fields of bytes get markers if
   * `usesMarkers` is true, and Base64 strings otherwise. A Blob or a stream always gets a marker,
   * since its bytes have not been read yet.
   */
  fill(usesMarkers: boolean): unknown {
    for (const [holder, key, content] of this.gaps) {
      if (!(content instanceof BinaryField)) holder[key] = this.markers.add(content);
      else if (usesMarkers || content.size === Infinity)
        holder[key] = content.prefix + this.markers.add(content);
      else holder[key] = content.toText();
    }
    return this.root[''];
  }

  /** Splits `json`, the serialiser's output for the result of `fill`, into text and fields. */
  split(json: string): Part[] {
    const parts = this.markers.split(json);
    // Text and the gaps' contents alternate, with text first and last.
    for (let at = 1; at < parts.length; at += 2) {
      const content = parts[at];
      if (!(content instanceof SerializedItems)) continue;
      // The items are JSON text, not the contents of a string, so drop the marker's quotes.
      parts[at - 1] = (parts[at - 1] as string).slice(0, -1);
      parts[at] = content.json;
      parts[at + 1] = (parts[at + 1] as string).slice(1);
    }
    return parts as Part[];
  }
}

/**
 * Serialises `value` with `JSON.stringify`, and returns the JSON text with the long binary fields,
 * not yet encoded, in between. Blobs and streams are allowed only if `streams` is given, and are
 * added to it.
 */
export function partsOf(
  value: unknown,
  { format, urlFieldOf }: Writing,
  streams?: Set<Source>,
): Part[] {
  const readField = (found: object): BinaryField => new BinaryField(found, format, streams);
  const draft = new Draft(value, readField, {
    takesBatches: true,
    longStringOf: LongString.of,
    urlFieldOf,
  });
  const json = JSON.stringify(draft.fill(true)) as string | undefined;
  if (json === undefined) throw wrongType('value', 'a value that JSON can hold', value);
  return draft.split(json);
}
