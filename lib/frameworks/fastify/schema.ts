// Finds the Base64 fields in a JSON Schema. A "field" is a string with a `contentEncoding` of
// base64 or base64url, or with `format: 'byte'`. route-schemas.ts calls this to turn a schema into
// a tree of `SchemaNode`s, which the other files call a "guide" and follow through a body or a
// reply. One node stands for all the schemas that apply at one place in the value.
//
// In a large reply, the serialiser is given a marker, a short Base64 placeholder, instead of a
// field's text. A node says whether that is safe, which relies on undocumented behaviour of
// Fastify's serialiser, fast-json-stringify. It validates a value only to choose between schemas,
// and it reads declared and required keys even if they are inherited.
import { wrongValue } from '../../base/errors.js';
import type { Format } from '../../format/format.js';
import type { Holder } from '../../json/guide.js';
import type { SchemaGuide } from '../../json/writing/snapshot.js';
import type { Formats } from './formats.js';
import { isSchema, type References, type Schema } from './references.js';
import { PropertyRules } from './properties.js';
import { standInFor } from './stand-in.js';

type Encoding = keyof Formats;

/** Keywords that offer a choice. One is followed only if all its branches but one are `null`. */
export const CHOICES = ['anyOf', 'oneOf'];
/** Keywords whose schemas apply whatever the data is, so that fields under them can be found. */
const FOLLOWED = [
  'allOf',
  'properties',
  'patternProperties',
  'additionalProperties',
  'items',
  'prefixItems',
];
/** Keywords under which a field is an error, since whether it applies depends on the data. */
export const NOT_FOLLOWED = [
  ...['if', 'then', 'else', 'not', 'contains', 'additionalItems'],
  ...['dependencies', 'dependentSchemas', 'unevaluatedItems', 'unevaluatedProperties'],
];
/** Matches the keywords whose value maps names or patterns to schemas. */
const HOLDS_NAMES = /^(?:properties|patternProperties|dependencies|dependentSchemas)$/;
/** Keywords that never look at a string's characters, and so treat a marker as they would text. */
const KEYWORDS_THAT_IGNORE_TEXT = new Set([
  ...[...CHOICES, ...FOLLOWED, 'type', 'nullable', 'required', 'definitions', 'default'],
  ...['$id', '$ref', '$defs', 'title', 'description', 'example', 'examples'],
  ...['contentEncoding', 'contentMediaType'],
]);

/**
 * How closely the serialiser validates the value at a place, to choose between schemas:
 * - 'none': it does not validate there;
 * - 'blind': it validates, but with no keyword that could tell a marker from the field's text;
 * - 'reads text': it may apply such a keyword, for example `maxLength`.
 */
type Scrutiny = 'none' | 'blind' | 'reads text';

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/** Returns the Base64 variant of a node's field: URL-safe for base64url, and otherwise standard. */
export function formatAt({ encoding, formats }: SchemaNode): Format {
  return formats[encoding ?? 'base64'];
}

/** Returns the encoding that a schema declares, or undefined if it does not declare a field. */
function declaredEncodingOf({ contentEncoding, format }: Schema): Encoding | undefined {
  const name = typeof contentEncoding === 'string' ? contentEncoding.toLowerCase() : undefined;
  if (name === 'base64' || name === 'base64url') return name;
  return format === 'byte' ? 'base64' : undefined;
}

/** Returns the schemas directly under `keyword`, whether it holds one, a list or a map of them. */
export function schemasUnder(schema: Schema, keyword: string): Schema[] {
  const value = schema[keyword];
  const holdsNames = isSchema(value) && HOLDS_NAMES.test(keyword);
  return (holdsNames ? Object.values(value) : [value].flat()).filter(isSchema);
}

/** Returns the schemas of an array's first items, from `prefixItems` or a list in `items`. */
const tupleOf = ({ prefixItems, items }: Schema): unknown[] =>
  [prefixItems, items].find(isList) ?? [];

/** Returns what `schema` has for an array's item. */
export const itemSchemaOf = (schema: Schema, index: number): unknown =>
  tupleOf(schema)[index] ?? schema.items;

/** Whether `schema` allows only `null`. */
export function allowsOnlyNull(schema: Schema, references: References): boolean {
  const { type, const: constant, enum: values } = references.targetOf(schema) ?? schema;
  return String(type) === 'null' || constant === null || JSON.stringify(values) === '[null]';
}

