// What a serialiser is given in place of an object that leads to a field. Making it runs none of the
// object's code, so a getter or a trap runs only if the serialiser asks for it, and on the original.
import { types } from 'node:util';
import { setPlain, shallowCopy, type Holder } from '../../json/guide.js';

function viewOf(proxy: Holder): Holder {
  // It has run once already, or is not to run at all.
  const changes: Record<PropertyKey, unknown> = { toJSON: undefined };
  const get = (_: object, key: PropertyKey): unknown =>
    Reflect.get(Object.hasOwn(changes, key) ? changes : proxy, key);
  const change = (key: PropertyKey, value: unknown): boolean => (
    setPlain(changes, key as string, value),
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

function forward(copy: Holder, original: Holder, key: string, enumerable: boolean): void {
  Object.defineProperty(copy, key, {
    get: () => original[key],
    set: (value: unknown) => Object.defineProperty(copy, key, { value, writable: true }),
    enumerable,
    configurable: true,
  });
}

const isData = (object: Holder, key: string): boolean =>
  'value' in (Object.getOwnPropertyDescriptor(object, key) as object);

/** Setting one of its keys leaves the original as it is. `declaredKeys` may be inherited. */
export function standInFor(object: Holder, declaredKeys: readonly string[]): Holder {
  if (types.isProxy(object)) return viewOf(object);
  const keys = Object.keys(object);
  let copy: Holder;
  if (keys.every((key) => isData(object, key))) {
    copy = shallowCopy(object);
  } else {
    copy = Object.create(Object.getPrototypeOf(object) as object | null) as Holder;
    for (const key of keys) {
      if (isData(object, key)) setPlain(copy, key, object[key]);
      else forward(copy, object, key, true);
    }
  }
  for (const key of declaredKeys) {
    if (!Object.hasOwn(copy, key) && key in object) forward(copy, object, key, false);
  }
  return copy;
}
