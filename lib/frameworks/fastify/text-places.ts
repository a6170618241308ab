// Says where in a reply a marker may stand for a long string, given the response schema from which
// Fastify's serialiser, fast-json-stringify, was compiled. fast-replies.ts asks as a string is found.
//
// That serialiser writes a marker as it would the string, except in two cases. It converts a value
// that is not of its schema's type, and it validates a value to choose between schemas. So the
// schemas on the way to a marker must have the value's own types, and under a choice, no keyword that
// could tell a marker from the string. Every branch of a choice is taken to apply.
import type { TextPlace } from '../../json/writing/marked.js';
import { PropertyRules } from './properties.js';
import { isSchema, type References, type Schema } from './references.js';
import {
  allowsOnlyNull,
  CHOICES,
  ignoresText,
  itemSchemaOf,
  NOT_FOLLOWED,
  schemasUnder,
} from './schema.js';

/** Keywords from which the serialiser infers a type for a schema that has none. */
const KEYWORDS_OF_TYPES = {
  object: /^(?:(?:m(?:ax|in)|pattern|additional)Properties|properties|required|dependencies)$/,
  array: /^(?:(?:m(?:ax|in)|unique|additional)Items|items|contains)$/,
  string: /^(?:m(?:ax|in)Length|pattern)$/,
  number: /^(?:multipleOf|(?:m|exclusiveM)(?:ax|in)imum)$/,
};
type SchemaType = keyof typeof KEYWORDS_OF_TYPES;

/** Whether the serialiser writes a value of this kind as it is, under `schema`. */
function keepsKind(schema: Schema, kind: SchemaType): boolean {
  if (schema.type === undefined) {
    const others = Object.entries(KEYWORDS_OF_TYPES).filter(([name]) => name !== kind);
    return !Object.keys(schema).some((key) => others.some(([, keywords]) => keywords.test(key)));
  }
  const types = [schema.type].flat();
  // Where a string is allowed too, an object or an array may be written by its `toString`.
  return types.includes(kind) && (kind === 'string' || !types.includes('string'));
}

/** One place in a reply, with all the schemas that may apply there. Where none does, any marker may go. */
export class SchemaPlace implements TextPlace {
  readonly takesMarker: boolean;
  private readonly schemas: Schema[];
  /** Whether the serialiser treats the value here in a way that this file does not follow. */
  private readonly isOpaque: boolean;
  /** The places of the members that have been asked for, keyed by their schemas' ids. */
  private readonly children = new Map<string, SchemaPlace>();
  private readonly rules: PropertyRules;

  constructor(
    schemas: Schema[],
    private readonly references: References,
    /** Whether the application has set up the serialiser's validator, which may then convert values. */
    private readonly hasOwnValidator: boolean,
    /** Whether the serialiser validates the value here, for a choice at this place or above it. */
    private readonly isValidated = false,
  ) {
    const all = new Set(schemas);
    for (const schema of all) {
      const choices = CHOICES.flatMap((keyword) => schemasUnder(schema, keyword));
      this.isValidated ||= choices.length > 0;
      const branches = choices.filter((branch) => !allowsOnlyNull(branch, references));
      for (const next of [
        references.targetOf(schema),
        ...schemasUnder(schema, 'allOf'),
        ...branches,
      ])
        if (next) all.add(next);
    }
    this.schemas = [...all];
    this.isOpaque =
      references.hasUnresolved ||
      this.schemas.some(
        (schema) =>
          NOT_FOLLOWED.some((keyword) => keyword in schema) ||
          (this.isValidated &&
            (hasOwnValidator ||
              !ignoresText(schema) ||
              'format' in schema ||
              'patternProperties' in schema)),
      );
    // The serialiser does not escape a string whose format is 'unsafe', as we would.
    this.takesMarker =
      this.keeps('string') && !this.schemas.some(({ format }) => format === 'unsafe');
    // The serialiser compiles a pattern with no flag.
    this.rules = new PropertyRules(this.schemas, '');
  }

  placeOf(key: string | number): SchemaPlace | undefined {
    const isIndex = typeof key === 'number';
    if (!this.keeps(isIndex ? 'array' : 'object')) return undefined;
    const schemas = isIndex
      ? this.schemas.map((schema) => itemSchemaOf(schema, key)).filter(isSchema)
      : this.rules.schemasFor(key);
    const id = this.references.idOf(schemas);
    let child = this.children.get(id);
    child ??= new SchemaPlace(schemas, this.references, this.hasOwnValidator, this.isValidated);
    this.children.set(id, child);
    return child;
  }

  private keeps(kind: SchemaType): boolean {
    return !this.isOpaque && this.schemas.every((schema) => keepsKind(schema, kind));
  }
}
