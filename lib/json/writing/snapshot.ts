// Copies a value as its JSON serialiser would read it, and lets draft.ts put something else in
// place of each binary field. Each getter and `toJSON` runs once, in the order in which the
// serialiser would have run it. A replacer function for `JSON.stringify` cannot do this job,
// because it sees a Buffer only after the Buffer's `toJSON` has turned it into an array of numbers.
//
// The serialiser is either `JSON.stringify`, or one that Fastify compiled from a response schema.
// With a schema there is a "guide": a tree of `Node`s that says where the Base64 fields are. A
// "marker" is a short placeholder string that the serialiser is given instead of a field's Base64.
import { types } from 'node:util';
import { SHORTEST_LONG_STRING, type LongString } from '../../encoding/long-string.js';
import { isStream, isStreamed, isStreamOrIterable } from '../../io/sources/kinds.js';
import { isRawJson, shallowCopy, type Guide, type Holder, type Keys } from '../guide.js';
import { DataUrlField } from './data-url-field.js';
import type { UrlFinder } from './data-url-objects.js';

/** A node of the guide: one place in a value, as a response schema describes it. */
export interface SchemaGuide<Node> extends Guide<Node> {
  /** Returns a copy of `object` that is safe to change, and its keys that may lead to a field. */
  standInFor(object: Holder): [copy: Holder, keys: Iterable<string>];
  /** Whether the serialiser treats a marker at this place as it would the real Base64 text. */
  readonly takesMarker: boolean;
}

/**
 * Describes the code that will read the copy. By default that is `JSON.stringify`, and a binary
 * field may be anywhere in the value.
 */
export interface SnapshotOptions<Node> {
  /**
   * Set for a schema's serialiser. Only the members that lead to the schema's fields are visited.
   */
  readonly guide?: Node;
  /**
   * Set if other people's code, such as a replacer, will see the copy. Anything with no binary
   * field inside is then passed on as the original, and the objects that are copied keep their
   * class.
   */
  readonly keepsOriginals?: boolean;
  /**
   * Whether the items of a long array may be serialised early, in batches. That is correct only if
   * the copy goes to `JSON.stringify` with no replacer and no indentation.
   */
  readonly takesBatches?: boolean;
  /** Set if long strings may get markers too. It returns undefined for a string that must stay. */
  readonly longStringOf?: ((text: string) => LongString | undefined) | undefined;
  /** Set if an ordinary object may stand for a `data:` URL. */
  readonly urlFieldOf?: UrlFinder | undefined;
}

/**
 * Chooses what goes at `holder[key]` in the copy, in place of `found`. That is a typed array or
 * other view, an ArrayBuffer, a Blob, a stream, a `DataUrlField`, a `LongString`, `SerializedItems`, or any object
 * where the guide has a field. Returning undefined leaves a gap, for the callback's owner to fill
 * later.
 */
export type Substitute<Node> = (
  found: object,
  holder: Holder,
  key: string | number,
  node: Node,
) => unknown;

/** A run of array items that `JSON.stringify` has already written, without the brackets. */
export class SerializedItems {
  constructor(readonly json: string) {}
}

const { getPrototypeOf, prototype: objectPrototype } = Object;

/**
 * Makes the copies of objects. They inherit nothing, so assigning a key cannot hit a setter or a
 * frozen property of `Object.prototype`, and no inherited `toJSON` runs a second time.
 */
const BareObject = function () {} as unknown as { new (): Holder; prototype: unknown };
BareObject.prototype = Object.create(null);

/**
 * The depth up to which a cycle is found by searching the array of ancestors. Deeper ancestors go
 * in a Set. At these depths, the search makes the whole job about a tenth faster than a Set does.
 */
const MOST_ANCESTORS_SEARCHED = 32;

/**
 * The items of a longer array are serialised this many at a time. Their copies are then freed by a
 * young collection, whereas a copy of the whole array would cost the garbage collector more than
 * all the other work.
 */
const BATCH_LENGTH = 256;

/** Unwraps an object such as `new Number(1)`, as `JSON.stringify` does. */
function unbox(boxed: object): unknown {
  if (types.isNumberObject(boxed)) return +boxed;
  if (types.isStringObject(boxed)) return String(boxed);
  if (types.isBooleanObject(boxed)) return Boolean.prototype.valueOf.call(boxed);
  return types.isSymbolObject(boxed) ? boxed : BigInt.prototype.valueOf.call(boxed);
}

/** Whether `value` can go into the copy as it is, with no `toJSON` to look for. */
function isSimple(value: unknown): boolean {
  if (typeof value === 'string') return value.length < SHORTEST_LONG_STRING;
  return typeof value === 'number' || typeof value === 'boolean';
}

