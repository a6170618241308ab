// A route's body and response schemas, each for one media type or for all.
import type { FastifyInstance, RouteOptions } from 'fastify';
import { lazy } from '../../base/lazy.js';
import { isSchema, References, SchemaIndex, type Schema } from './references.js';
import { hasField, SchemaReader, type SchemaNode } from './schema.js';

export function mediaTypeOf(contentType: unknown): string {
  return String(contentType).split(';', 1)[0].trim().toLowerCase();
}

/** zod's is no JSON Schema, though some of its properties have the same names. */
export function isForeignSchema(schema: unknown): boolean {
  return typeof (Object(schema) as Schema).safeParse === 'function';
}

function plain(schema: unknown): Schema {
  const { isFluentSchema, isFluentJSONSchema } = Object(schema) as Schema;
  if (isForeignSchema(schema)) return {};
  return Object(
    isFluentSchema || isFluentJSONSchema ? (schema as object).valueOf() : schema,
  ) as Schema;
}

/** A schema that names no media type stands under `undefined`. */
export function byMediaType(declared: unknown): [string | undefined, unknown][] {
  const { content } = plain(declared);
  if (!isSchema(content)) return [[undefined, declared]];
  return Object.entries(content).map(([type, inner]) => [type, (Object(inner) as Schema).schema]);
}

export function responsesOf({ schema }: RouteOptions): unknown[] {
  const declared = Object.values(Object(schema?.response) as Schema);
  return declared.flatMap((each) => byMediaType(each).map(([, inner]) => inner));
}

const indexes = new WeakMap<FastifyInstance, [count: number, index: SchemaIndex]>();

/** An index is made only once a `$ref` needs it, and again only if schemas were added since. */
function referencesIn(schema: Schema, app: FastifyInstance): References {
  const shared = lazy(() => {
    const schemas = Object.values(app.getSchemas());
    let known = indexes.get(app);
    if (known?.[0] !== schemas.length) known = [schemas.length, new SchemaIndex(schemas)];
    indexes.set(app, known);
    return known[1];
  });
  return new References(schema, shared);
}

/** True too while a reference leads nowhere, since its schema may yet be added. */
export function mayHaveField(
  declared: unknown,
  app: FastifyInstance,
  passes?: (field: Schema) => boolean,
): boolean {
  const schema = plain(declared);
  const references = referencesIn(schema, app);
  return hasField([schema], references, passes) || references.hasUnresolved;
}

export function mayHaveByteFormat(declared: unknown, app: FastifyInstance): boolean {
  return mayHaveField(declared, app, ({ format }) => format === 'byte');
}

/** Undefined if it has no field. `where` names it in an error. */
export function readSchema(
  declared: unknown,
  app: FastifyInstance,
  where: string,
): SchemaNode | undefined {
  const schema = plain(declared);
  return new SchemaReader(referencesIn(schema, app), where).nodeFor([schema]);
}
