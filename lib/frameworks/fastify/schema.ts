// Finds the Base64 fields in a JSON Schema. A node stands for all the schemas that apply at one place.
import { wrongValue } from '../../base/errors.js';
import { MARKER_LENGTH, type DraftGuide } from '../draft.js';
import { isSchema, type References, type Schema } from './references.js';

type Encoding = 'base64' | 'base64url';

const CHOICES = ['anyOf', 'oneOf'];
const FOLLOWED = ['allOf', 'properties', 'additionalProperties', 'items', 'prefixItems'];
// Under these, whether a string is a field depends on the data.
const NOT_FOLLOWED = [
  ...['if', 'then', 'else', 'not', 'contains', 'additionalItems', 'patternProperties'],
  ...['dependencies', 'dependentSchemas', 'unevaluatedItems', 'unevaluatedProperties'],
];
const HOLDS_NAMES = /^(?:properties|patternProperties|dependencies|dependentSchemas)$/;
/** Keywords that judge no field by its characters. */
const BLIND = new Set([
  ...[...CHOICES, ...FOLLOWED, 'type', 'nullable', 'required', 'definitions'],
  ...['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties'],
  ...['$id', '$ref', '$defs', '$schema', '$anchor', '$comment', 'title', 'description', 'default'],
  ...['example', 'examples', 'deprecated', 'readOnly', 'writeOnly'],
  ...['contentEncoding', 'contentMediaType'],
]);

const isList = (value: unknown): value is unknown[] => Array.isArray(value);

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
    (key) => BLIND.has(key) || key.startsWith('x-') || (key === 'format' && schema[key] === 'byte'),
  );
}

export function hasField(schemas: Schema[], references: References): boolean {
  const found = new Set(schemas);
  for (const schema of found) {
    if (encodingOf(schema) !== undefined) return true;
    const inner = [...CHOICES, ...FOLLOWED, ...NOT_FOLLOWED].map((key) =>
      schemasUnder(schema, key),
    );
    for (const next of [...inner.flat(), references.targetOf(schema)]) if (next) found.add(next);
  }
  return false;
}

export class SchemaNode implements DraftGuide<SchemaNode> {
  encoding: Encoding | undefined = undefined;
  /** Whether `format: 'byte'` checks the text. */
  isByteFormat = false;
  isField = false;
  hasChildren = false;
  onlyKeys: readonly string[] | undefined = undefined;
  declaredKeys: readonly string[] = [];

  readonly named = new Map<string, SchemaNode | undefined>();
  others: SchemaNode | undefined = undefined;
  /** Keys that match one of these are not among the others. */
  patterns: RegExp[] = [];
  tuple: (SchemaNode | undefined)[] = [];
  items: SchemaNode | undefined = undefined;

  /** Whether some keyword here or above, such as `pattern` or `enum`, reads the text itself. */
  isRead = false;
  minLength = 0;
  maxLength = Infinity;

  childOf(key: string | number): SchemaNode | undefined {
    if (typeof key === 'number') return key < this.tuple.length ? this.tuple[key] : this.items;
    if (this.named.has(key)) return this.named.get(key);
    return this.patterns.some((pattern) => pattern.test(key)) ? undefined : this.others;
  }

  /** Whether sound Base64 of this length is sure to be valid. */
  admits(length: number): boolean {
    return !this.isRead && length >= this.minLength && length <= this.maxLength;
  }

