// Checks and compiles the `bytes` and `dataUrls` options, whose paths name the binary fields of a
// JSON body. `sextet/json` and the Express adapter call `compilePaths`. Each path becomes a
// `Pattern`, and tree.ts combines the patterns into one tree that is followed key by key as a body
// is read.
import { checkOptionNames } from '../../../base/arguments.js';
import { wrongType, wrongValue } from '../../../base/errors.js';
import { RecentResults } from '../../../base/recent.js';
import { warnOfIndexIn } from '../../../base/warnings.js';
import { ANY_DEPTH, ANY_KEY, treeOf, type PathNode, type Pattern } from './tree.js';

/**
 * Where a field is in a JSON body: keys joined by dots, as in `'file.content'`, or an array of
 * keys. `*` stands for any key or index. In a dotted path, `**` stands for any number of them. The
 * empty array is the whole body.
 */
export type Path = string | readonly (string | number)[];

/**
 * Decides whether a string is to be decoded, and returns a truthy value if so. `parent` is the
 * object or array that holds the string, and `start` is the string's first 64 characters. It is
 * called once the whole body has been read.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` returns
export type When = (parent: any, start: string) => unknown;

/**
 * An entry of `bytes` or `dataUrls`: a path, or `{ path, when }` for a field that is only sometimes
 * Base64.
 */
export type FieldPath = Path | { readonly path: Path; readonly when: When };

/** The compiled form of one call's `bytes` and `dataUrls` options. */
export interface Paths {
  /** The tree's node for the top of a body. */
  readonly root: PathNode;
  readonly patterns: readonly Pattern[];
  /**
   * The `when` callbacks, indexed by a pattern's `test`. They are kept out of the tree, so that a
   * cached tree still serves a caller that passes a fresh closure each time.
   */
  readonly tests: readonly When[];
}

type Kind = Pattern['kind'];

/** Parses a dotted path. `[]` or `[*]` in it throws an error that gives the correct spelling. */
function readDotted(kind: Kind, path: string): Pattern['steps'] {
  if (/\[\*?\]/.test(path)) {
    const corrected = path.replace(/\.?\[\*?\]/g, '.*').replace(/^\./, '');
    const whole = path === '[]' ? ', or an empty array for the whole body' : '';
    throw wrongValue(
      `The ${kind} path ${JSON.stringify(path)} has brackets. Write ${JSON.stringify(corrected)}${whole}`,
    );
  }
  warnOfIndexIn(kind, path);
  return path.split('.').map((key) => (key === '*' ? ANY_KEY : key === '**' ? ANY_DEPTH : key));
}

function readSteps(kind: Kind, path: unknown): Pattern['steps'] {
  if (typeof path === 'string') return readDotted(kind, path);
  if (!Array.isArray(path)) throw wrongType(`Each path of ${kind}`, 'a string or an array', path);
  return Array.from(path, (key: unknown) => {
    if (key === '*') return ANY_KEY;
    if (typeof key === 'string' || typeof key === 'number') return String(key);
    throw wrongType(`Each key of ${kind}`, 'a string or a number', key);
  });
}

/** Parses the entries of one option, and adds their `when` callbacks to `tests`. */
function readPatterns(kind: Kind, tests: When[], entries: unknown = []): Pattern[] {
  if (!Array.isArray(entries)) throw wrongType(kind, 'an array of paths', entries);
  return Array.from(entries, (entry: unknown): Pattern => {
    if (typeof entry !== 'object' || entry === null || Array.isArray(entry)) {
      return { kind, steps: readSteps(kind, entry), test: undefined };
    }
    checkOptionNames(entry, ['path', 'when']);
    const { path, when } = entry as Record<string, unknown>;
    if (typeof when !== 'function') throw wrongType('when', 'a function', when);
    return { kind, steps: readSteps(kind, path), test: tests.push(when as When) - 1 };
  });
}

/** Names a pattern for an error message or the debug log, as in `bytes path "file.content"`. */
export function describePattern({ kind, steps }: Pattern): string {
  const keys = steps.map((step) => (step === ANY_KEY ? '*' : step === ANY_DEPTH ? '**' : step));
  return `${kind} path ${JSON.stringify(keys.length > 0 ? keys.join('.') : [])}`;
}

/** Throws if the same path is in both `bytes` and `dataUrls`, with no `when` on either. */
function checkNoPathInBoth(patterns: Pattern[]): Pattern[] {
  const kinds = new Map<string, Kind>();
  for (const pattern of patterns.filter(({ test }) => test === undefined)) {
    const key = JSON.stringify(pattern.steps);
    if (kinds.get(key) === 'bytes' && pattern.kind !== 'bytes') {
      throw wrongValue(`The ${describePattern(pattern)} is in bytes too`);
    }
    kinds.set(key, pattern.kind);
  }
  return patterns;
}

// A server passes the same few paths with every request, so recent trees are cached. Where every
// path is a string, the whole result is cached too, and the paths are not parsed again.
const trees = new RecentResults<PathNode>();
const compiledStringPaths = new RecentResults<Paths>();

function compile(bytes: unknown, dataUrls: unknown): Paths {
  const tests: When[] = [];
  const patterns = [
    ...readPatterns('bytes', tests, bytes),
    ...readPatterns('dataUrls', tests, dataUrls),
  ];
  const root = trees.get(JSON.stringify(patterns), () => treeOf(checkNoPathInBoth(patterns)));
  return { root, patterns, tests };
}

const isStrings = (paths: unknown = []): boolean =>
  Array.isArray(paths) && paths.every((path) => typeof path === 'string');

/**
 * Compiles the two options, either of which may be undefined. Throws a TypeError if one is invalid.
 */
export function compilePaths(bytes: unknown, dataUrls: unknown): Paths {
  if (!isStrings(bytes) || !isStrings(dataUrls)) return compile(bytes, dataUrls);
  return compiledStringPaths.get(JSON.stringify([bytes, dataUrls]), () => compile(bytes, dataUrls));
}
