// Copies a value as its serialiser would read it: each getter and `toJSON` runs once, in its order.
// In the copy, something else may stand for each binary field.
//
// A replacer function cannot do this. It sees a Buffer only after `toJSON` has made an array of it.
import { types } from 'node:util';
import { isStream, isStreamed, isStreamOrIterable } from '../../io/sources/kinds.js';
import { shallowCopy, type Guide, type Holder, type Keys } from '../guide.js';
import { DataUrlField } from './data-url-field.js';

/** A place in a value, as a schema describes it. */
export interface Place<Node> extends Guide<Node> {
  /** A copy that can be changed, and those of its keys that may lead to a field. */
  standInFor(object: Holder): [copy: Holder, keys: Iterable<string>];
  /** Whether the serialiser treats a marker there as it would the text. */
  readonly takesMarker: boolean;
}

/** Who will read the copy. By default that is `JSON.stringify`, and a field may be anywhere. */
export interface Audience<Node> {
  /** A schema's serialiser. Only what leads to the schema's fields is visited. */
  readonly guide?: Node;
  /** Other people's code, which must meet all that holds no field as it was. */
  readonly keepsOriginals?: boolean;
  /** `JSON.stringify` with no other argument, which can be left to write part of an array early. */
  readonly takesBatches?: boolean;
}

/**
 * Takes a view, a buffer, a Blob, a stream, a data: URL, WrittenItems, or any object at a guide's field.
 * It returns the value for `holder[key]`, or undefined to leave a gap there that it fills later.
 */
export type Substitute<Node> = (
  found: object,
  holder: Holder,
  key: string | number,
  node: Node,
) => unknown;

/** Stands for several items of an array, as the engine has already written them. */
export class WrittenItems {
  constructor(readonly json: string) {}
}

const isRawJson = (JSON as { isRawJSON?: (value: unknown) => boolean }).isRawJSON;
const { getPrototypeOf, prototype: objectPrototype } = Object;

// Inherits nothing, so no key meets a setter or a frozen property, and no `toJSON` runs twice.
const Bare = function () {} as unknown as { new (): Holder; prototype: unknown };
Bare.prototype = Object.create(null);

// Up to this depth, searching the ancestors for a cycle beats a Set by a tenth of the whole.
const SHALLOW = 32;

// The items of a long array are written this many at a time. Their copies then die young, where a
// copy of the whole would cost the collector more than all the other work.
const BATCH = 256;

function unbox(boxed: object): unknown {
  if (types.isNumberObject(boxed)) return +boxed;
  if (types.isStringObject(boxed)) return String(boxed);
  if (types.isBooleanObject(boxed)) return Boolean.prototype.valueOf.call(boxed);
  return types.isSymbolObject(boxed) ? boxed : BigInt.prototype.valueOf.call(boxed);
}

function isSimple(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}

function isEncodable(value: unknown): boolean {
  return (
    ArrayBuffer.isView(value) || value instanceof DataUrlField || types.isAnyArrayBuffer(value)
  );
}

export class Snapshot<Node extends Place<Node>> {
  /** How many of the value's ancestors came from a `toJSON`. */
  toJsonDepth = 0;
  private readonly ancestors: object[] = [];
  private readonly names: Keys = [];
  private deepAncestors: Set<object> | undefined = undefined;
  /** Of a class whose instances have proved to be ordinary objects. */
  private ordinaryPrototype: unknown = objectPrototype;
  private fields = 0;
  private gaps = 0;
  private readonly arraysHaveToJson = 'toJSON' in [];

  constructor(
    private readonly audience: Audience<Node>,
    private readonly substitute: Substitute<Node>,
  ) {}

  /** The keys that lead to a member of the container in hand. */
  pathTo(key: string | number): Keys {
    return [...this.names, key].slice(1);
  }

  /** `value` had the key `name`, and its copy goes to `holder[key]`. */
  visit(
    value: unknown,
    name: string | number,
    holder: Holder,
    key: string | number,
    node?: Node,
  ): unknown {
    if (value === null || value === undefined) return value;
    const { fields } = this;
    const result = node?.isField ? value : this.askToJson(value, name, node);
    if (result !== value) this.toJsonDepth++;
    const copy = this.copy(result, name, holder, key, node);
    if (result !== value) this.toJsonDepth--;
    return this.audience.keepsOriginals && this.fields === fields ? value : copy;
  }

  private askToJson(value: unknown, name: string | number, node: Node | undefined): unknown {
    if (ArrayBuffer.isView(value)) return value;
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function' || isEncodable(value)) return value;
    if (typeof value !== 'bigint' && Object(value) !== value) return value;
    if (node === undefined) return isStream(value) ? value : toJSON.call(value, String(name));
    // A schema's serialiser asks only objects, gives them no key, and makes one of an empty answer.
    return Array.isArray(value) ? value : (toJSON.call(value) ?? value);
  }

