// Has the engine parse a body, and then converts the strings at the named paths.
import { Base64Error, stringTooLong, wrongType } from '../../base/errors.js';
import { childOf, describe, type Keys, type PathNode } from './paths.js';

export type Kind = 'bytes' | 'dataUrls';
export type Convert = (string: string, kind: Kind) => unknown;

export function invalidJson(isCutShort = false): SyntaxError {
  const cause = isCutShort ? ' Likely cause: a body that is empty, or was cut short.' : '';
  return new SyntaxError(`The body is not valid JSON.${cause}`);
}

/** The engine's own message quotes the body, so it is dropped. */
export function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    const { name, message } = error as Error;
    throw name === 'SyntaxError'
      ? invalidJson(/^(Unexpected end|Unterminated)/.test(message))
      : error;
  }
}

export function stringOf(utf8: Buffer): string {
  try {
    return utf8.toString();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STRING_TOO_LONG') throw error;
    throw stringTooLong('`bytes` for the large fields');
  }
}

/** The message has the caller's pattern, because the field's own keys are part of the body. */
export function atPath(error: unknown, node: PathNode, keys: Keys): unknown {
  if (node.field && (error instanceof Base64Error || error instanceof TypeError)) {
    error.message = `At the ${describe(node.field)}: ${error.message}`;
    Object.assign(error, { path: [...keys] });
  }
  return error;
}

function keysToVisit(value: object, { onlyKey }: PathNode): Iterable<string | number> {
  if (Array.isArray(value)) return value.keys();
  if (onlyKey === undefined) return Object.keys(value);
  return Object.hasOwn(value, onlyKey) ? [onlyKey] : NO_KEYS;
}

const NO_KEYS: readonly string[] = [];

function convertAt(value: unknown, node: PathNode, keys: Keys, convert: Convert): unknown {
  if (value === null) return value;
  if (node.field !== undefined) {
    try {
      if (typeof value !== 'string') throw wrongType('the field', 'a string or null', value);
      return convert(value, node.field.kind);
    } catch (error) {
      throw atPath(error, node, keys);
    }
  }
  if (typeof value !== 'object') return value;
  // Only own keys are assigned to, so "__proto__" is a key like any other.
  const holder = value as Record<string | number, unknown>;
  for (const key of keysToVisit(value, node)) {
    const child = childOf(node, key);
    if (child === undefined) continue;
    keys.push(key);
    holder[key] = convertAt(holder[key], child, keys, convert);
    keys.pop();
  }
  return value;
}

export function parseBody(json: string, paths: PathNode, convert: Convert): unknown {
  return convertAt(parse(json.charCodeAt(0) === 0xfeff ? json.slice(1) : json), paths, [], convert);
}
