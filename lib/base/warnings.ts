// Process warnings for mistakes in a program's set-up that would otherwise silently do nothing,
// such as an ignored argument or a path that cannot match. Throwing would break programs that run
// in spite of the mistake, so each kind of mistake gets one warning instead.
//
// A path, such as "files.*.content", names the Base64 fields of a JSON body. A sink is the option
// of `readJson` that gives such a field a destination, so that its bytes are streamed there.

type Code =
  | 'SEXTET_ROUTE_BEFORE_PLUGIN'
  | 'SEXTET_DATA_URL_AS_OBJECT'
  | 'SEXTET_IGNORED_ARGUMENT'
  | 'SEXTET_NO_ADDON'
  | 'SEXTET_INDEX_IN_BRACKETS'
  | 'SEXTET_UNKNOWN_OPTION'
  | 'SEXTET_UNUSED_SINK';

const emittedCodes = new Set<Code>();

/** Whether the warning with this code has been emitted, so that a caller can skip its check. */
export const hasWarned = (code: Code): boolean => emittedCodes.has(code);

/**
 * Emits a warning, unless its code has been used before. `message` must say how to mend the code.
 */
export function warnOnce(code: Code, message: string): void {
  if (hasWarned(code)) return;
  emittedCodes.add(code);
  // Some runtimes have no `process.emitWarning`.
  process.emitWarning?.(message, { code });
}

const BRACKETED_INDEX = /\.?\[(\d+)\]/g;

/**
 * Warns if a path has an array index in brackets, as in "files[0]", where "files.0" is needed. This
 * is not an error, because an object's key may be spelt that way. `kind` is the option's name.
 */
export function warnOfIndexIn(kind: string, path: string): void {
  if (path.search(BRACKETED_INDEX) < 0) return;
  const right = path.replace(BRACKETED_INDEX, '.$1').replace(/^\./, '');
  warnOnce(
    'SEXTET_INDEX_IN_BRACKETS',
    `The ${kind} path ${JSON.stringify(path)} has an index in brackets, which matches no array. ` +
      `Write ${JSON.stringify(right)}, or an array of keys if the brackets are part of a key.`,
  );
}

/**
 * The part of a node of json/reading/paths/tree.ts that is needed here. A node stands for a place
 * in a JSON value, and `takesSink` says whether a field in that place goes to the sink.
 */
interface SinkPlace {
  readonly takesSink: boolean;
  childOf(key: string | number): SinkPlace | undefined;
}

/**
 * The most nodes to search, since paths with `**` can lead to any number of them. Past this many,
 * the sink is assumed to be reachable, and there is no warning.
 */
const MOST_NODES = 256;

/** Whether any sequence of keys leads from `root` to a field that goes to the sink. */
function reachesSink(root: SinkPlace, steps: unknown[]): boolean {
  // NaN stands for all the keys that no path names.
  const keys = [...new Set(steps.filter((step) => typeof step === 'string')), NaN];
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (node.takesSink || nodes.size > MOST_NODES) return true;
    for (const key of keys) nodes.add(node.childOf(key) ?? root);
  }
  return false;
}

/** Warns if `readJson` was given a sink, but its paths can never send a field to it. */
export function warnOfUnusedSink(paths: {
  root: SinkPlace;
  patterns: readonly { steps: readonly unknown[] }[];
}): void {
  const steps = paths.patterns.flatMap((pattern) => pattern.steps);
  if (reachesSink(paths.root, steps)) return;
  warnOnce(
    'SEXTET_UNUSED_SINK',
    "readJson will never call this sink. Name its fields in bytes, as in bytes: ['content']. " +
      'A path of dataUrls takes its own, as { path, sink }. A field that a `when` is asked about goes to no sink.',
  );
}
