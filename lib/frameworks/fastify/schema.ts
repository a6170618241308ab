// Finds the Base64 fields in a JSON Schema. A node stands for all the schemas that apply at one place.
import { wrongValue } from '../../base/errors.js';
import type { Format } from '../../format/format.js';
import type { Holder } from '../../json/guide.js';
import type { Place } from '../../json/writing/snapshot.js';
import { standard, url } from '../../scheme/presets.js';
import { formatOf } from '../../scheme/scheme.js';
import { isSchema, type References, type Schema } from './references.js';
import { standInFor } from './stand-in.js';

type Encoding = 'base64' | 'base64url';

const CHOICES = ['anyOf', 'oneOf'];
const FOLLOWED = [
  'allOf',
  'properties',
  'patternProperties',
  'additionalProperties',
  'items',
  'prefixItems',
];
// Under these, whether a string is a field depends on the data.
const NOT_FOLLOWED = [
  ...['if', 'then', 'else', 'not', 'contains', 'additionalItems'],
  ...['dependencies', 'dependentSchemas', 'unevaluatedItems', 'unevaluatedProperties'],
];
const HOLDS_NAMES = /^(?:properties|patternProperties|dependencies|dependentSchemas)$/;
/** Keywords that judge no field by its characters. */
const BLIND = new Set([
  ...[...CHOICES, ...FOLLOWED, 'type', 'nullable', 'required', 'definitions', 'default'],
  ...['$id', '$ref', '$defs', 'title', 'description', 'example', 'examples'],
  ...['contentEncoding', 'contentMediaType'],
]);

/** How much the serialiser validates at a place. It does so only to choose between schemas. */
type Scrutiny = 'none' | 'blind' | 'reads text';

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

export function formatAt({ encoding }: SchemaNode): Format {
  return formatOf(encoding === 'base64url' ? url : standard);
}

function encodingOf({ contentEncoding, format }: Schema): Encoding | undefined {
  const name = typeof contentEncoding === 'string' ? contentEncoding.toLowerCase() : undefined;
  if (name === 'base64' || name === 'base64url') return name;
  return format === 'byte' ? 'base64' : undefined;
}

function schemasUnder(schema: Schema, keyword: string): Schema[] {
  const value = schema[keyword];
  const holdsNames = isSchema(value) && HOLDS_NAMES.test(keyword);
  return (holdsNames ? Object.values(value) : [value].flat()).filter(isSchema);
}

function isBlind(schema: Schema): boolean {
  return Object.keys(schema).every(
    (key) => BLIND.has(key) || (key === 'format' && schema[key] === 'byte'),
  );
}

/** Whether one of the schemas, or one that they lead to, is a field that `passes`. */
export function hasField(
  schemas: Schema[],
  references: References,
  passes: (field: Schema) => boolean = () => true,
): boolean {
  const found = new Set(schemas);
  for (const schema of found) {
    if (encodingOf(schema) !== undefined && passes(schema)) return true;
    const inner = [...CHOICES, ...FOLLOWED, ...NOT_FOLLOWED].map((key) =>
      schemasUnder(schema, key),
    );
    for (const next of [...inner.flat(), references.targetOf(schema)]) if (next) found.add(next);
  }
  return false;
}

export class SchemaNode implements Place<SchemaNode> {
  encoding: Encoding | undefined = undefined;
  isField = false;
  hasChildren = false;
  takesMarker = false;
  hasByteFormat = false;
  /** Whether the field may be an object or an array instead. */
  takesContainers = false;
  onlyKeys: readonly string[] | undefined = undefined;
  /** Keys that the serialiser reads even where they are inherited. */
  declaredKeys: readonly string[] = [];

  readonly named = new Map<string, SchemaNode | undefined>();
  patterns: [RegExp, SchemaNode | undefined][] = [];
  /** For a key that is not named, and matches no pattern. */
  others: SchemaNode | undefined = undefined;
  tuple: (SchemaNode | undefined)[] = [];
  items: SchemaNode | undefined = undefined;

  constructor(public scrutiny: Scrutiny) {}

  childOf(key: string | number): SchemaNode | undefined {
    if (typeof key === 'number') return key < this.tuple.length ? this.tuple[key] : this.items;
    if (this.named.has(key)) return this.named.get(key);
    const match = this.patterns.find(([pattern]) => pattern.test(key));
    return match ? match[1] : this.others;
  }

  standInFor(object: Holder): [copy: Holder, keys: Iterable<string>] {
    const copy = standInFor(object, this.declaredKeys);
    return [copy, this.onlyKeys ?? new Set([...this.declaredKeys, ...Object.keys(copy)])];
  }
}

export class SchemaReader {
  private readonly nodes = new Map<string, SchemaNode>();
  private readonly numbers = new Map<Schema, number>();

  /** `where` names the schema in an error. */
  constructor(
    private readonly references: References,
    private readonly where: string,
  ) {}

