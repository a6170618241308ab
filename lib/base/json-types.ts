// The likely cause when a JSON body, or a field of one, is of the wrong type.
import { types } from 'node:util';
import { readText, type Characters } from './bytes.js';
import { likely, wrongType } from './errors.js';

/** Whether `JSON.parse` could have made it, in any realm. */
function looksParsed(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  if (Array.isArray(value) && ArrayBuffer.isView(value[0])) return false;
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

function causeOfType(value: unknown, pathOfItems: string): string | undefined {
  const { type, data, 0: first } = Object(value) as Record<string, unknown>;
  if (type === 'Buffer' && Array.isArray(data)) return 'JSON.stringify of a Buffer';
  if (Array.isArray(value)) {
    const cause = `text that was split into lines, or a list of fields, which needs the ${pathOfItems}`;
    return typeof first === 'string' ? cause : undefined;
  }
  return typeof first === 'number' ? 'JSON.stringify of a typed array' : undefined;
}

export function notAString(value: unknown, pathOfItems: string): TypeError {
  const error = wrongType('the field', 'a string or null', value);
  error.message += `.${likely(causeOfType(value, pathOfItems))}`;
  return error;
}
