// Decodes a body's fields for the handler. Until then, hooks and the validator find their strings.
import type { FastifyRequest } from 'fastify';
import { ALPHABETS } from '../../base/alphabets.js';
import { lazy } from '../../base/lazy.js';
import { isValid } from '../../decoding/decode.js';
import { decodeField } from '../../decoding/field.js';
import { createFormat, type Format } from '../../format/format.js';
import { STANDARD_SETTINGS } from '../../format/options.js';
import { valuesFor } from '../../format/rules.js';
import type { Keys } from '../../json/guide.js';
import { Walk } from '../../json/reading/5-value/walk.js';
import { atField, withStatus } from '../../json/reading/faults.js';
import { mediaTypeOf } from './route-schemas.js';
import { formatAt, type SchemaNode } from './schema.js';

/** A string of the body, and what it decodes to. */
export interface ReadyField {
  readonly text: string;
  readonly format: Format;
  readonly bytes: unknown;
}

/** From the last field to the first. One counts only if its string still stands, in its turn. */
export const readyFields = new WeakMap<FastifyRequest, ReadyField[]>();

/** Form decoding turns a `+` that was not escaped into a space, so there a space is damage. */
const formFormats = lazy(() => {
  const formatIn = (alphabet: string): Format =>
    createFormat({ ...STANDARD_SETTINGS, alphabet }, { values: valuesFor([alphabet], '\t\n\f\r') });
  return { base64: formatIn(ALPHABETS.standard), base64url: formatIn(ALPHABETS.url) };
});

/** As the schema has it, because a key that it does not declare is the sender's text. */
function nameOf(path: Keys, guide: SchemaNode): string {
  let node: SchemaNode | undefined = guide;
  const keys = path.map((key) => {
    const isDeclared = typeof key === 'number' || node?.named.has(key);
    node = node?.childOf(key);
    return isDeclared ? key : '*';
  });
  return `field ${['body', ...keys].join('/')}`;
}

export function decodeFields(request: FastifyRequest, guide: SchemaNode): void {
  const isForm =
    mediaTypeOf(request.headers['content-type']) === 'application/x-www-form-urlencoded';
  const ready = readyFields.get(request);
  readyFields.delete(request);
  const { value: body } = new Walk<SchemaNode>(request.body).forEachField(
    guide,
    (text, node, walk) => {
      if (typeof text !== 'string') return;
      const format = isForm ? formFormats()[node.encoding ?? 'base64'] : formatAt(node);
      const next = ready?.at(-1);
      if (next?.text === text && next.format === format) return walk.set(ready?.pop()?.bytes);
      // With `attachValidation`, an invalid body is the handler's to answer.
      if (request.validationError && !isValid(format, text)) return;
      try {
        walk.set(decodeField(format, text));
      } catch (error) {
        throw withStatus(atField(error, nameOf(walk.path, guide), walk.path));
      }
    },
  );
  if (body !== request.body) request.body = body;
}
