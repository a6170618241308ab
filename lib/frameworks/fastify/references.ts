// Resolves JSON Schema `$ref`s, within a route's schema and into the schemas that the application
// shared with Fastify's `addSchema`. schema.ts follows them as it looks for Base64 fields. This
// file also has `mapSchemas`, with which byte-format.ts rewrites a schema.
/** A JSON Schema in object form, keyed by keyword. */
export type Schema = Record<string, unknown>;

/** Whether `value` is an object and not an array. The schemas `true` and `false` do not count. */
export const isSchema = (value: unknown): value is Schema =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A made-up base URI for a schema with no `$id`, so that `URL` can resolve relative references. */
const ROOT_URI = 'schema://route/';
/** Keywords whose values are data and not schemas, so that an "$id" inside them means nothing. */
const DATA_KEYWORDS = new Set(['const', 'enum', 'default', 'examples']);

/**
 * Whether the value under `key` may contain schemas. `isName` says that `key` is a property's name
 * under `properties`, where even "default" or "enum" holds a schema.
 */
const holdsSchemas = (key: string, isName: boolean): boolean => isName || !DATA_KEYWORDS.has(key);

/** Resolves `reference` against `base` if it can, and drops an empty fragment. */
function resolveUri(reference: string, base: string): string {
  return (URL.canParse(reference, base) ? new URL(reference, base).href : reference).replace(
    /#$/,
    '',
  );
}

/**
 * Returns a deep copy of `value`, in which each schema is replaced by what `change` returns for it.
 * `holdsNames` says that `value` is a `properties` object, whose keys are not keywords.
 */
export function mapSchemas(
  value: unknown,
  change: (schema: Schema) => Schema,
  holdsNames = false,
): unknown {
  if (Array.isArray(value)) return value.map((item) => mapSchemas(item, change));
  if (!isSchema(value)) return value;
  const entries = Object.entries(change(value)).map(([key, inner]) => [
    key,
    holdsSchemas(key, holdsNames)
      ? mapSchemas(inner, change, !holdsNames && key === 'properties')
      : inner,
  ]);
  return Object.fromEntries(entries);
}

/** An index of all the schemas in some documents, nested ones included. */
export class SchemaIndex {
  /** Each schema that has an `$id` or an `$anchor`, by its absolute URI. */
  readonly byUri = new Map<string, Schema>();
  /** The base URI against which each schema's `$ref` is resolved. */
  readonly bases = new Map<object, string>();

  constructor(documents: readonly unknown[]) {
    for (const document of documents) this.add(document, ROOT_URI, false);
  }

  private add(value: unknown, outerBase: string, holdsNames: boolean): void {
    if (typeof value !== 'object' || value === null || this.bases.has(value)) return;
    const { $id, $anchor } = value as Schema;
    const uri = typeof $id === 'string' ? resolveUri($id, outerBase) : undefined;
    const base = uri?.split('#')[0] ?? outerBase;
    if (uri !== undefined) this.byUri.set(uri, value as Schema);
    if (typeof $anchor === 'string') this.byUri.set(`${base}#${$anchor}`, value as Schema);
    this.bases.set(value, base);
    for (const [key, inner] of Object.entries(value)) {
      if (holdsSchemas(key, holdsNames)) this.add(inner, base, !holdsNames && key === 'properties');
    }
  }
}

/**
 * Resolves the `$ref`s that are reached from one schema, `root`. It looks in `root` first, and
 * calls `shared` for the index of the shared schemas only if it needs that.
 */
export class References {
  /** Whether a reference has led nowhere, as one does if its schema is yet to be added. */
  hasUnresolved = false;
  private readonly ids = new Map<Schema, number>();
  /** The index of `root`, which is built for the first `$ref`. */
  private own: SchemaIndex | undefined = undefined;

  constructor(
    private readonly root: Schema,
    private readonly shared: () => SchemaIndex,
  ) {}

  /** Returns a key that is the same for lists of the same schemas. */
  idOf(schemas: Schema[]): string {
    const { ids } = this;
    for (const schema of schemas) ids.set(schema, ids.get(schema) ?? ids.size);
    return [...new Set(schemas.map((schema) => ids.get(schema)))].join();
  }

  /** Returns the schema that `schema.$ref` names, or undefined if there is none. */
  targetOf(schema: Schema): Schema | undefined {
    if (typeof schema.$ref !== 'string') return undefined;
    const own = (this.own ??= new SchemaIndex([this.root]));
    const base = own.bases.get(schema) ?? this.shared().bases.get(schema) ?? ROOT_URI;
    const uri = resolveUri(schema.$ref, base);
    // A fragment that starts with "/" is a JSON Pointer. Any other is an anchor, which the indexes
    // hold as part of the URI.
    const [document, pointer = ''] = uri.split(/#(?=\/)/);
    let target: unknown =
      document === ROOT_URI
        ? this.root
        : (own.byUri.get(document) ?? this.shared().byUri.get(document));
    for (const step of pointer.split('/').slice(1)) {
      const key = decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~');
      target = (target as Schema | undefined)?.[key];
    }
    this.hasUnresolved ||= target === undefined;
    return isSchema(target) ? target : undefined;
  }
}
