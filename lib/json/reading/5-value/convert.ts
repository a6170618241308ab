// Converts the strings at the named paths of a parsed value. Of its faults, only the first is made.
import { wrongValue } from '../../../base/errors.js';
import { notAString } from '../../../base/json-types.js';
import type { LogLine } from '../../../base/log.js';
import { dataUrlFormat, readDataUrl } from '../../../data-url/data-url.js';
import { errorFor } from '../../../decoding/faults.js';
import { decodeField } from '../../../decoding/field.js';
import type { Format } from '../../../format/format.js';
import { setPlain, type Holder, type Keys } from '../../guide.js';
import type { Markers } from '../../markers.js';
import { KeptText, START_LENGTH, type Outcome } from '../4-fields/kept-text.js';
import { readerFor } from '../4-fields/readers.js';
import { atField } from '../faults.js';
import { describe, type Paths, type When } from '../paths/options.js';
import type { PathNode, Pattern } from '../paths/tree.js';
import { Walk } from './walk.js';

export interface Conversion {
  readonly format: Format;
  readonly paths: Paths;
  /** Whether a value that is no string stays as it is, where otherwise it is an error. */
  readonly leavesOtherTypes?: boolean;
  readonly line?: LogLine | undefined;
}

type Text = string | KeptText;

function valueOf({ format, line }: Conversion, kind: Pattern['kind'], found: Outcome): unknown {
  if (found instanceof KeptText) found = found.readInto(readerFor(kind, format, found.unpadded));
  if (typeof found === 'string') {
    return kind === 'bytes'
      ? decodeField(format, found)
      : readDataUrl(dataUrlFormat(format), found);
  }
  const { value, fault } = found;
  if (fault !== undefined) throw errorFor(fault);
  line?.asBytes(format.kernel.codec);
  return value;
}

function ask(when: When, parent: Holder, text: Text): unknown {
  const answer = when(parent, typeof text === 'string' ? text.slice(0, START_LENGTH) : text.start);
  // It would pass for yes.
  if (answer instanceof Promise) {
    throw wrongValue('when must answer at once, and not with a promise');
  }
  return answer;
}

/** The fields whose fate waits for `when`. They are in columns, since a body may have millions. */
class Waiting {
  private readonly holders: Holder[] = [];
  private readonly keys: Keys = [];
  private readonly nodes: PathNode[] = [];
  private readonly texts: Text[] = [];

  add({ holder, key }: Walk<PathNode>, node: PathNode, text: Text): void {
    this.holders.push(holder);
    this.keys.push(key);
    this.nodes.push(node);
    this.texts.push(text);
  }

  /** Every `when` is asked first, so that each sees its field's siblings as the body had them. */
  convert(root: Walk<PathNode>, conversion: Conversion): void {
    const { holders, keys, texts } = this;
    const { paths } = conversion;
    const chosen = this.nodes.map(
      ({ candidates, field }, at) =>
        candidates.find(({ test }) => ask(paths.tests[test as number], holders[at], texts[at])) ??
        field,
    );
    chosen.forEach((pattern, at) => {
      const [holder, key, text] = [holders[at], keys[at], texts[at]];
      try {
        holder[key] = pattern ? valueOf(conversion, pattern.kind, text) : text.toString();
        if (typeof text !== 'string') text.drop();
      } catch (error) {
        // Or the search for its path would make the strings of all that are left.
        for (; at < texts.length; at++) setPlain(holders[at], keys[at], undefined);
        throw pattern ? atField(error, describe(pattern), pathTo(holder, key, root, paths)) : error;
      }
    });
  }
}

function pathTo(holder: Holder, key: string | number, root: Walk<PathNode>, paths: Paths): Keys {
  let path: Keys = [];
  new Walk<PathNode>(root.value).forEachField(paths.root, (_value, _node, walk) => {
    if (walk.holder === holder && walk.key === key) path = walk.path;
  });
  return path;
}

/** `cutOut` has the fields whose markers stand in `parsed`. */
export function convertFields(
  parsed: unknown,
  conversion: Conversion,
  cutOut?: Markers<Outcome>,
): unknown {
  const { paths, leavesOtherTypes, line } = conversion;
  line?.notePaths(paths.patterns.map(describe), false);
  let waiting: Waiting | undefined;
  let failure: unknown;

  function visit(value: unknown, node: PathNode, walk: Walk<PathNode>): void {
    line?.notePaths(node.endings.map(describe), typeof value === 'string' || value === null);
    if (typeof value !== 'string') {
      if (value === null || !node.field || leavesOtherTypes || failure) return;
      throw notAString(value, describe({ ...node.field, steps: [...node.field.steps, '*'] }));
    }
    const found = cutOut?.resolve(value) ?? value;
    if (node.candidates.length === 0 && !failure) {
      return walk.set(valueOf(conversion, (node.field as Pattern).kind, found));
    }
    if (found instanceof KeptText) found.standAt(walk.holder, walk.key);
    else if (found !== value) walk.set(typeof found === 'string' ? found : found.value);
    if (!failure) (waiting ??= new Waiting()).add(walk, node, found as Text);
  }

  const root = new Walk<PathNode>(parsed).forEachField(paths.root, (value, node, walk) => {
    try {
      visit(value, node, walk);
    } catch (error) {
      failure = atField(error, describe(node.field as Pattern), walk.path);
      if (waiting === undefined) throw failure;
      // An earlier field may yet fail, and its `when` must meet no marker.
      visit(value, node, walk);
    }
  });
  waiting?.convert(root, conversion);
  if (failure) throw failure as Error;
  return root.value;
}