/** Returns a schema that applies `branch` wherever `keyword` may: to the value itself, or to its members. */
function atItsPlace(keyword: string, branch: Schema): Schema {
  const isForMembers = /^contains$|Items$|Properties$/.test(keyword);
  return isForMembers ? { items: branch, additionalProperties: branch } : branch;
}

/** Whether no keyword of `schema` could tell a marker from text. A marker is a valid `byte`. */
export function ignoresText(schema: Schema): boolean {
  return Object.keys(schema).every(
    (key) => KEYWORDS_THAT_IGNORE_TEXT.has(key) || (key === 'format' && schema[key] === 'byte'),
  );
}

/**
 * Whether any of `schemas`, or a schema that they contain or refer to, is a field that `matches`.
 * It also looks under the keywords that are not followed, so that a field there can be reported.
 */
export function hasField(
  schemas: Schema[],
  references: References,
  matches: (field: Schema) => boolean = () => true,
): boolean {
  const found = new Set(schemas);
  // The loop also visits what is added to the Set, each schema once, so a cycle ends.
  for (const schema of found) {
    if (declaredEncodingOf(schema) !== undefined && matches(schema)) return true;
    const inner = [...CHOICES, ...FOLLOWED, ...NOT_FOLLOWED].map((key) =>
      schemasUnder(schema, key),
    );
    for (const next of [...inner.flat(), references.targetOf(schema)]) if (next) found.add(next);
  }
  return false;
}

/**
 * One place in a value, which is a field or leads to one. `SchemaReader` fills it in. A child that
 * leads to no field is undefined.
 */
export class SchemaNode implements SchemaGuide<SchemaNode> {
  encoding: Encoding | undefined = undefined;
  isField = false;
  /** Whether there is a field anywhere below this place. */
  hasChildren = false;
  /** Whether the serialiser may be given a marker here instead of the field's text. */
  takesMarker = false;
  /** Whether a schema here has `format: 'byte'`, which the validator will check. */
  hasByteFormat = false;
  /** Whether the schemas allow an object or an array here. */
  takesContainers = false;
  /** The keys that lead to a field, or undefined if a key that is not declared may do so too. */
  onlyKeys: readonly string[] | undefined = undefined;
  /** The keys in `properties` and `required`. The serialiser reads them even if inherited. */
  declaredKeys: readonly string[] = [];

  /** The child for each key of `properties`. */
  readonly named = new Map<string, SchemaNode | undefined>();
  /** Finds the child for a key that is not named, from `patternProperties` and `additionalProperties`. */
  childOfOtherKey: (key: string) => SchemaNode | undefined = () => undefined;
  /** The children for an array's first items, from `prefixItems` or a list in `items`. */
  tuple: (SchemaNode | undefined)[] = [];
  /** The child for every array item after the tuple. */
  items: SchemaNode | undefined = undefined;

  constructor(
    public scrutiny: Scrutiny,
    readonly formats: Formats,
  ) {}

  /** Returns the node for an object's key or an array's index, if that leads to a field. */
  childOf(key: string | number): SchemaNode | undefined {
    if (typeof key === 'number') return key < this.tuple.length ? this.tuple[key] : this.items;
    return this.named.has(key) ? this.named.get(key) : this.childOfOtherKey(key);
  }

  /** Returns a copy of `object` that may be changed, and its keys that may lead to a field. */
  standInFor(object: Holder): [copy: Holder, keys: Iterable<string>] {
    const copy = standInFor(object, this.declaredKeys);
    return [copy, this.onlyKeys ?? new Set([...this.declaredKeys, ...Object.keys(copy)])];
  }
}

/** Builds the `SchemaNode`s for one body or response schema. */
export class SchemaReader {
  /** The nodes built so far, keyed by their scrutiny and the ids of their schemas. */
  private readonly nodes = new Map<string, SchemaNode>();

  /**
   * `where` names the schema in an error, as in "the body of POST /scans". Without it there is no error,
   * and a field under a choice or a condition is taken to apply.
   */
  constructor(
    private readonly references: References,
    private readonly formats: Formats,
    private readonly where: string | undefined,
  ) {}

