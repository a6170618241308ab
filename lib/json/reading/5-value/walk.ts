// Visits the Base64 fields of a parsed JSON value, in order, for convert.ts and the Fastify
// adapter. A "guide", which is a tree of nodes built from the caller's paths or a Fastify schema,
// says where the fields are.
//
// The walk uses no recursion, so that no depth can overflow the call stack. Each level of nesting
// costs four array items, and a field costs no allocation.
import {
  defineDataProperty,
  shallowCopy,
  type Guide,
  type Holder,
  type Keys,
} from '../../guide.js';

/** Called with each field's value and node. `walk` says where the field is, and can replace it. */
export type Visit<Node extends Guide<Node>> = (
  value: unknown,
  node: Node,
  walk: Walk<Node>,
) => void;

/** A walk over one value. During a visit, its getters and `set` refer to the current field. */
export class Walk<Node extends Guide<Node>> {
  /** The object or array at each open level. This and the next three arrays are parallel stacks. */
  private readonly holders: Holder[];
  /** The guide's node for each level. */
  private readonly nodes: (Node | undefined)[] = [undefined];
  /** The keys to visit at each level, or undefined for an array. */
  private readonly keyLists: (readonly string[] | undefined)[] = [['']];
  /** The current index at each level, into its list of keys or its array. */
  private readonly positions = [0];

  /**
   * Wraps the value in a holder, at the key '', so that it can be replaced like any other field.
   */
  constructor(value: unknown) {
    this.holders = [{ '': value }];
  }

  /** The whole value, with the replacements made so far. */
  get value(): unknown {
    return this.holders[0][''];
  }

  /** The object or array that holds the current field, which is `holder[key]`. */
  get holder(): Holder {
    return this.holders[this.holders.length - 1];
  }

  get key(): string | number {
    return this.keyAt(this.holders.length - 1);
  }

  /** The keys and indexes that lead to the current field, in a fresh array. */
  get path(): Keys {
    return this.holders.slice(1).map((_, level) => this.keyAt(level + 1));
  }

  /**
   * Replaces the current field. If its holder refuses the change, as a frozen one does, the holder
   * is copied, and the copy is set in its parent in the same way.
   */
  set(value: unknown): void {
    for (let level = this.holders.length - 1; ; level--) {
      const [holder, key] = [this.holders[level], this.keyAt(level)];
      if (trySet(holder, key, value)) return;
      defineDataProperty((this.holders[level] = shallowCopy(holder)), key, value);
      value = this.holders[level];
    }
  }

  /**
   * Calls `visit` for each value that `guide` marks as a field. Only own properties are visited, so
   * "__proto__" is a key like any other.
   */
  forEachField(guide: Node, visit: Visit<Node>): this {
    const { holders, nodes, keyLists, positions } = this;
    this.enter(this.value, guide, visit);
    for (let level; (level = holders.length - 1) > 0;) {
      const holder = holders[level];
      if (++positions[level] >= ((keyLists[level] ?? holder).length as number)) {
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
    return this.keyLists[level]?.[this.positions[level]] ?? this.positions[level];
  }

  /** Visits `value` if it is a field, and opens a level for it if it may hold fields. */
  private enter(value: unknown, node: Node, visit: Visit<Node>): void {
    if (node.isField) visit(value, node, this);
    if (!node.hasChildren || typeof value !== 'object' || value === null) return;
    if (ArrayBuffer.isView(value)) return;
    this.holders.push(value as Holder);
    this.nodes.push(node);
    this.keyLists.push(Array.isArray(value) ? undefined : (node.onlyKeys ?? Object.keys(value)));
    this.positions.push(-1);
  }

  private leave(): void {
    this.holders.pop();
    this.nodes.pop();
    this.keyLists.pop();
    this.positions.pop();
  }
}

/** Assigns `holder[key]`, and returns whether the assignment took effect. */
function trySet(holder: Holder, key: string | number, value: unknown): boolean {
  try {
    holder[key] = value;
    return holder[key] === value;
  } catch {
    return false;
  }
}