  /** Undefined if the schemas lead to no field. */
  nodeFor(schemas: Schema[], scrutiny: Scrutiny = 'none'): SchemaNode | undefined {
    if (!hasField(schemas, this.references)) return undefined;
    const { numbers } = this;
    for (const schema of schemas) numbers.set(schema, numbers.get(schema) ?? numbers.size);
    const key = [scrutiny, ...new Set(schemas.map((schema) => numbers.get(schema)))].join();
    let node = this.nodes.get(key);
    if (node !== undefined) return node;
    // Kept before it is filled, since a schema may refer to itself.
    this.nodes.set(key, (node = new SchemaNode(scrutiny)));
    const all = this.allThatApply(schemas, node);
    this.readField(all, node);
    this.readProperties(all, node);
    this.readItems(all, node);
    const children = [...node.named.values(), ...node.patterns.map(([, child]) => child)];
    node.hasChildren = [...children, ...node.tuple, node.others, node.items].some(Boolean);
    return node;
  }

  private isNull(schema: Schema): boolean {
    const { type, const: constant, enum: values } = this.references.targetOf(schema) ?? schema;
    return String(type) === 'null' || constant === null || JSON.stringify(values) === '[null]';
  }

  private allThatApply(schemas: Schema[], node: SchemaNode): Schema[] {
    const all = new Set(schemas);
    for (const schema of all) {
      const target = this.references.targetOf(schema);
      if (target !== undefined) all.add(target);
      for (const branch of schemasUnder(schema, 'allOf')) all.add(branch);
      for (const keyword of [...CHOICES, ...NOT_FOLLOWED].filter((name) => name in schema)) {
        const branches = schemasUnder(schema, keyword).filter((branch) => !this.isNull(branch));
        const isNullable = CHOICES.includes(keyword) && branches.length === 1;
        if (isNullable) all.add(branches[0]);
        else if (hasField(branches, this.references)) throw this.cannotFollow(keyword);
        if (!isNullable) node.scrutiny = 'reads text';
        else if (node.scrutiny === 'none') node.scrutiny = 'blind';
      }
    }
    if (node.scrutiny === 'blind' && ![...all].every(isBlind)) node.scrutiny = 'reads text';
    return [...all];
  }

  private cannotFollow(keyword: string): TypeError {
    return wrongValue(
      `sextet cannot tell where the Base64 fields are in ${this.where}: one stands under ` +
        `"${keyword}". It follows properties, patternProperties, additionalProperties, items, $ref, ` +
        'allOf, and a choice between a schema and null. Leave the route out with the `routes` option.',
    );
  }

  private readField(all: Schema[], node: SchemaNode): void {
    const encodings = all.map(encodingOf);
    node.encoding = encodings.includes('base64url') ? 'base64url' : encodings.find(Boolean);
    node.isField = node.encoding !== undefined;
    node.hasByteFormat = all.some(({ format }) => format === 'byte');
    const admits = (name: string): boolean =>
      all.every(({ type = name }) => [type].flat().includes(name));
    node.takesContainers = admits('object') || admits('array');
    // `format: 'byte'` refuses the url alphabet, and a marker would hide that.
    const isJudged = node.scrutiny !== 'none' && new Set(encodings.filter(Boolean)).size > 1;
    node.takesMarker = admits('string') && !isJudged && node.scrutiny !== 'reads text';
  }

  private readProperties(all: Schema[], node: SchemaNode): void {
    const entriesOf = (keyword: string): [string, unknown][] =>
      all.flatMap((schema) => Object.entries(Object(schema[keyword]) as Schema));
    const [declared, patterns] = [entriesOf('properties'), entriesOf('patternProperties')];
    const nodeOf = (entries: [string, unknown][]): SchemaNode | undefined =>
      this.nodeFor(entries.map(([, schema]) => schema).filter(isSchema), node.scrutiny);
    for (const [key] of declared) {
      const matching = patterns.filter(([pattern]) => new RegExp(pattern, 'u').test(key));
      node.named.set(key, nodeOf([...declared.filter(([name]) => name === key), ...matching]));
    }
    node.patterns = patterns.map((entry) => [new RegExp(entry[0], 'u'), nodeOf([entry])]);
    // Every pattern that a key matches applies to it, so those with a field go first.
    node.patterns.sort(([, a], [, b]) => Number(!a) - Number(!b));
    const additional = all.flatMap((schema) => schemasUnder(schema, 'additionalProperties'));
    node.others = this.nodeFor(additional, node.scrutiny);
    const required = all.flatMap(({ required }) => (isList(required) ? required.map(String) : []));
    node.declaredKeys = [...new Set([...node.named.keys(), ...required])];
    const isOpen = node.others !== undefined || node.patterns[0]?.[1] !== undefined;
    node.onlyKeys = isOpen
      ? undefined
      : [...node.named.keys()].filter((key) => node.named.get(key));
  }

  private readItems(all: Schema[], node: SchemaNode): void {
    const tuples = all.map(
      ({ prefixItems, items }): unknown[] => [prefixItems, items].find(isList) ?? [],
    );
    const at = (index: number): SchemaNode | undefined => {
      const schemas = all.map(({ items }, branch): unknown => tuples[branch][index] ?? items);
      return this.nodeFor(schemas.filter(isSchema), node.scrutiny);
    };
    const length = Math.max(...tuples.map((tuple) => tuple.length));
    node.tuple = Array.from({ length }, (_, index) => at(index));
    node.items = at(length);
  }
}
