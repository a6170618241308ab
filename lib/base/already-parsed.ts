// A framework or a platform may have parsed a body before its handler is called.
import { types } from 'node:util';
import { readText, type Characters } from './bytes.js';
import { likely } from './errors.js';

/** Whether `JSON.parse` could have made it, in any realm. */
function looksParsed(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** For the error that refuses `body` as JSON. */
export function sayingIfParsed(error: Error, body: unknown): Error {
  const cause = 'JSON that is already parsed. Call decode on its field instead';
  if (looksParsed(body)) error.message += `.${likely(cause)}`;
  return error;
}

export function readJsonText(body: unknown): Characters {
  try {
    return readText(body);
  } catch (error) {
    throw sayingIfParsed(error as Error, body);
  }
}