  /**
   * Returns the node for a place at which all of `schemas` apply, or undefined if they lead to no
   * field. `scrutiny` is inherited from the parent. Throws for a field that cannot be followed.
   */
  nodeFor(schemas: Schema[], scrutiny: Scrutiny = 'none'): SchemaNode | undefined {
    if (!hasField(schemas, this.references)) return undefined;
    const key = `${scrutiny} ${this.references.idOf(schemas)}`;
    let node = this.nodes.get(key);
    if (node !== undefined) return node;
    // The node is stored before it is filled in, because a schema may refer to itself.
    this.nodes.set(key, (node = new SchemaNode(scrutiny, this.formats)));
    const all = this.allThatApply(schemas, node);
    this.readField(all, node);
    this.readProperties(all, node);
    this.readItems(all, node);
    node.hasChildren = node.onlyKeys?.length !== 0 || [...node.tuple, node.items].some(Boolean);
    return node;
  }

  /**
   * Returns `schemas` with all the others that apply at the same place: through `$ref`, `allOf`,
   * and a choice between one schema and `null`. It also raises `node.scrutiny` where the serialiser
   * will validate, and throws if a field is under any other choice or condition.
   */
  private allThatApply(schemas: Schema[], node: SchemaNode): Schema[] {
    const all = new Set(schemas);
    for (const schema of all) {
      const target = this.references.targetOf(schema);
      if (target !== undefined) all.add(target);
      for (const branch of schemasUnder(schema, 'allOf')) all.add(branch);
      for (const keyword of [...CHOICES, ...NOT_FOLLOWED].filter((name) => name in schema)) {
        const branches = schemasUnder(schema, keyword).filter(
          (branch) => !allowsOnlyNull(branch, this.references),
        );
        const isNullable = CHOICES.includes(keyword) && branches.length === 1;
        if (isNullable) all.add(branches[0]);
        else if (this.where === undefined)
          for (const branch of branches) all.add(atItsPlace(keyword, branch));
        else if (hasField(branches, this.references)) throw this.cannotFollow(keyword);
        if (!isNullable) node.scrutiny = 'reads text';
        else if (node.scrutiny === 'none') node.scrutiny = 'blind';
      }
    }
    if (node.scrutiny === 'blind' && ![...all].every(ignoresText)) node.scrutiny = 'reads text';
    return [...all];
  }

  private cannotFollow(keyword: string): TypeError {
    return wrongValue(
      `sextet cannot tell where the Base64 fields are in ${this.where}: one stands under ` +
        `"${keyword}". It follows properties, patternProperties, additionalProperties, items, $ref, ` +
        'allOf, and a choice between a schema and null. Leave the route out with the `routes` option.',
    );
  }

  /** Fills in what `node` says of the value at its own place. */
  private readField(all: Schema[], node: SchemaNode): void {
    const encodings = all.map(declaredEncodingOf);
    node.encoding = encodings.includes('base64url') ? 'base64url' : encodings.find(Boolean);
    node.isField = node.encoding !== undefined;
    node.hasByteFormat = all.some(({ format }) => format === 'byte');
    const admits = (name: string): boolean =>
      all.every(({ type = name }) => [type].flat().includes(name));
    node.takesContainers = admits('object') || admits('array');
    // If a base64url field also has `format: 'byte'`, validation refuses its `-` and `_`. A marker
    // has neither, and would hide that.
    const validatesMixedEncodings =
      node.scrutiny !== 'none' && new Set(encodings.filter(Boolean)).size > 1;
    node.takesMarker =
      admits('string') && !validatesMixedEncodings && node.scrutiny !== 'reads text';
  }

  /** Fills in the children that `node` has as an object. */
  private readProperties(all: Schema[], node: SchemaNode): void {
    const rules = new PropertyRules(all);
    const nodeOf = (schemas: Schema[]): SchemaNode | undefined =>
      this.nodeFor(schemas, node.scrutiny);
    for (const key of rules.names) node.named.set(key, nodeOf(rules.schemasFor(key)));
    // Each is read now by itself, so that a field that cannot be followed fails the start-up.
    const isOpen = rules.forOtherKeys.map((schema) => nodeOf([schema])).some(Boolean);
    if (isOpen) node.childOfOtherKey = rules.cachedByPatterns(nodeOf);
    node.declaredKeys = rules.declaredKeys;
    node.onlyKeys = isOpen
      ? undefined
      : [...node.named.keys()].filter((key) => node.named.get(key));
  }

  /** Fills in the children that `node` has as an array. */
  private readItems(all: Schema[], node: SchemaNode): void {
    const at = (index: number): SchemaNode | undefined =>
      this.nodeFor(
        all.map((schema) => itemSchemaOf(schema, index)).filter(isSchema),
        node.scrutiny,
      );
    const length = Math.max(...all.map((schema) => tupleOf(schema).length));
    node.tuple = Array.from({ length }, (_, index) => at(index));
    node.items = at(length);
  }
}
