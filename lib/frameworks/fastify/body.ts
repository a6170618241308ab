// Decodes the Base64 strings ("fields") of a request's body into Buffers. route.ts calls this just
// before the handler, so hooks and the validator still find the strings. A "guide" is the tree of
// `SchemaNode`s that says where the body schema's fields are.
import type { FastifyRequest } from 'fastify';
import { isValid } from '../../decoding/decode.js';
import { decodeField } from '../../decoding/field.js';
import type { Format } from '../../format/format.js';
import type { Keys } from '../../json/guide.js';
import { Walk } from '../../json/reading/5-value/walk.js';
import { atField, withStatus } from '../../json/reading/faults.js';
import { inForm } from './formats.js';
import { mediaTypeOf } from './route-schemas.js';
import { formatAt, type SchemaNode } from './schema.js';

/** A field that parser.ts decoded as it parsed: its string, its Base64 variant and its bytes. */
export interface PredecodedField {
  readonly text: string;
  readonly format: Format;
  readonly bytes: unknown;
}

/**
 * The fields that parser.ts has decoded for each request, last first, so that `pop` gives the next.
 * A hook may change the body, so an entry is used only if its turn has come and its string is still
 * the one in the body.
 */
export const predecodedFields = new WeakMap<FastifyRequest, PredecodedField[]>();

/**
 * Names a field for an error message, as in "field body/files/0/content". A key that the schema
 * does not declare is the sender's text, which must not go into the message, so it is shown as `*`.
 */
function fieldNameOf(path: Keys, guide: SchemaNode): string {
  let node: SchemaNode | undefined = guide;
  const keys = path.map((key) => {
    const isDeclared = typeof key === 'number' || node?.named.has(key);
    node = node?.childOf(key);
    return isDeclared ? key : '*';
  });
  return `field ${['body', ...keys].join('/')}`;
}

/**
 * Replaces each field of `request.body` with its bytes. Bad Base64 throws an error with status 400.
 * A value that is not a string is left as it is.
 */
export function decodeFields(request: FastifyRequest, guide: SchemaNode): void {
  const isForm =
    mediaTypeOf(request.headers['content-type']) === 'application/x-www-form-urlencoded';
  const predecoded = predecodedFields.get(request);
  predecodedFields.delete(request);
  const { value: body } = new Walk<SchemaNode>(request.body).forEachField(
    guide,
    (text, node, walk) => {
      if (typeof text !== 'string') return;
      const format = isForm ? inForm(formatAt(node)) : formatAt(node);
      const next = predecoded?.at(-1);
      if (next?.text === text && next.format === format) return walk.set(predecoded?.pop()?.bytes);
      // With `attachValidation`, the handler answers an invalid body itself, so the string stays.
      if (request.validationError && !isValid(format, text)) return;
      try {
        walk.set(decodeField(format, text));
      } catch (error) {
        throw withStatus(atField(error, fieldNameOf(walk.path, guide), walk.path));
      }
    },
  );
  if (body !== request.body) request.body = body;
}
