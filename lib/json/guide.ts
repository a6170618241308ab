// How reading and writing both speak of a place in a value.

/** Where one field is. */
export type Keys = (string | number)[];

export type Holder = Record<string | number, unknown>;

/** Says where the fields are, one key at a time. Paths are one such guide, and a schema another. */
export interface Guide<Node> {
  readonly isField: boolean;
  readonly hasChildren: boolean;
  /** All the keys of an object that lead on, where they are known. */
  readonly onlyKeys: readonly string[] | undefined;
  childOf(key: string | number): Node | undefined;
}

/** Sets a plain property, whatever stands there or is inherited. */
export function setPlain(holder: Holder, key: string | number, value: unknown): void {
  const attributes = { value, writable: true, configurable: true, enumerable: true };
  Object.defineProperty(holder, key, attributes);
}

/** A copy of one level, of the same class. */
export function shallowCopy(holder: Holder): Holder {
  if (Array.isArray(holder)) return [...(holder as unknown[])] as unknown as Holder;
  const prototype = Object.getPrototypeOf(holder) as object | null;
  const copy = { ...holder };
  return prototype === Object.prototype ? copy : (Object.setPrototypeOf(copy, prototype) as Holder);
}