/** Whether `value` is bytes in memory, or the result of `asDataUrl`. */
function isEncodable(value: unknown): boolean {
  return (
    ArrayBuffer.isView(value) || value instanceof DataUrlField || types.isAnyArrayBuffer(value)
  );
}

/** Makes the copy of one value. Call `visit` with the whole value to start. */
export class Snapshot<Node extends SchemaGuide<Node>> {
  /** How many of the value being copied and its ancestors are results of a `toJSON` call. */
  toJsonDepth = 0;
  /** The objects and arrays that are being copied, outermost first. */
  private readonly ancestors: object[] = [];
  /** The key at which each ancestor was found. */
  private readonly names: Keys = [];
  private deepAncestors: Set<object> | undefined = undefined;
  /**
   * The prototype of the last class whose instance proved ordinary, so that more skip the checks.
   */
  private ordinaryPrototype: unknown = objectPrototype;
  /** How many times `substitute` has been called. */
  private substitutions = 0;
  /** How many of those calls left a gap. */
  private gaps = 0;
  /** Whether arrays inherit a `toJSON`, which must then be hidden on their copies. */
  private readonly arraysHaveToJson = 'toJSON' in [];

  constructor(
    private readonly options: SnapshotOptions<Node>,
    private readonly substitute: Substitute<Node>,
  ) {}

  /** Returns the full path of the member `key` of the object or array that is being copied. */
  pathTo(key: string | number): Keys {
    return [...this.names, key].slice(1);
  }

  /**
   * Returns the copy of `value`, which the caller stores at `holder[key]`. `name` is the key that
   * `value` had in the original. It differs from `key` in an array that is serialised in batches.
   */
  visit(
    value: unknown,
    name: string | number,
    holder: Holder,
    key: string | number,
    node?: Node,
  ): unknown {
    if (value === null || value === undefined) return value;
    const { substitutions } = this;
    const result = node?.isField ? value : this.applyToJson(value, name, node);
    if (node !== undefined && (result === null || result === undefined)) {
      if (this.options.keepsOriginals) return value;
      // A schema's serialiser writes `{}` or `null` for such an object, by its schema, and may first
      // validate its members. So it is given the same members, and the same answer from `toJSON`.
      const [standIn] = node.standInFor(value as Holder);
      return Object.create(standIn, { toJSON: { value: () => result } });
    }
    if (result !== value) this.toJsonDepth++;
    const copy = this.copy(result, name, holder, key, node);
    if (result !== value) this.toJsonDepth--;
    return this.options.keepsOriginals && this.substitutions === substitutions ? value : copy;
  }

  /**
   * Returns the result of `value.toJSON` where the serialiser would call it, and otherwise `value`.
   * The `toJSON` of a Buffer or a stream is never called, since that is binary data to encode.
   */
  private applyToJson(value: unknown, name: string | number, node: Node | undefined): unknown {
    if (ArrayBuffer.isView(value)) return value;
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function' || isEncodable(value)) return value;
    if (typeof value !== 'bigint' && Object(value) !== value) return value;
    if (node === undefined) return isStream(value) ? value : toJSON.call(value, String(name));
    // A schema's serialiser (fast-json-stringify) calls `toJSON` on objects but not arrays, and
    // passes no key.
    return Array.isArray(value) ? value : toJSON.call(value);
  }

  /** Does the rest of `visit`, for a value whose `toJSON` has been dealt with. */
  private copy(
    value: unknown,
    name: string | number,
    holder: Holder,
    key: string | number,
    node: Node | undefined,
  ): unknown {
    if (typeof value === 'string') {
      const long = this.options.longStringOf?.(value);
      return long ? this.callSubstitute(long, holder, key) : value;
    }
    if (typeof value !== 'object') return typeof value === 'function' && !node ? undefined : value;
    if (value === null) return null;
    if (node?.isField) return this.callSubstitute(value, holder, key, node);
    if (node !== undefined)
      return ArrayBuffer.isView(value) ? value : this.copyMembers(value, name, node);
    if (Array.isArray(value)) return this.copyMembers(value, name);
    if (this.isOrdinary(value)) {
      const url = this.options.urlFieldOf?.(value);
      return url ? this.callSubstitute(url, holder, key) : this.copyMembers(value, name);
    }
    if (isEncodable(value) || isStreamed(value)) return this.callSubstitute(value, holder, key);
    return types.isBoxedPrimitive(value) ? unbox(value) : value;
  }

  /** Copies an object or an array, visiting its members. It does not call `value.toJSON`. */
  copyMembers(value: object, name: string | number, node?: Node): unknown {
    const keepsClass = node !== undefined || this.options.keepsOriginals;
    if (!this.enter(value, name)) {
      // Leave a cycle to the serialiser or replacer, which may have its own way to handle one.
      if (keepsClass) return value;
      throw new TypeError('Converting circular structure to JSON');
    }
    let copy;
    if (keepsClass) copy = this.copyKeepingClass(value as Holder, node);
    else copy = Array.isArray(value) ? this.copyArray(value) : this.copyObject(value as Holder);
    this.leave();
    return copy;
  }

