// Copies a value as `JSON.stringify` would read it: each getter and `toJSON` runs once, in its order.
// The copy is plain data, in which something else may stand for each binary field.
//
// A replacer function cannot do this. It sees a Buffer only after `toJSON` has made an array of it.
import { types } from 'node:util';
import { isAsyncIterable, isStreamed } from '../../io/sources.js';
import type { Holder } from '../reading/walk.js';
import { DataUrlField } from './data-url-field.js';

/**
 * Takes a view, a buffer, a Blob, a stream, a data: URL or WrittenItems. It returns the string for
 * `holder[key]`, or undefined to leave a gap there that it fills later.
 */
export type Substitute = (
  special: object,
  holder: Holder,
  key: string | number,
) => string | undefined;

/** Stands for several items of an array, as the engine has already written them. */
export class WrittenItems {
  constructor(readonly json: string) {}
}

const isRawJson = (JSON as { isRawJSON?: (value: unknown) => boolean }).isRawJSON;
const { getPrototypeOf, prototype: objectPrototype } = Object;

// Inherits nothing, so no key meets a setter or a frozen property, and no `toJSON` runs twice.
const Bare = function () {} as unknown as { new (): Holder; prototype: unknown };
Bare.prototype = Object.create(null);

// Up to this depth, searching the ancestors for a cycle is faster than keeping them in a Set.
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

class Snapshot {
  private readonly ancestors: object[] = [];
  private deepAncestors: Set<object> | undefined = undefined;
  /** Of a class whose instances have proved to be ordinary objects. */
  private ordinaryPrototype: unknown = objectPrototype;
  private gaps = 0;
  private readonly arraysHaveToJson = 'toJSON' in [];

  constructor(private readonly substitute: Substitute) {}

  /** `value` had the key `name`, and its copy goes to `holder[key]`. */
  visit(value: unknown, name: string | number, holder: Holder, key: string | number): unknown {
    if (value === null || value === undefined) return value;
    if (!ArrayBuffer.isView(value)) {
      const { toJSON } = value as { toJSON?: unknown };
      if (typeof toJSON === 'function' && this.heedsToJson(value)) {
        value = toJSON.call(value, String(name));
      }
    }
    if (typeof value !== 'object') return typeof value === 'function' ? undefined : value;
    if (value === null) return null;
    if (Array.isArray(value)) return this.copyArray(value);
    const prototype: unknown = getPrototypeOf(value);
    const isOrdinary = prototype === objectPrototype || prototype === this.ordinaryPrototype;
    if (isOrdinary && !isAsyncIterable(value)) return this.copyObject(value as Holder);

    if (this.isEncodable(value) || isStreamed(value)) return this.standIn(value, holder, key);
    if (isRawJson?.(value)) return value;
    const unboxed = types.isBoxedPrimitive(value) ? unbox(value) : value;
    if (unboxed !== value) return unboxed;
    if (prototype !== null) this.ordinaryPrototype = prototype;
    return this.copyObject(value as Holder);
  }

  private standIn(value: object, holder: Holder, key: string | number): unknown {
    const result = this.substitute(value, holder, key);
    if (result === undefined) this.gaps++;
    return result;
  }

  private isEncodable(value: unknown): boolean {
    return (
      ArrayBuffer.isView(value) || value instanceof DataUrlField || types.isAnyArrayBuffer(value)
    );
  }

  private heedsToJson(value: unknown): boolean {
    return typeof value === 'bigint' || (Object(value) === value && !this.isEncodable(value));
  }

  private enter(value: object): void {
    const { ancestors } = this;
    const isDeep = ancestors.length >= SHALLOW;
    let isCircular = isDeep && (this.deepAncestors ??= new Set()).has(value);
    for (let at = Math.min(ancestors.length, SHALLOW); at-- > 0;) {
      isCircular ||= ancestors[at] === value;
    }
    if (isCircular) throw new TypeError('Converting circular structure to JSON');
    if (isDeep) this.deepAncestors?.add(value);
    ancestors.push(value);
  }

  private leave(): void {
    const value = this.ancestors.pop() as object;
    if (this.ancestors.length >= SHALLOW) this.deepAncestors?.delete(value);
  }

  private copyArray(array: unknown[]): unknown[] {
    this.enter(array);
    const { length } = array;
    const copy = new Array<unknown>(length > BATCH ? 0 : length);
    const holder = copy as unknown as Holder;
    for (let index = 0, to = 0; index < length;) {
      const first = to;
      const { gaps } = this;
      for (const end = Math.min(index + BATCH, length); index < end; index++, to++) {
        const item = array[index];
        copy[to] = isSimple(item) ? item : this.visit(item, index, holder, to);
      }
      if (length <= BATCH || this.gaps > gaps) continue;
      const json = JSON.stringify(this.withoutToJson(copy.splice(first)));
      copy[first] = this.standIn(new WrittenItems(json.slice(1, -1)), holder, first);
      to = first + 1;
    }
    this.leave();
    return this.withoutToJson(copy);
  }

  private withoutToJson(copy: unknown[]): unknown[] {
    return this.arraysHaveToJson ? Object.defineProperty(copy, 'toJSON', {}) : copy;
  }

  private copyObject(object: Holder): Holder {
    this.enter(object);
    const copy = new Bare();
    const keys = Object.keys(object);
    let hasIndexes = false;
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at];
      const item = object[key];
      copy[key] = isSimple(item) ? item : this.visit(item, key, copy, key);
      hasIndexes ||= key.charCodeAt(0) <= 0x39;
    }
    this.leave();
    // An object lists keys that are indexes first, where a Proxy may list them anywhere.
    return hasIndexes && types.isProxy(object) ? new Proxy(copy, { ownKeys: () => keys }) : copy;
  }
}

/** The copy is at the key '' of the result, so that it too has a holder. */
export function snapshotOf(value: unknown, substitute: Substitute): Holder {
  const root: Holder = {};
  root[''] = new Snapshot(substitute).visit(value, '', root, '');
  return root;
}
