// Puts a marker in place of each long string that search.ts has found, for the serialiser alone. The
// application's value is never changed: each object or array on the way to a marker gets a substitute.
import { LongString } from '../../encoding/long-string.js';
import { defineDataProperty, shallowCopy, type Holder } from '../guide.js';
import { isOrdinary, type Found } from './search.js';

/** One place in a value, as the serialiser treats it. */
export interface TextPlace {
  /** Whether a marker here is written just as the string would be, and changes nothing else. */
  readonly takesMarker: boolean;
  /** Returns the place of a member, or undefined if no marker may go in or below it. */
  placeOf(key: string | number): TextPlace | undefined;
}

/** Every place of a value that goes to `JSON.stringify`. */
export const ANY_PLACE: TextPlace = { takesMarker: true, placeOf: () => ANY_PLACE };

/** For each key that leads to a marker, the member that is there, and what the serialiser gets instead. */
type Changes = Map<string | number | symbol, [member: unknown, substitute: unknown]>;

/**
 * Returns a Proxy that shows `object` as it is at each moment, but for `changes`. So a getter runs on
 * the real object, and if it or a `toJSON` changes that object, the serialiser finds the change.
 */
function viewOf(object: Holder, changes: Changes): Holder {
  // A Proxy must agree with its target where that is frozen, so the target is an empty object.
  return new Proxy(
    {},
    {
      get(_, key): unknown {
        const member: unknown = Reflect.get(object, key);
        const change = changes.get(key);
        return change !== undefined && change[0] === member ? change[1] : member;
      },
      has: (_, key) => key in object,
      ownKeys: () => Reflect.ownKeys(object),
      getPrototypeOf: () => Reflect.getPrototypeOf(object),
      getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
        const own = Reflect.getOwnPropertyDescriptor(object, key);
        return own && { ...own, configurable: true };
      },
    },
  );
}

function copyOf(container: Holder, changes: Changes): Holder {
  const copy = shallowCopy(container);
  for (const [key, [, substitute]] of changes) defineDataProperty(copy, key as string, substitute);
  return copy;
}

/**
 * Returns `value` with the result of `markerFor` in place of each string in `found`, wherever the
 * serialiser allows that. Returns `value` itself if it allows none.
 *
 * An object gets a view if the serialiser may run the application's code or read more than its own
 * enumerable keys (`needsViews`). Otherwise it is copied, as an array always is, because a Proxy costs
 * time for each item, and from Node 25 takes `JSON.stringify` off its fast path for the whole value.
 */
export function withMarkers(
  value: unknown,
  found: Found,
  place: TextPlace,
  markerFor: (string: LongString) => string,
  needsViews: boolean,
): unknown {
  // The default plugin runs getters between the search and this, so each member is checked again.
  if (found instanceof LongString)
    return place.takesMarker && value === found.text ? markerFor(found) : value;
  if (typeof value !== 'object' || value === null || !isOrdinary(value)) return value;
  const isArray = Array.isArray(value);
  const changes: Changes = new Map();
  for (const [key, inner] of found) {
    const innerPlace = isArray === (typeof key === 'number') && place.placeOf(key);
    if (!innerPlace) continue;
    const member: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
    const substitute = withMarkers(member, inner, innerPlace, markerFor, needsViews);
    if (substitute !== member) changes.set(key, [member, substitute]);
  }
  if (changes.size === 0) return value;
  return (needsViews && !isArray ? viewOf : copyOf)(value as Holder, changes);
}
