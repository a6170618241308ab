// Matches all of a caller's paths at once against the keys of a JSON body. options.ts parses each
// path into a `Pattern`, and the code that reads a body follows the tree from `treeOf`, key by key.
//
// The tree is a state machine that is built on demand. A node is the set of positions that the
// patterns have reached, and is made when a body first leads to it. So a step costs the same at any
// depth, however many `**` there are. A path may have a `when` callback, which decides whether each
// string that it matches is binary.
import type { Guide } from '../../guide.js';

/** The step for `*`, which matches one key or index. Its value is also its rank in `vagueness`. */
export const ANY_KEY = 1;
/** The step for `**`, which matches any number of keys and indexes, or none. It ranks after `*`. */
export const ANY_DEPTH = 2;

type PathStep = string | typeof ANY_KEY | typeof ANY_DEPTH;

/** One parsed path. */
export interface Pattern {
  /** The option that the path was given in. */
  readonly kind: 'bytes' | 'dataUrls';
  readonly steps: readonly PathStep[];
  /** The index of the path's options in `Paths.options`. */
  readonly index: number;
  readonly hasWhen: boolean;
}

/**
 * A position in a pattern. `step` is the next step to match, or undefined at the pattern's end. A
 * pattern's positions are numbered consecutively, so matching a step moves from `at` to `at + 1`.
 */
interface Position {
  readonly pattern: Pattern;
  readonly step: PathStep | undefined;
}

/**
 * The most nodes that a tree caches. Further ones are made each time that they are needed. A body
 * could otherwise fill memory, because a path such as `**.a.*.*.*` has a node for each set of
 * depths at which `a` was seen.
 */
const MOST_KEPT_NODES = 1024;

/** The positions of all the patterns, and the cache of the nodes made from them. */
class Tree {
  private readonly nodes = new Map<string, PathNode>();

  constructor(readonly positions: readonly Position[]) {}

  /** Returns the node for a set of positions, given as indexes into `positions`. */
  nodeAt(reached: number[]): PathNode {
    const all = new Set(reached);
    // `**` may match no key at all, so the position after it is reached too.
    for (const at of all) if (this.positions[at].step === ANY_DEPTH) all.add(at + 1);
    const sorted = [...all].sort((a, b) => a - b);
    const key = sorted.join();
    let node = this.nodes.get(key);
    if (node === undefined) {
      node = new PathNode(this, sorted, this.nodes.size < MOST_KEPT_NODES);
      if (node.isKept) this.nodes.set(key, node);
    }
    return node;
  }
}

/** What the paths say about one place in a body: whether it is a field, and which keys lead on. */
export class PathNode implements Guide<PathNode> {
  /** The paths that end here. */
  readonly endings: readonly Pattern[];
  /**
   * The most precise of the endings that have no `when`. It applies unless a `when` accepts the
   * field.
   */
  readonly field: Pattern | undefined;
  /** The endings that have a `when`, in the order in which they are asked. */
  readonly conditionalPatterns: readonly Pattern[];
  /**
   * Whether a field here may go to the `sink` of `readJson`: it is in `bytes`, and has no `when`.
   */
  readonly takesSink: boolean;
  readonly isField: boolean;
  readonly hasChildren: boolean;
  readonly onlyKeys: readonly string[] | undefined;

  /** The child for each key that a path names here, or undefined until that child is cached. */
  private readonly named = new Map<string, PathNode | undefined>();
  /** Whether a `*` or `**` lets any other key lead on. */
  private readonly takesOthers: boolean;
  /** The child for all those other keys, once it is cached. */
  private others: PathNode | undefined = undefined;

  constructor(
    private readonly tree: Tree,
    private readonly reached: readonly number[],
    /** Whether the tree caches this node. If not, its parent must not hold on to it either. */
    readonly isKept: boolean,
  ) {
    const positions = reached.map((at) => tree.positions[at]);
    this.endings = positions.filter(({ step }) => step === undefined).map(({ pattern }) => pattern);
    this.field = this.endings.find(({ hasWhen }) => !hasWhen);
    this.conditionalPatterns = this.endings.filter(({ hasWhen }) => hasWhen);
    for (const { step } of positions) if (typeof step === 'string') this.named.set(step, undefined);
    this.takesOthers = positions.some(({ step }) => typeof step === 'number');
    this.takesSink = this.conditionalPatterns.length === 0 && this.field?.kind === 'bytes';
    this.isField = this.endings.length > 0;
    this.hasChildren = this.endings.length < positions.length;
    this.onlyKeys = this.named.size === 1 && !this.takesOthers ? [...this.named.keys()] : undefined;
  }

  childOf(key: string | number): PathNode | undefined {
    const { named, onlyKeys } = this;
    if (onlyKeys !== undefined && typeof key === 'string' && key !== onlyKeys[0]) return undefined;
    if (named.size > 0) {
      const name = String(key);
      const child = named.get(name);
      if (child !== undefined || named.has(name)) return child ?? this.follow(name);
    }
    return this.others ?? (this.takesOthers ? this.follow(undefined) : undefined);
  }

  /**
   * Works out the child for the key `name`, or with no name, for any key that no path names here.
   */
  private follow(name: string | undefined): PathNode {
    const child = this.tree.nodeAt(
      this.reached.flatMap((at) => {
        const { step } = this.tree.positions[at];
        if (step === ANY_DEPTH) return at;
        return step === ANY_KEY || (step !== undefined && step === name) ? at + 1 : [];
      }),
    );
    if (child.isKept && name === undefined) this.others = child;
    else if (child.isKept) this.named.set(name as string, child);
    return child;
  }
}

/**
 * Ranks a step: a named key, then `*`, then `**`. A step that a shorter path lacks ranks as `*`.
 */
const vagueness = (step: PathStep | undefined): number =>
  typeof step === 'string' ? 0 : (step ?? ANY_KEY);

/**
 * Sorts the more precise path first. From the last key backwards, a name wins over `*`, and `*`
 * over `**`.
 */
function byPrecision({ steps: a }: Pattern, { steps: b }: Pattern): number {
  for (let back = 1; back <= Math.max(a.length, b.length); back++) {
    const difference = vagueness(a.at(-back)) - vagueness(b.at(-back));
    if (difference !== 0) return difference;
  }
  return 0;
}

/**
 * Returns the root node for `patterns`. They are put in order of precedence: those with a `when`
 * first, with `dataUrls` before `bytes`, and then the others by precision.
 */
export function treeOf(patterns: readonly Pattern[]): PathNode {
  const conditional = patterns.filter(({ hasWhen }) => hasWhen);
  const inOrder = [
    ...conditional.filter(({ kind }) => kind === 'dataUrls'),
    ...conditional.filter(({ kind }) => kind === 'bytes'),
    ...patterns.filter(({ hasWhen }) => !hasWhen).sort(byPrecision),
  ];
  const positions: Position[] = [];
  const starts = inOrder.map((pattern) => {
    const start = positions.length;
    for (const step of [...pattern.steps, undefined]) positions.push({ pattern, step });
    return start;
  });
  return new Tree(positions).nodeAt(starts);
}
