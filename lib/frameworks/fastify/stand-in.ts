// Makes a stand-in for an object in a reply: a shallow copy in which bytes can be replaced with
// strings before the serialiser reads it, while the application's object stays unchanged.
// `SchemaNode` in schema.ts calls this for each object on the way to a Base64 field.
//
// Making a stand-in runs none of the object's getters or Proxy traps. Each runs only if its key is
// read, and then on the original object, as it would without the plugin.
import { types } from 'node:util';
import { defineDataProperty, shallowCopy, type Holder } from '../../json/guide.js';

/** Returns a Proxy that reads through to `proxy` on demand, and keeps assignments to itself. */
function overlayOn(proxy: Holder): Holder {
  // `toJSON` is hidden from the serialiser, because it has either run already or must not run.
  const changes: Record<PropertyKey, unknown> = { toJSON: undefined };
  const get = (_: object, key: PropertyKey): unknown =>
    Reflect.get(Object.hasOwn(changes, key) ? changes : proxy, key);
  const change = (key: PropertyKey, value: unknown): boolean => (
    defineDataProperty(changes, key as string, value),
    true
  );
  return new Proxy(
    {},
    {
      get,
      set: (_, key, value) => change(key, value),
      has: (_, key) => key in proxy,
      ownKeys: () => Reflect.ownKeys(proxy),
      getPrototypeOf: () => Reflect.getPrototypeOf(proxy),
      getOwnPropertyDescriptor(target, key): PropertyDescriptor | undefined {
        const own = Reflect.getOwnPropertyDescriptor(proxy, key);
        return (
          own && { get: () => get(target, key), enumerable: own.enumerable!, configurable: true }
        );
      },
    },
  );
}

/** Makes `copy[key]` read `original[key]` on demand, until a value is assigned to it. */
function forwardProperty(copy: Holder, original: Holder, key: string, enumerable: boolean): void {
  Object.defineProperty(copy, key, {
    get: () => original[key],
    set: (value: unknown) => Object.defineProperty(copy, key, { value, writable: true }),
    enumerable,
    configurable: true,
  });
}

const isDataProperty = (object: Holder, key: string): boolean =>
  'value' in (Object.getOwnPropertyDescriptor(object, key) as object);

/**
 * Returns a stand-in for `object`, with the same prototype. `declaredKeys` are the keys that the
 * schema names. The serialiser reads those even if they are inherited, so they are forwarded to the
 * original, where a class's getter finds its own `this`.
 */
export function standInFor(object: Holder, declaredKeys: readonly string[]): Holder {
  if (types.isProxy(object)) return overlayOn(object);
  const keys = Object.keys(object);
  let copy: Holder;
  if (keys.every((key) => isDataProperty(object, key))) {
    copy = shallowCopy(object);
  } else {
    copy = Object.create(Object.getPrototypeOf(object) as object | null) as Holder;
    for (const key of keys) {
      if (isDataProperty(object, key)) defineDataProperty(copy, key, object[key]);
      else forwardProperty(copy, object, key, true);
    }
  }
  for (const key of declaredKeys) {
    if (!Object.hasOwn(copy, key) && key in object) forwardProperty(copy, object, key, false);
  }
  return copy;
}
