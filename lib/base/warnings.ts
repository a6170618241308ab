// Set-ups that do nothing. Throwing would break programs that run today, so each is told of once.

type Code =
  | 'SEXTET_ROUTE_BEFORE_PLUGIN'
  | 'SEXTET_IGNORED_ARGUMENT'
  | 'SEXTET_INDEX_IN_BRACKETS'
  | 'SEXTET_UNKNOWN_OPTION'
  | 'SEXTET_UNUSED_SINK';

const given = new Set<Code>();

export const hasWarned = (code: Code): boolean => given.has(code);

/** `message` says what to write instead. */
export function warnOnce(code: Code, message: string): void {
  if (hasWarned(code)) return;
  given.add(code);
  // Not every runtime has it.
  process.emitWarning?.(message, { code });
}

const INDEX = /\.?\[(\d+)\]/g;

/** It is no error, because a key may be spelt that way. */
export function warnOfIndexIn(kind: string, path: string): void {
  if (path.search(INDEX) < 0) return;
  const right = path.replace(INDEX, '.$1').replace(/^\./, '');
  warnOnce(
    'SEXTET_INDEX_IN_BRACKETS',
    `The ${kind} path ${JSON.stringify(path)} has an index in brackets, which matches no array. ` +
      `Write ${JSON.stringify(right)}, or an array of keys if the brackets are part of a key.`,
  );
}

/** What is needed here of the tree of paths. */
interface PathNode {
  readonly takesSink: boolean;
  childOf(key: string | number): PathNode | undefined;
}

// Paths with `**` can lead to any number. Past this many, the sink gets the benefit of the doubt.
const MOST_NODES = 256;

function reachesSink(root: PathNode, steps: unknown[]): boolean {
  // NaN stands for all the keys that no path names.
  const keys = [...new Set(steps.filter((step) => typeof step === 'string')), NaN];
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (node.takesSink || nodes.size > MOST_NODES) return true;
    for (const key of keys) nodes.add(node.childOf(key) ?? root);
  }
  return false;
}

export function warnOfUnusedSink(paths: {
  root: PathNode;
  patterns: readonly { steps: readonly unknown[] }[];
}): void {
  const steps = paths.patterns.flatMap((pattern) => pattern.steps);
  if (reachesSink(paths.root, steps)) return;
  warnOnce(
    'SEXTET_UNUSED_SINK',
    "readJson will never call this sink. Name its fields in bytes, as in bytes: ['content']. " +
      'A field of dataUrls, or one that a path with a `when` matches, goes to no sink.',
  );
}
