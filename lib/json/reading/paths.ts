// The paths that name binary fields, as one tree.
import { wrongType, wrongValue } from '../../base/errors.js';
import { RecentResults } from '../../base/recent.js';

/** Keys joined by dots, or an array of keys. `*` is any key or index, and `[]` the whole body. */
export type Path = string | readonly (string | number)[];

/** Where one field is. */
export type Keys = (string | number)[];

interface Pattern {
  readonly kind: 'bytes' | 'dataUrls';
  readonly keys: readonly string[];
}

export interface PathNode {
  /** The path that ends here, if one does. */
  readonly field: Pattern | undefined;
  readonly named: ReadonlyMap<string, PathNode>;
  /** For keys that are not named. */
  readonly others: PathNode | undefined;
  /** The key, if just one leads on. */
  readonly onlyKey: string | undefined;
}

const ANY = '*';

function readKeys(name: string, path: unknown): string[] {
  if (typeof path === 'string') return path.split('.');
  if (!Array.isArray(path)) throw wrongType(`Each path of ${name}`, 'a string or an array', path);
  return Array.from(path, (key: unknown) => {
    if (typeof key === 'string' || typeof key === 'number') return String(key);
    throw wrongType(`Each key of ${name}`, 'a string or a number', key);
  });
}

function readPatterns(kind: Pattern['kind'], paths: unknown = []): Pattern[] {
  if (!Array.isArray(paths)) throw wrongType(kind, 'an array of paths', paths);
  return Array.from(paths, (path) => ({ kind, keys: readKeys(kind, path) }));
}

export function describe({ kind, keys }: Pattern): string {
  return `${kind} path ${JSON.stringify(keys.length > 0 ? keys.join('.') : [])}`;
}

/** `patterns` all match as far as `depth`. Those that name a key come before those with `*` for it. */
function nodeFor(patterns: Pattern[], depth: number): PathNode {
  const longer = patterns.filter(({ keys }) => keys.length > depth);
  const wild = longer.filter(({ keys }) => keys[depth] === ANY);
  const named = new Map<string, PathNode>();
  for (const { keys } of longer) {
    const key = keys[depth];
    if (key === ANY || named.has(key)) continue;
    const exact = longer.filter((pattern) => pattern.keys[depth] === key);
    named.set(key, nodeFor([...exact, ...wild], depth + 1));
  }
  return {
    field: patterns.find(({ keys }) => keys.length === depth),
    named,
    onlyKey: named.size === 1 && wild.length === 0 ? longer[0].keys[depth] : undefined,
    others: wild.length > 0 ? nodeFor(wild, depth + 1) : undefined,
  };
}

function compile(bytes: unknown, dataUrls: unknown): PathNode {
  const bytePatterns = readPatterns('bytes', bytes);
  const urlPatterns = readPatterns('dataUrls', dataUrls);
  for (const pattern of urlPatterns) {
    const keys = JSON.stringify(pattern.keys);
    if (bytePatterns.some((other) => JSON.stringify(other.keys) === keys)) {
      throw wrongValue(`The ${describe(pattern)} is in bytes too`);
    }
  }
  return nodeFor([...bytePatterns, ...urlPatterns], 0);
}

// A server passes the same few paths with every request.
const trees = new RecentResults<PathNode>();

const isStrings = (paths: unknown = []): boolean =>
  Array.isArray(paths) && paths.every((path) => typeof path === 'string');

export function compilePaths(bytes: unknown, dataUrls: unknown): PathNode {
  if (!isStrings(bytes) || !isStrings(dataUrls)) return compile(bytes, dataUrls);
  return trees.get(JSON.stringify([bytes, dataUrls]), () => compile(bytes, dataUrls));
}

export function childOf(node: PathNode, key: string | number): PathNode | undefined {
  if (node.onlyKey !== undefined && typeof key === 'string' && key !== node.onlyKey)
    return undefined;
  return node.named.size === 0 ? node.others : (node.named.get(String(key)) ?? node.others);
}

export function hasChildren(node: PathNode): boolean {
  return node.named.size > 0 || node.others !== undefined;
}