  takesMarker(textLength: number): boolean {
    return this.admits(textLength) && this.admits(MARKER_LENGTH);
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
  nodeFor(schemas: Schema[], isRead = false): SchemaNode | undefined {
    if (!hasField(schemas, this.references)) return undefined;
    const { numbers } = this;
    for (const schema of schemas) numbers.set(schema, numbers.get(schema) ?? numbers.size);
    const key = [isRead, ...new Set(schemas.map((schema) => numbers.get(schema)))].join();
    let node = this.nodes.get(key);
    if (node !== undefined) return node;
    // Kept before it is filled, since a schema may refer to itself.
    this.nodes.set(key, (node = Object.assign(new SchemaNode(), { isRead })));
    const all = this.allThatApply(schemas, node);
    this.readField(all, node);
    this.readProperties(all, node);
    this.readItems(all, node);
    node.hasChildren = [...node.named.values(), ...node.tuple, node.others, node.items].some(
      Boolean,
    );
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
      node.isRead ||= !isBlind(schema) || ('$ref' in schema && target === undefined);
      for (const branch of schemasUnder(schema, 'allOf')) all.add(branch);
      for (const keyword of [...CHOICES, ...NOT_FOLLOWED].filter((name) => name in schema)) {
        const branches = schemasUnder(schema, keyword).filter((branch) => !this.isNull(branch));
        if (CHOICES.includes(keyword) && branches.length === 1) all.add(branches[0]);
        else if (hasField(branches, this.references)) throw this.cannotFollow(keyword);
        else node.isRead = true;
      }
    }
    return [...all];
  }

  private cannotFollow(keyword: string): TypeError {
    return wrongValue(
      `sextet cannot tell where the Base64 fields are in ${this.where}: one stands under ` +
        `"${keyword}". It follows properties, items, additionalProperties, $ref, allOf, and a ` +
        'choice between a schema and null.',
    );
  }

  private readField(all: Schema[], node: SchemaNode): void {
    const encodings = all.map(encodingOf);
    node.encoding = encodings.includes('base64url') ? 'base64url' : encodings.find(Boolean);
    node.isField = node.encoding !== undefined;
    if (!node.isField) return;
    node.isByteFormat = all.some(({ format }) => format === 'byte');
    node.isRead ||= node.isByteFormat && node.encoding === 'base64url';
    for (const { type = 'string', minLength = 0, maxLength = Infinity } of all) {
      node.isRead ||= ![type].flat().includes('string');
      node.minLength = Math.max(node.minLength, Number(minLength));
      node.maxLength = Math.min(node.maxLength, Number(maxLength));
    }
  }

  private readProperties(all: Schema[], node: SchemaNode): void {
    const declared = all.map(({ properties }) => Object(properties) as Schema);
    const additional = all.map((schema) => schemasUnder(schema, 'additionalProperties'));
    node.declaredKeys = [...new Set(declared.flatMap((properties) => Object.keys(properties)))];
    for (const key of node.declaredKeys) {
      const has = declared.map((properties) => Object.hasOwn(properties, key));
      const schemas = declared.map((properties, at) => has[at] && properties[key]).filter(isSchema);
      // What one branch of allOf declares is additional to another.
      const isAlsoAdditional = additional.some((others, at) => others.length > 0 && !has[at]);
      node.named.set(key, this.nodeFor(schemas, node.isRead || isAlsoAdditional));
    }
    node.others = this.nodeFor(additional.flat(), node.isRead);
    if (node.others === undefined) {
      node.onlyKeys = node.declaredKeys.filter((key) => node.named.get(key));
      return;
    }
    const patterns = all.flatMap((schema) =>
      Object.keys(Object(schema.patternProperties) as object),
    );
    node.patterns = patterns.map((pattern) => new RegExp(pattern, 'u'));
  }

  private readItems(all: Schema[], node: SchemaNode): void {
    const tuples = all.map(
      ({ prefixItems, items }): unknown[] => [prefixItems, items].find(isList) ?? [],
    );
    const at = (index: number): SchemaNode | undefined => {
      const schemas = all.map(({ items }, branch): unknown => tuples[branch][index] ?? items);
      return this.nodeFor(schemas.filter(isSchema), node.isRead);
    };
    const length = Math.max(...tuples.map((tuple) => tuple.length));
    node.tuple = Array.from({ length }, (_, index) => at(index));
    node.items = at(length);
  }
}