  /** Whether `value` is an object to copy key by key: not binary, a stream, boxed, or raw JSON. */
  private isOrdinary(value: object): boolean {
    const prototype: unknown = getPrototypeOf(value);
    const isKnown = prototype === objectPrototype || prototype === this.ordinaryPrototype;
    if (isKnown) return !isStreamOrIterable(value);
    if (isEncodable(value) || isStreamed(value) || isRawJson?.(value)) return false;
    if (types.isBoxedPrimitive(value)) return false;
    if (prototype !== null) this.ordinaryPrototype = prototype;
    return true;
  }

  private callSubstitute(
    value: object,
    holder: Holder,
    key: string | number,
    node?: Node,
  ): unknown {
    const result = this.substitute(value, holder, key, node as Node);
    this.substitutions++;
    if (result === undefined) this.gaps++;
    return result;
  }

  /** Adds `value` to the ancestors. Returns false if it is one already, which means a cycle. */
  private enter(value: object, name: string | number): boolean {
    const { ancestors } = this;
    const isDeep = ancestors.length >= MOST_ANCESTORS_SEARCHED;
    if (isDeep && (this.deepAncestors ??= new Set()).has(value)) return false;
    for (let at = Math.min(ancestors.length, MOST_ANCESTORS_SEARCHED); at-- > 0;) {
      if (ancestors[at] === value) return false;
    }
    if (isDeep) this.deepAncestors?.add(value);
    ancestors.push(value);
    this.names.push(name);
    return true;
  }

  private leave(): void {
    const value = this.ancestors.pop() as object;
    this.names.pop();
    if (this.ancestors.length >= MOST_ANCESTORS_SEARCHED) this.deepAncestors?.delete(value);
  }

  private copyArray(array: unknown[]): unknown[] {
    const { length } = array;
    const isBatched = length > BATCH_LENGTH && this.options.takesBatches;
    const copy = new Array<unknown>(length > BATCH_LENGTH ? 0 : length);
    const holder = copy as unknown as Holder;
    for (let index = 0, to = 0; index < length;) {
      const first = to;
      const { gaps } = this;
      for (const end = Math.min(index + BATCH_LENGTH, length); index < end; index++, to++) {
        const item = array[index];
        copy[to] = isSimple(item) ? item : this.visit(item, index, holder, to);
      }
      // A batch with a gap in it cannot be serialised yet.
      if (!isBatched || this.gaps > gaps) continue;
      const items = copy.splice(first);
      const json = JSON.stringify(this.arraysHaveToJson ? withoutToJson(items) : items);
      copy[first] = this.callSubstitute(new SerializedItems(json.slice(1, -1)), holder, first);
      to = first + 1;
    }
    return this.arraysHaveToJson ? withoutToJson(copy) : copy;
  }

  private copyObject(object: Holder): Holder {
    const copy = new BareObject();
    const keys = Object.keys(object);
    let hasIndexes = false;
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at];
      const item = object[key];
      copy[key] = isSimple(item) ? item : this.visit(item, key, copy, key);
      hasIndexes ||= key.charCodeAt(0) <= 0x39;
    }
    // An ordinary object lists its integer keys first, whereas a Proxy may list them in any order.
    // The copy of a Proxy that may have such keys must therefore be a Proxy too.
    return hasIndexes && types.isProxy(object) ? new Proxy(copy, { ownKeys: () => keys }) : copy;
  }

  /** Copies an object or an array for code that may look at its class, and at what it inherits. */
  private copyKeepingClass(container: Holder, node: Node | undefined): Holder {
    const isArray = Array.isArray(container);
    const [copy, keys] = node && !isArray ? node.standInFor(container) : [shallowCopy(container)];
    for (const key of keys ?? (isArray ? container.keys() : Object.keys(copy))) {
      const child = node?.childOf(key);
      if (node !== undefined && child === undefined) continue;
      const item = copy[key];
      // With a guide, store even an unchanged value, so that its getter does not run again in the
      // serialiser.
      if (typeof item === 'object') copy[key] = this.visit(item, key, copy, key, child);
      else if (node !== undefined && (item !== undefined || key in copy)) copy[key] = item;
    }
    return typeof copy.toJSON === 'function' ? withoutToJson(copy) : copy;
  }
}

/** Hides `toJSON` on a copy, because it has run once already or must not run at all. */
function withoutToJson<T extends object>(copy: T): T {
  return Object.defineProperty(copy, 'toJSON', { value: undefined });
}
