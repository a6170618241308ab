// A route's body and response schemas, each for one media type or for all.
import type { RouteOptions } from 'fastify';
import { isSchema, References, type Schema, type SchemaIndex } from './references.js';
import { hasField, SchemaReader, type SchemaNode } from './schema.js';

/** By media type, or under `undefined` for a schema that names none. */
export type ByMediaType = ReadonlyMap<string | undefined, SchemaNode | undefined>;

type Shared = () => SchemaIndex;

export function mediaTypeOf(contentType: unknown): string {
  return String(contentType).split(';', 1)[0].trim().toLowerCase();
}

function plain(schema: unknown): unknown {
  const { isFluentSchema, isFluentJSONSchema } = Object(schema) as Schema;
  return isFluentSchema || isFluentJSONSchema ? (schema as object).valueOf() : schema;
}

function byMediaType(declared: unknown): [string | undefined, Schema][] {
  const { content } = Object(plain(declared)) as Schema;
  const entries: [string | undefined, unknown][] = isSchema(content)
    ? Object.entries(content).map(([type, inner]) => [type, (Object(inner) as Schema).schema])
    : [[undefined, declared]];
  return entries.map(([type, schema]) => [type, Object(plain(schema)) as Schema]);
}

export function responsesOf({ schema }: RouteOptions): [status: string, schema: unknown][] {
  return Object.entries(Object(schema?.response) as Schema);
}

/** True too while a reference leads nowhere, since its schema may yet be added. */
export function mayHaveField(declared: unknown, shared: Shared): boolean {
  return byMediaType(declared).some(([, schema]) => {
    const references = new References(schema, shared);
    return hasField([schema], references) || references.hasUnresolved;
  });
}

export function readSchemas(declared: unknown, where: string, shared: Shared): ByMediaType {
  return new Map(
    byMediaType(declared).map(([type, schema]) => [
      type,
      new SchemaReader(new References(schema, shared), where).nodeFor([schema]),
    ]),
  );
}
