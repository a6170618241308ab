// Type errors for `sextet/json`. When a JSON body or one of its Base64 fields has the wrong type,
// these functions guess the caller's mistake and add it to the message as a "Likely cause".
import { types } from 'node:util';
import { readText, type Characters } from './bytes.js';
import { likelyCauseSentence, wrongType } from './errors.js';

/**
 * Whether `value` looks like an object or array from `JSON.parse`, in any realm. An array that
 * starts with a view is more likely to be a list of chunks, so it does not count.
 */
function looksParsed(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  if (Array.isArray(value) && ArrayBuffer.isView(value[0])) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Returns `error`, which refuses `body` as JSON text, with a hint added if `body` looks parsed. */
export function withHintIfParsed(error: Error, body: unknown): Error {
  const cause = 'JSON that is already parsed. Call decode on its field instead';
  if (looksParsed(body)) error.message += `.${likelyCauseSentence(cause)}`;
  return error;
}

/** Checks that a JSON body is a string or binary data, and returns it as a string or as bytes. */
export function readJsonText(body: unknown): Characters {
  try {
    return readText(body);
  } catch (error) {
    throw withHintIfParsed(error as Error, body);
  }
}

/** Guesses how a field came to hold an object or an array in place of a Base64 string. */
function causeOfType(value: unknown, pathOfItems: string): string | undefined {
  const { type, data, 0: first } = Object(value) as Record<string, unknown>;
  if (type === 'Buffer' && Array.isArray(data)) return 'JSON.stringify of a Buffer';
  if (Array.isArray(value)) {
    const cause = `text that was split into lines, or a list of fields, which needs the ${pathOfItems}`;
    return typeof first === 'string' ? cause : undefined;
  }
  return typeof first === 'number' ? 'JSON.stringify of a typed array' : undefined;
}

/**
 * Makes the error for a Base64 field whose value is neither a string nor null. `pathOfItems`
 * describes the path that would match the field's items, which is suggested for an array of
 * strings.
 */
export function notAString(value: unknown, pathOfItems: string): TypeError {
  const error = wrongType('the field', 'a string or null', value);
  error.message += `.${likelyCauseSentence(causeOfType(value, pathOfItems))}`;
  return error;
}
