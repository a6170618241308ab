// A value made ready for a framework's own serialiser. Each binary field becomes its text, or a marker
// at which the serialiser's output is split. Only the containers on the way to a field are copied, so
// a replacer or a schema meets all else as it was.
import { randomUUID } from 'node:crypto';
import { isBytes, isUint8Array, lengthOf } from '../base/bytes.js';
import { encode, encodedLength } from '../encoding/encode.js';
import type { Field, Part } from '../io/send.js';
import { isStreamed, type Source } from '../io/sources.js';
import type { Guide, Holder } from '../json/reading/walk.js';
import { DataUrlField } from '../json/writing/data-url-field.js';
import { MOST_INLINE_BYTES } from '../json/writing/parts.js';

const INDEX_DIGITS = 8;
/** A marker is Base64 itself, so that it needs no escape and passes a schema's `format`. */
export const MARKER_LENGTH = 32 + INDEX_DIGITS;

export interface DraftGuide<Node> extends Guide<Node> {
  /** Keys that the serialiser reads even where they are inherited. */
  readonly declaredKeys: readonly string[];
  /** Whether the serialiser treats a marker as it would text of this length. */
  takesMarker(textLength: number): boolean;
}

export type ReadField<Node> = (binary: object, node: Node) => Field & { readonly prefix: string };

class Slot {
  holder: Holder = {};
  key: string | number = '';

  constructor(
    readonly field: Field & { readonly prefix: string },
    readonly mayBeMarked: boolean,
  ) {}
}

export class Draft<Node extends DraftGuide<Node>> {
  private readonly root: Holder = {};
  private readonly slots: Slot[] = [];
  private readonly ancestors: object[] = [];
  private marked: Field[] = [];
  private nonce = '';

  /** With `keepsOriginals`, an object whose `toJSON` gives no binary field stays, and is asked again. */
  constructor(
    value: unknown,
    guide: Node,
    private readonly readField: ReadField<Node>,
    private readonly keepsOriginals: boolean,
  ) {
    this.place(this.root, '', this.visit(value, '', guide));
  }

  get value(): unknown {
    return this.root[''];
  }

  /** Gives each field its text, or a marker if they are over `mostBytes`. Returns whether any has one. */
  fill(mostBytes = Infinity): boolean {
    const size = this.slots.reduce(
      (sum, { field: { source }, mayBeMarked }) =>
        sum + (!mayBeMarked ? 0 : isUint8Array(source) ? lengthOf(source) : Infinity),
      0,
    );
    const marksBytes = size > mostBytes;
    this.marked = [];
    for (const { holder, key, field, mayBeMarked } of this.slots) {
      const { source, format, prefix } = field;
      const isText = isUint8Array(source) && !(marksBytes && mayBeMarked);
      holder[key] = prefix + (isText ? encode(format, source) : this.markerFor(field));
    }
    return this.marked.length > 0;
  }

  /** `missing` has the sources whose markers the serialiser dropped or changed. */
  split(json: string): { parts: Part[]; missing: Source[] } {
    const [first, ...pieces] = json.split(this.nonce);
    const missing = new Set(this.marked);
    const parts: Part[] = [first];
    for (const piece of pieces) {
      const field = this.marked[Number(piece.slice(0, INDEX_DIGITS))] as Field | undefined;
      if (field === undefined) parts.push(this.nonce + piece);
      else parts.push(field, piece.slice(INDEX_DIGITS));
      missing.delete(field as Field);
    }
    return { parts, missing: [...missing].map(({ source }) => source) };
  }

  /** Random for each value, so that no text in it can pose as one. */
  private markerFor(field: Field): string {
    this.nonce ||= randomUUID().replaceAll('-', '');
    return this.nonce + `${this.marked.push(field) - 1}`.padStart(INDEX_DIGITS, '0');
  }

  private place(holder: Holder, key: string | number, item: unknown): void {
    holder[key] = item;
    if (!(item instanceof Slot)) return;
    item.holder = holder;
    item.key = key;
  }

  private slotFor(binary: object, node: Node): Slot {
    const field = this.readField(binary, node);
    const size = isUint8Array(field.source) ? lengthOf(field.source) : undefined;
    const mayBeMarked =
      size === undefined ||
      (size > MOST_INLINE_BYTES && node.takesMarker(encodedLength(field.format, size)));
    const slot = new Slot(field, mayBeMarked);
    this.slots.push(slot);
    return slot;
  }

  private visit(value: unknown, key: string | number, node: Node, asksToJson = true): unknown {
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    const { toJSON } = value as { toJSON?: unknown };
    const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
    const isBinary = !isPlain && (isBytes(value) || value instanceof DataUrlField);
    if (!isBinary && asksToJson && typeof toJSON === 'function') {
      return this.visitResult(value, toJSON.call(value, String(key)), key, node);
    }
    if (isBinary || isStreamed(value)) return node.isField ? this.slotFor(value, node) : value;
    // A cycle is for the serialiser to report.
    if (!node.hasChildren || this.ancestors.includes(value)) return value;
    this.ancestors.push(value);
    const copy = this.visitMembers(value as Holder, node);
    this.ancestors.pop();
    return copy;
  }

  private visitResult(owner: object, result: unknown, key: string | number, node: Node): unknown {
    const item = this.visit(result, key, node, false);
    // The serialiser would call the result's own `toJSON` too.
    const hasToJson = typeof (item as { toJSON?: unknown } | undefined)?.toJSON === 'function';
    if (item === result) return this.keepsOriginals || hasToJson ? owner : result;
    return hasToJson ? Object.defineProperty(item, 'toJSON', { value: undefined }) : item;
  }

  private visitMembers(value: Holder, node: Node): Holder {
    const isArray = Array.isArray(value);
    const keys = isArray ? undefined : (node.onlyKeys ?? keysWith(value, node.declaredKeys));
    let copy: Holder | undefined;
    for (let at = 0; at < ((keys ?? value).length as number); at++) {
      const key = keys === undefined ? at : keys[at];
      const item = value[key];
      const child = typeof item === 'object' ? node.childOf(key) : undefined;
      const result = child === undefined ? item : this.visit(item, key, child);
      if (child === undefined || result === item) continue;
      this.place((copy ??= copyOf(value, node.declaredKeys)), key, result);
    }
    return copy ?? value;
  }
}

function keysWith(object: object, declared: readonly string[]): string[] {
  const own = Object.keys(object);
  return declared.length === 0 ? own : [...new Set([...own, ...declared])];
}

function copyOf(value: Holder, declared: readonly string[]): Holder {
  if (Array.isArray(value)) return [...(value as unknown[])] as unknown as Holder;
  const copy = { ...value };
  // Read from the original, since a getter may need its private fields.
  for (const key of declared) if (key in value && !Object.hasOwn(copy, key)) copy[key] = value[key];
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === Object.prototype ? copy : (Object.setPrototypeOf(copy, prototype) as Holder);
}
