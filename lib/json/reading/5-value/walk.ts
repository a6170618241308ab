// Visits the fields of a parsed value, in order and without recursion, so that no depth is too great.
// A level costs four array items, and a field nothing.
import { setPlain, shallowCopy, type Guide, type Holder, type Keys } from '../../guide.js';

export type Visit<Node extends Guide<Node>> = (
  value: unknown,
  node: Node,
  walk: Walk<Node>,
) => void;

export class Walk<Node extends Guide<Node>> {
  /** For each open level: its container, its node, its keys unless it is an array, and its place. */
  private readonly holders: Holder[];
  private readonly nodes: (Node | undefined)[] = [undefined];
  private readonly keyLists: (readonly string[] | undefined)[] = [['']];
  private readonly places = [0];

  /** The whole value has a holder too, at the key ''. */
  constructor(value: unknown) {
    this.holders = [{ '': value }];
  }

  get value(): unknown {
    return this.holders[0][''];
  }

  /** The field in hand is `holder[key]`. */
  get holder(): Holder {
    return this.holders[this.holders.length - 1];
  }

  get key(): string | number {
    return this.keyAt(this.holders.length - 1);
  }

  /** The keys and indexes that lead to it. */
  get path(): Keys {
    return this.holders.slice(1).map((_, level) => this.keyAt(level + 1));
  }

  /** Replaces the field in hand. A container that refuses, as a frozen one does, is copied. */
  set(value: unknown): void {
    for (let level = this.holders.length - 1; ; level--) {
      const [holder, key] = [this.holders[level], this.keyAt(level)];
      if (trySet(holder, key, value)) return;
      setPlain((this.holders[level] = shallowCopy(holder)), key, value);
      value = this.holders[level];
    }
  }

  /** Only own keys are visited, so "__proto__" is a key like any other. */
  forEachField(guide: Node, visit: Visit<Node>): this {
    const { holders, nodes, keyLists, places } = this;
    this.enter(this.value, guide, visit);
    for (let level; (level = holders.length - 1) > 0;) {
      const holder = holders[level];
      if (++places[level] >= ((keyLists[level] ?? holder).length as number)) {
        this.leave();
        continue;
      }
      const key = this.keyAt(level);
      const child = nodes[level]?.childOf(key);
      if (child !== undefined && Object.hasOwn(holder, key)) this.enter(holder[key], child, visit);
    }
    return this;
  }

  private keyAt(level: number): string | number {
    return this.keyLists[level]?.[this.places[level]] ?? this.places[level];
  }

  private enter(value: unknown, node: Node, visit: Visit<Node>): void {
    if (node.isField) visit(value, node, this);
    if (!node.hasChildren || typeof value !== 'object' || value === null) return;
    if (ArrayBuffer.isView(value)) return;
    this.holders.push(value as Holder);
    this.nodes.push(node);
    this.keyLists.push(Array.isArray(value) ? undefined : (node.onlyKeys ?? Object.keys(value)));
    this.places.push(-1);
  }

  private leave(): void {
    this.holders.pop();
    this.nodes.pop();
    this.keyLists.pop();
    this.places.pop();
  }
}

function trySet(holder: Holder, key: string | number, value: unknown): boolean {
  try {
    holder[key] = value;
    return holder[key] === value;
  } catch {
    return false;
  }
}