  private copy(
    value: unknown,
    name: string | number,
    holder: Holder,
    key: string | number,
    node: Node | undefined,
  ): unknown {
    if (typeof value !== 'object') return typeof value === 'function' && !node ? undefined : value;
    if (value === null) return null;
    if (node?.isField) return this.standIn(value, holder, key, node);
    if (node !== undefined)
      return ArrayBuffer.isView(value) ? value : this.copyMembers(value, name, node);
    if (Array.isArray(value) || this.isOrdinary(value)) return this.copyMembers(value, name);
    if (isEncodable(value) || isStreamed(value)) return this.standIn(value, holder, key);
    return types.isBoxedPrimitive(value) ? unbox(value) : value;
  }

  copyMembers(value: object, name: string | number, node?: Node): unknown {
    const keepsClass = node !== undefined || this.audience.keepsOriginals;
    if (!this.enter(value, name)) {
      // Other code may have its own way with a cycle.
      if (keepsClass) return value;
      throw new TypeError('Converting circular structure to JSON');
    }
    let copy;
    if (keepsClass) copy = this.copyAsItIs(value as Holder, node);
    else copy = Array.isArray(value) ? this.copyArray(value) : this.copyObject(value as Holder);
    this.leave();
    return copy;
  }

  private isOrdinary(value: object): boolean {
    const prototype: unknown = getPrototypeOf(value);
    const isKnown = prototype === objectPrototype || prototype === this.ordinaryPrototype;
    if (isKnown) return !isStreamOrIterable(value);
    if (isEncodable(value) || isStreamed(value) || isRawJson?.(value)) return false;
    if (types.isBoxedPrimitive(value)) return false;
    if (prototype !== null) this.ordinaryPrototype = prototype;
    return true;
  }

  private standIn(value: object, holder: Holder, key: string | number, node?: Node): unknown {
    const result = this.substitute(value, holder, key, node as Node);
    this.fields++;
    if (result === undefined) this.gaps++;
    return result;
  }

  /** Returns false for a cycle. */
  private enter(value: object, name: string | number): boolean {
    const { ancestors } = this;
    const isDeep = ancestors.length >= SHALLOW;
    if (isDeep && (this.deepAncestors ??= new Set()).has(value)) return false;
    for (let at = Math.min(ancestors.length, SHALLOW); at-- > 0;) {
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
    if (this.ancestors.length >= SHALLOW) this.deepAncestors?.delete(value);
  }

  private copyArray(array: unknown[]): unknown[] {
    const { length } = array;
    const isBatched = length > BATCH && this.audience.takesBatches;
    const copy = new Array<unknown>(length > BATCH ? 0 : length);
    const holder = copy as unknown as Holder;
    for (let index = 0, to = 0; index < length;) {
      const first = to;
      const { gaps } = this;
      for (const end = Math.min(index + BATCH, length); index < end; index++, to++) {
        const item = array[index];
        copy[to] = isSimple(item) ? item : this.visit(item, index, holder, to);
      }
      if (!isBatched || this.gaps > gaps) continue;
      const items = copy.splice(first);
      const json = JSON.stringify(this.arraysHaveToJson ? withoutToJson(items) : items);
      copy[first] = this.standIn(new WrittenItems(json.slice(1, -1)), holder, first);
      to = first + 1;
    }
    return this.arraysHaveToJson ? withoutToJson(copy) : copy;
  }

  private copyObject(object: Holder): Holder {
    const copy = new Bare();
    const keys = Object.keys(object);
    let hasIndexes = false;
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at];
      const item = object[key];
      copy[key] = isSimple(item) ? item : this.visit(item, key, copy, key);
      hasIndexes ||= key.charCodeAt(0) <= 0x39;
    }
    // An object lists keys that are indexes first, where a Proxy may list them anywhere.
    return hasIndexes && types.isProxy(object) ? new Proxy(copy, { ownKeys: () => keys }) : copy;
  }

  /** For code that may look at its class, and at what it inherits. */
  private copyAsItIs(container: Holder, node: Node | undefined): Holder {
    const isArray = Array.isArray(container);
    const [copy, keys] = node && !isArray ? node.standInFor(container) : [shallowCopy(container)];
    for (const key of keys ?? (isArray ? container.keys() : Object.keys(copy))) {
      const child = node?.childOf(key);
      if (node !== undefined && child === undefined) continue;
      const item = copy[key];
      // Set in any case, so that a getter does not run again.
      if (typeof item === 'object') copy[key] = this.visit(item, key, copy, key, child);
      else if (node !== undefined && (item !== undefined || key in copy)) copy[key] = item;
    }
    return typeof copy.toJSON === 'function' ? withoutToJson(copy) : copy;
  }
}

/** It has run once already, or is not to run at all. */
function withoutToJson<T extends object>(copy: T): T {
  return Object.defineProperty(copy, 'toJSON', { value: undefined });
}
