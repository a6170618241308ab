// Types and helpers for locating fields in a JSON value, shared by reading and writing. A "field"
// is a value that is binary data in the program and a Base64 string in the JSON. A "guide" is a
// tree that says where the fields are. It is built from the caller's paths, or from a Fastify
// schema.

/** The object keys and array indexes that lead from the top of a value to one place in it. */
export type Keys = (string | number)[];

/** An object or array, typed so that `holder[key]` can be read and set with any key or index. */
export type Holder = Record<string | number, unknown>;

/**
 * One node of a guide, which describes one place in a value. Code that walks a value calls
 * `childOf` at each step down, and skips the parts that lead to no field.
 */
export interface Guide<Node> {
  /** Whether the value at this place may be a field. */
  readonly isField: boolean;
  /** Whether an object or array at this place may have fields inside it. */
  readonly hasChildren: boolean;
  /**
   * All the keys of an object here that can lead to a field, so that a walk need not list the
   * object's own keys. Undefined if the guide has no such list.
   */
  readonly onlyKeys: readonly string[] | undefined;
  /** Returns the node for the member at `key`, or undefined if that member leads to no field. */
  childOf(key: string | number): Node | undefined;
}

/** Recognises the result of `JSON.rawJSON`, which is passed on uncopied. Older runtimes lack it. */
export const isRawJson = (JSON as { isRawJSON?: (value: unknown) => boolean }).isRawJSON;

/**
 * Makes `holder[key]` an ordinary data property. Unlike an assignment, this runs no setter, and
 * works over an accessor or an inherited read-only property.
 */
export function defineDataProperty(holder: Holder, key: string | number, value: unknown): void {
  const attributes = { value, writable: true, configurable: true, enumerable: true };
  Object.defineProperty(holder, key, attributes);
}

/** Copies an array's items, or an object's own enumerable properties and its prototype. */
export function shallowCopy(holder: Holder): Holder {
  if (Array.isArray(holder)) return [...(holder as unknown[])] as unknown as Holder;
  const prototype = Object.getPrototypeOf(holder) as object | null;
  const copy = { ...holder };
  return prototype === Object.prototype ? copy : (Object.setPrototypeOf(copy, prototype) as Holder);
}
