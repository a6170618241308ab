// Converts the strings at the named paths of a parsed value.
import { Base64Error, likely, wrongType, wrongValue } from '../../base/errors.js';
import { dataUrlFormat, readDataUrl } from '../../data-url/data-url.js';
import { decode } from '../../decoding/decode.js';
import type { Format } from '../../format/format.js';
import { blameSender } from './blame.js';
import { Faulty } from './cutter.js';
import { readerFor } from './fields.js';
import { KeptText, settle, START_LENGTH } from './kept-text.js';
import type { PathNode, Pattern } from './path-tree.js';
import { describe, type Paths, type When } from './paths.js';
import { forEachField, keysOf, type Holder, type Keys, type Site } from './walk.js';

export interface Conversion {
  readonly format: Format;
  readonly paths: Paths;
  /** Whether a value that is no string stays as it is, where otherwise it is an error. */
  readonly leavesOtherTypes?: boolean;
  /** No field is cut out of a body up to this size. */
  readonly mostAsString?: number;
}

/** A field whose fate waits for `when`, or a fault that waits for the fields before it. */
type Waiting = readonly [site: Site<PathNode>, found: string | KeptText | Faulty];

/** The message has the caller's pattern, because the field's own keys are part of the body. */
export function atField(error: unknown, name: string, keys: Keys): unknown {
  if (!(error instanceof Base64Error || error instanceof TypeError)) return error;
  error.message = `At the ${name}: ${error.message}`;
  return blameSender(Object.assign(error, { path: keys }));
}

function causeOfType(value: unknown): string | undefined {
  const { type, data, 0: first } = Object(value) as Holder;
  if (type === 'Buffer' && Array.isArray(data)) return 'JSON.stringify of a Buffer';
  if (Array.isArray(value)) {
    return typeof first === 'string' ? 'text that was split into lines' : undefined;
  }
  return typeof first === 'number' ? 'JSON.stringify of a typed array' : undefined;
}

function notAString(value: unknown): TypeError {
  const error = wrongType('the field', 'a string or null', value);
  error.message += `.${likely(causeOfType(value))}`;
  return error;
}

export function decodeField(
  format: Format,
  kind: Pattern['kind'],
  text: string | KeptText,
): unknown {
  if (typeof text !== 'string') return text.readInto(readerFor(kind, format, text.length));
  return kind === 'bytes' ? decode(format, text) : readDataUrl(dataUrlFormat(format), text);
}

function ask(when: When, parent: Holder, start: string): unknown {
  const answer = when(parent, start);
  // It would pass for yes.
  if (answer instanceof Promise)
    throw wrongValue('when must answer at once, and not with a promise');
  return answer;
}

function choose([{ holder, node }, found]: Waiting, { tests }: Paths): Pattern | undefined {
  if (found instanceof Faulty) return node.field;
  const start = typeof found === 'string' ? found.slice(0, START_LENGTH) : found.start;
  return (
    node.candidates.find(({ test }) => ask(tests[test as number], holder, start)) ?? node.field
  );
}

/** Every `when` is asked first, so that each sees its field's siblings as the body had them. */
function convertWaiting(waiting: Waiting[], { format, paths }: Conversion): void {
  const chosen = waiting.map((field) => choose(field, paths));
  for (const [index, [site, found]] of waiting.entries()) {
    const pattern = chosen[index];
    try {
      if (found instanceof Faulty) throw found.error;
      const value = pattern ? decodeField(format, pattern.kind, found) : found.toString();
      settle(site.holder, site.key, value);
      if (typeof found !== 'string') found.drop();
    } catch (error) {
      throw pattern ? atField(error, describe(pattern), keysOf(site)) : error;
    }
  }
}

/** With `cutOut`, each string at a path is the index there of what took its place. */
export function convertFields(
  parsed: unknown,
  conversion: Conversion,
  cutOut?: readonly unknown[],
): unknown {
  const { format, paths, leavesOtherTypes } = conversion;
  const root: Holder = { '': parsed };
  const waiting: Waiting[] = [];
  forEachField(root, paths.root, (site, value) => {
    const { holder, key, node } = site;
    try {
      if (typeof value !== 'string') {
        if (value !== null && node.field && !leavesOtherTypes) throw notAString(value);
        return;
      }
      const found = cutOut === undefined ? value : cutOut[Number(value)];
      if (found instanceof Faulty) throw found.error;
      if (node.candidates.length === 0) {
        holder[key] = cutOut ? found : decodeField(format, (node.field as Pattern).kind, value);
        return;
      }
      if (found instanceof KeptText) found.standAt(holder, key);
      else holder[key] = found;
      waiting.push([site, found as string | KeptText]);
    } catch (error) {
      if (waiting.length === 0) throw atField(error, describe(node.field as Pattern), keysOf(site));
      waiting.push([site, new Faulty(error)]);
    }
  });
  if (waiting.length > 0) convertWaiting(waiting, conversion);
  return root[''];
}
