// Reads the body and response schemas in a Fastify route's options, for the other files of the
// plugin. A route may give one schema for all media types, or one for each under `content`, and may
// write it with fluent-json-schema. This file reduces those forms to plain JSON Schemas, in which
// schema.ts finds the strings that are declared as Base64 ("fields").
//
// A fluent schema is known by the same flags that Fastify tests, which it does not document.
import type { FastifyInstance, RouteOptions } from 'fastify';
import { lazy } from '../../base/lazy.js';
import type { SerializerOptions } from './byte-format.js';
import type { Formats } from './formats.js';
import { isSchema, References, SchemaIndex, type Schema } from './references.js';
import { hasField, SchemaReader, type SchemaNode } from './schema.js';
import { SchemaPlace } from './text-places.js';

/** Returns a Content-Type header's media type, in lower case and without its parameters. */
export function mediaTypeOf(contentType: unknown): string {
  return String(contentType).split(';', 1)[0].trim().toLowerCase();
}

/**
 * Whether `schema` is zod's, going by its `safeParse` method. A zod schema must not be read as JSON
 * Schema, though some of its properties have the same names.
 */
export function isZodSchema(schema: unknown): boolean {
  return typeof (Object(schema) as Schema).safeParse === 'function';
}

/** Returns a declared schema as a JSON Schema object. A zod or absent schema gives an empty one. */
function toJsonSchema(schema: unknown): Schema {
  const { isFluentSchema, isFluentJSONSchema } = Object(schema) as Schema;
  if (isZodSchema(schema)) return {};
  return Object(
    isFluentSchema || isFluentJSONSchema ? (schema as object).valueOf() : schema,
  ) as Schema;
}

/**
 * Lists a body's or a response's schemas as pairs of media type and schema. A schema that serves
 * all media types is paired with `undefined`.
 */
export function byMediaType(declared: unknown): [string | undefined, unknown][] {
  const { content } = toJsonSchema(declared);
  if (!isSchema(content)) return [[undefined, declared]];
  return Object.entries(content).map(([type, inner]) => [type, (Object(inner) as Schema).schema]);
}

/** Returns all of a route's response schemas, for every status and media type. */
export function responsesOf({ schema }: RouteOptions): unknown[] {
  const declared = Object.values(Object(schema?.response) as Schema);
  return declared.flatMap((each) => byMediaType(each).map(([, inner]) => inner));
}

/** Each Fastify context's index of shared schemas, and how many there were when it was built. */
const indexes = new WeakMap<FastifyInstance, [count: number, index: SchemaIndex]>();

/**
 * Returns the resolver of `$ref`s for `schema`. The shared schemas are indexed only once a `$ref`
 * needs them, and again only if more have been added since.
 */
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

/**
 * Whether a schema has a field, or one that `matches` if that is given. The answer is also true
 * while a `$ref` leads nowhere, because its schema may yet be added.
 */
export function mayHaveField(
  declared: unknown,
  app: FastifyInstance,
  matches?: (field: Schema) => boolean,
): boolean {
  const schema = toJsonSchema(declared);
  const references = referencesIn(schema, app);
  return hasField([schema], references, matches) || references.hasUnresolved;
}

/** Whether a schema has a field with `format: 'byte'`, or a `$ref` that is yet to be resolved. */
export function mayHaveByteFormat(declared: unknown, app: FastifyInstance): boolean {
  return mayHaveField(declared, app, ({ format }) => format === 'byte');
}

/**
 * Returns the tree of nodes that says where a schema's fields are, or undefined if it has none. It
 * throws if a field is under a keyword that cannot be followed, and `where` names the schema in
 * that error. With no `where`, it takes such a field to apply.
 */
export function readSchema(
  declared: unknown,
  app: FastifyInstance,
  formats: Formats,
  where?: string,
): SchemaNode | undefined {
  const schema = toJsonSchema(declared);
  return new SchemaReader(referencesIn(schema, app), formats, where).nodeFor([schema]);
}

/** Returns where a response schema lets a marker stand for a long string. `options` are the serialiser's. */
export function textPlacesOf(
  declared: unknown,
  app: FastifyInstance,
  options: SerializerOptions | undefined,
): SchemaPlace {
  const schema = toJsonSchema(declared);
  return new SchemaPlace([schema], referencesIn(schema, app), options?.ajv !== undefined);
}
