// Several paths, followed at once. A node is the set of places that they have reached, and is made
// when a body first leads to it. So a step costs the same at any depth, however many `**` there are.
import type { Guide } from '../../guide.js';

export const ANY_KEY = 1;
export const ANY_DEPTH = 2;

type Step = string | typeof ANY_KEY | typeof ANY_DEPTH;

export interface Pattern {
  readonly kind: 'bytes' | 'dataUrls';
  readonly steps: readonly Step[];
  /** Which `when` it has, if any. */
  readonly test: number | undefined;
}

/** A pattern, and its next step. A pattern's places are numbered in a row. */
interface Place {
  readonly pattern: Pattern;
  readonly step: Step | undefined;
}

// Paths such as `**.a.*.*.*` have a node for each set of depths at which `a` was seen.
const MOST_KEPT_NODES = 1024;

class Tree {
  private readonly nodes = new Map<string, PathNode>();

  constructor(readonly places: readonly Place[]) {}

  nodeAt(reached: number[]): PathNode {
    const all = new Set(reached);
    // `**` may stand for nothing.
    for (const at of all) if (this.places[at].step === ANY_DEPTH) all.add(at + 1);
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

export class PathNode implements Guide<PathNode> {
  /** The paths that end here. */
  readonly endings: readonly Pattern[];
  /** The one with no `when` that wins, if there is one. */
  readonly field: Pattern | undefined;
  /** Those with one, in the order in which they are asked. */
  readonly candidates: readonly Pattern[];
  readonly takesSink: boolean;
  readonly isField: boolean;
  readonly hasChildren: boolean;
  readonly onlyKeys: readonly string[] | undefined;

  private readonly named = new Map<string, PathNode | undefined>();
  private readonly takesOthers: boolean;
  private others: PathNode | undefined = undefined;

  constructor(
    private readonly tree: Tree,
    private readonly reached: readonly number[],
    readonly isKept: boolean,
  ) {
    const places = reached.map((at) => tree.places[at]);
    this.endings = places.filter(({ step }) => step === undefined).map(({ pattern }) => pattern);
    this.field = this.endings.find(({ test }) => test === undefined);
    this.candidates = this.endings.filter(({ test }) => test !== undefined);
    for (const { step } of places) if (typeof step === 'string') this.named.set(step, undefined);
    this.takesOthers = places.some(({ step }) => typeof step === 'number');
    this.takesSink = this.candidates.length === 0 && this.field?.kind === 'bytes';
    this.isField = this.endings.length > 0;
    this.hasChildren = this.endings.length < places.length;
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

  /** Without a name, for any key that no path names here. */
  private follow(name: string | undefined): PathNode {
    const child = this.tree.nodeAt(
      this.reached.flatMap((at) => {
        const { step } = this.tree.places[at];
        if (step === ANY_DEPTH) return at;
        return step === ANY_KEY || (step !== undefined && step === name) ? at + 1 : [];
      }),
    );
    if (child.isKept && name === undefined) this.others = child;
    else if (child.isKept) this.named.set(name as string, child);
    return child;
  }
}

const vagueness = (step: Step | undefined): number =>
  typeof step === 'string' ? 0 : (step ?? ANY_KEY);

/** From the last key backwards, a name wins over `*`, and `*` over `**`. */
function byPrecision({ steps: a }: Pattern, { steps: b }: Pattern): number {
  for (let back = 1; back <= Math.max(a.length, b.length); back++) {
    const difference = vagueness(a.at(-back)) - vagueness(b.at(-back));
    if (difference !== 0) return difference;
  }
  return 0;
}

export function treeOf(patterns: readonly Pattern[]): PathNode {
  const asked = patterns.filter(({ test }) => test !== undefined);
  const inOrder = [
    ...asked.filter(({ kind }) => kind === 'dataUrls'),
    ...asked.filter(({ kind }) => kind === 'bytes'),
    ...patterns.filter(({ test }) => test === undefined).sort(byPrecision),
  ];
  const places: Place[] = [];
  const starts = inOrder.map((pattern) => {
    const start = places.length;
    for (const step of [...pattern.steps, undefined]) places.push({ pattern, step });
    return start;
  });
  return new Tree(places).nodeAt(starts);
}
