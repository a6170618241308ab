// Finds the schemas that apply to one key of an object, as JSON Schema defines that. schema.ts uses
// this where several schemas apply to the object itself, as the branches of an `allOf` do.
//
// Each branch is judged by itself. A key gets that branch's entry in `properties`, and every entry in
// its `patternProperties` that matches. Only if there is neither does it get `additionalProperties`.
import { isSchema, type Schema } from './references.js';

interface Branch {
  readonly named: Schema;
  readonly patterns: [RegExp, unknown][];
  readonly additional: unknown;
}

/** The most combinations of patterns whose results are kept. A sender's keys decide which occur. */
const MOST_CACHED = 1024;

/** The rules for the keys of an object to which all of some schemas apply. */
export class PropertyRules {
  /** The keys in `properties` and `required`. The serialiser reads them even if they are inherited. */
  readonly declaredKeys: string[];
  private readonly branches: Branch[];

  /** `flags` are those of the patterns. The default is the validator's. */
  constructor(schemas: Schema[], flags = 'u') {
    this.branches = schemas.map(({ properties, patternProperties, additionalProperties }) => ({
      named: Object(properties) as Schema,
      patterns: Object.entries(Object(patternProperties) as Schema).map(([pattern, schema]) => [
        new RegExp(pattern, flags),
        schema,
      ]),
      additional: additionalProperties,
    }));
    const required = schemas.flatMap(({ required }) =>
      Array.isArray(required) ? required.map(String) : [],
    );
    this.declaredKeys = [...new Set([...this.names, ...required])];
  }

  /** The keys that any branch has in `properties`. */
  get names(): Set<string> {
    return new Set(this.branches.flatMap(({ named }) => Object.keys(named)));
  }

  /** Every schema that may apply to a key that is not among `names`. */
  get forOtherKeys(): Schema[] {
    return this.branches
      .flatMap(({ patterns, additional }) => [...patterns.map(([, schema]) => schema), additional])
      .filter(isSchema);
  }

  /** Returns the schemas that apply to the value at `key`. */
  schemasFor(key: string): Schema[] {
    return this.branches
      .flatMap(({ named, patterns, additional }) => {
        const found = patterns.filter(([pattern]) => pattern.test(key)).map(([, schema]) => schema);
        if (Object.hasOwn(named, key)) found.unshift(named[key]);
        return found.length > 0 ? found : [additional];
      })
      .filter(isSchema);
  }

  /**
   * Returns a function that gives `resultOf(schemasFor(key))` for a key that is not among `names`. That
   * depends only on which patterns the key matches, so it is worked out once for each combination.
   */
  cachedByPatterns<Result>(resultOf: (schemas: Schema[]) => Result): (key: string) => Result {
    const patterns = this.branches.flatMap((branch) => branch.patterns.map(([pattern]) => pattern));
    const results = new Map<string, Result>();
    return (key) => {
      let matches = '';
      for (const pattern of patterns) matches += pattern.test(key) ? '1' : '0';
      if (results.has(matches)) return results.get(matches) as Result;
      const result = resultOf(this.schemasFor(key));
      if (results.size < MOST_CACHED) results.set(matches, result);
      return result;
    };
  }
}
