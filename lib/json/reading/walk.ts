// Visits the fields of a parsed value, in order and without recursion, so that no depth is too great.

/** Where one field is. */
export type Keys = (string | number)[];

export type Holder = Record<string | number, unknown>;

/** Says where the fields are, one key at a time. Paths are one such guide, and a schema another. */
export interface Guide<Node> {
  readonly isField: boolean;
  readonly hasChildren: boolean;
  /** All the keys of an object that lead on, where they are known. */
  readonly onlyKeys: readonly string[] | undefined;
  childOf(key: string | number): Node | undefined;
}

/** `holder[key]`, in the value at `outer`. The whole value's holder has it at the key ''. */
export interface Site<Node> {
  readonly holder: Holder;
  readonly key: string | number;
  readonly node: Node;
  readonly outer: Site<Node> | undefined;
}

/** A site whose value is being gone through. */
interface Frame<Node> extends Site<Node> {
  readonly outer: Frame<Node> | undefined;
  readonly value: Holder;
  /** Undefined for an array. */
  readonly keys: readonly string[] | undefined;
  next: number;
}

export function keysOf(site: Site<unknown>): Keys {
  const keys: Keys = [];
  for (let at = site; at.outer !== undefined; at = at.outer) keys.push(at.key);
  return keys.reverse();
}

/** Only own keys are visited, so "__proto__" is a key like any other. */
export function forEachField<Node extends Guide<Node>>(
  root: Holder,
  guide: Node,
  visit: (site: Site<Node>, value: unknown) => void,
): void {
  function enter(
    holder: Holder,
    key: string | number,
    node: Node,
    outer: Frame<Node> | undefined,
  ): Frame<Node> | undefined {
    const value = holder[key] as Holder;
    if (node.isField) visit({ holder, key, node, outer }, value);
    if (!node.hasChildren || typeof value !== 'object' || value === null) return outer;
    if (ArrayBuffer.isView(value)) return outer;
    const keys = Array.isArray(value) ? undefined : (node.onlyKeys ?? Object.keys(value));
    if (keys?.length === 1 && !Object.hasOwn(value, keys[0])) return outer;
    return { holder, key, node, outer, value, keys, next: 0 };
  }

  for (let frame = enter(root, '', guide, undefined); frame !== undefined;) {
    const { value, keys, node } = frame;
    if (frame.next === (keys ?? value).length) {
      frame = frame.outer;
      continue;
    }
    const key = keys === undefined ? frame.next++ : keys[frame.next++];
    const child = node.childOf(key);
    if (child !== undefined && Object.hasOwn(value, key)) frame = enter(value, key, child, frame);
  }
}
