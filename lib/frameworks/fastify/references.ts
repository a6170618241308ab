// Follows `$ref`, within a route's schema and into those that `addSchema` shared.

export type Schema = Record<string, unknown>;

export const isSchema = (value: unknown): value is Schema =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const ROOT = 'schema://route/';
// What stands under these is data, in which "$id" means nothing.
const DATA = new Set(['const', 'enum', 'default', 'examples']);

const holdsSchemas = (key: string, isName: boolean): boolean => isName || !DATA.has(key);

function resolveUri(reference: string, base: string): string {
  return (URL.canParse(reference, base) ? new URL(reference, base).href : reference).replace(
    /#$/,
    '',
  );
}

/** A deep copy, in which each schema is what `change` makes of it. */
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

/** The schemas in some documents by their URIs, and the base URI of each. */
export class SchemaIndex {
  readonly byUri = new Map<string, Schema>();
  readonly bases = new Map<object, string>();

  constructor(documents: readonly unknown[]) {
    for (const document of documents) this.add(document, ROOT, false);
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

export class References {
  /** Whether a reference led nowhere, as one to a schema that is yet to be added does. */
  hasUnresolved = false;
  private own: SchemaIndex | undefined = undefined;

  constructor(
    private readonly root: Schema,
    private readonly shared: () => SchemaIndex,
  ) {}

  /** Undefined if the schema has no `$ref`, or it leads nowhere. */
  targetOf(schema: Schema): Schema | undefined {
    if (typeof schema.$ref !== 'string') return undefined;
    const own = (this.own ??= new SchemaIndex([this.root]));
    const base = own.bases.get(schema) ?? this.shared().bases.get(schema) ?? ROOT;
    const uri = resolveUri(schema.$ref, base);
    const [document, pointer = ''] = uri.split(/#(?=\/)/);
    let target: unknown =
      document === ROOT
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
