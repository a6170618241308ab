// Tells an object of options from other values, for the warning about ignored arguments.
import { types } from 'node:util';

/**
 * Whether `value` is an object literal, of any realm, or has no prototype. The check runs none of the
 * user's code, and neither does a later look at the keys and descriptors of such an object.
 */
export function isPlainObject(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // A module's namespace throws for an export that is not yet initialised.
  if (prototype === null) return !types.isModuleNamespaceObject(value);
  return !types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null;
}
