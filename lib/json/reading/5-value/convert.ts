// The last step of reading JSON, for `sextet/json` and the Express adapter: walks the result of
// `JSON.parse`, and decodes the field at each of the caller's paths. If several fields are bad,
// only the first is reported.
//
// A short field is still its Base64 string. A long one may have been cut out of the text before
// parsing, leaving a "marker": a placeholder string that leads to its decoded value or to its kept
// text. A path may have a `when` callback, which decides whether each of its fields is binary.
import { wrongValue } from '../../../base/errors.js';
import { notAString } from '../../../base/json-types.js';
import type { LogLine } from '../../../base/log.js';
import { readDataUrl } from '../../../data-url/data-url.js';
import { readHeader } from '../../../data-url/header.js';
import { errorFor } from '../../../decoding/faults.js';
import { decodeField } from '../../../decoding/field.js';
import type { Format } from '../../../format/format.js';
import { defineDataProperty, type Holder, type Keys } from '../../guide.js';
import type { Markers } from '../../markers.js';
import { KeptText, START_LENGTH, type Outcome } from '../4-fields/kept-text.js';
import { readerFor } from '../4-fields/readers.js';
import { atField } from '../faults.js';
import { describePattern, formatFor, type Paths, type When } from '../paths/options.js';
import type { PathNode, Pattern } from '../paths/tree.js';
import { Walk } from './walk.js';

/** Says which fields of a body to decode, and how. */
export interface Conversion {
  /** The rules and the codec for the caller's variant of Base64. */
  readonly format: Format;
  readonly paths: Paths;
  /**
   * Whether a field that is neither a string nor null is left as it is, instead of being an error.
   */
  readonly leavesOtherTypes?: boolean;
  /** The body's line in the debug log, or undefined while the log is off. */
  readonly line?: LogLine | undefined;
}

/** A field that has not been decoded: a string, or the bytes that the body had for it. */
type Text = string | KeptText;

/**
 * Returns a field's final value, decoding it unless that was done as it was cut out. Throws if it
 * is invalid.
 */
function decodedValueOf(conversion: Conversion, pattern: Pattern, found: Outcome): unknown {
  const { paths, line } = conversion;
  const { kind, index } = pattern;
  const format = formatFor(paths, pattern, conversion.format);
  if (found instanceof KeptText) found = found.readInto(readerFor(kind, format, found.unpadded));
  if (typeof found === 'string') {
    if (kind === 'bytes') return decodeField(format, found);
    const stays = paths.options[index].sink !== undefined && readHeader(found) === undefined;
    return stays ? found : readDataUrl(format, found);
  }
  const { value, fault } = found;
  if (fault !== undefined) throw errorFor(fault);
  line?.asBytes(format.kernel.codec);
  return value;
}

/** Calls `when` with the field's parent and first characters. A truthy answer means binary. */
function askWhen(when: When, parent: Holder, text: Text): unknown {
  const answer = when(parent, typeof text === 'string' ? text.slice(0, START_LENGTH) : text.start);
  // A promise is truthy, so an async `when` would accept every field.
  if (answer instanceof Promise) {
    throw wrongValue('when must answer at once, and not with a promise');
  }
  return answer;
}

/**
 * The fields whose `when` callbacks have yet to be asked. They are kept in parallel arrays, not as
 * an object each, since a body may have millions.
 */
class DeferredFields {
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

  /**
   * Decodes each field that a `when` accepts or that a path without one also names, and leaves the
   * others as strings. Every `when` is asked before any of these fields is decoded, so that each
   * sees those among its siblings as the body had them.
   */
  convert(root: Walk<PathNode>, conversion: Conversion): void {
    const { holders, keys, texts } = this;
    const { paths } = conversion;
    const chosen = this.nodes.map(
      ({ conditionalPatterns, field }, at) =>
        conditionalPatterns.find(({ index }) =>
          askWhen(paths.options[index].when as When, holders[at], texts[at]),
        ) ?? field,
    );
    chosen.forEach((pattern, at) => {
      const [holder, key, text] = [holders[at], keys[at], texts[at]];
      try {
        holder[key] = pattern ? decodedValueOf(conversion, pattern, text) : text.toString();
        if (typeof text !== 'string') text.drop();
      } catch (error) {
        // Clear the remaining fields first. `pathTo` reads every field, which would make a string
        // of each one that is still kept as bytes.
        for (; at < texts.length; at++) defineDataProperty(holders[at], keys[at], undefined);
        throw pattern
          ? atField(error, describePattern(pattern), pathTo(holder, key, root, paths))
          : error;
      }
    });
  }
}

/**
 * Finds the path of `holder[key]` for an error, by walking again. Deferred fields store no path.
 */
function pathTo(holder: Holder, key: string | number, root: Walk<PathNode>, paths: Paths): Keys {
  let path: Keys = [];
  new Walk<PathNode>(root.value).forEachField(paths.root, (_value, _node, walk) => {
    if (walk.holder === holder && walk.key === key) path = walk.path;
  });
  return path;
}

/**
 * Decodes the fields of `parsed` in place, and returns the value, which is another one if the whole
 * body is a field. `cutOut` has the fields whose markers stand in `parsed`, if any were cut out.
 */
export function convertFields(
  parsed: unknown,
  conversion: Conversion,
  cutOut?: Markers<Outcome>,
): unknown {
  const { paths, leavesOtherTypes, line } = conversion;
  line?.notePaths(paths.patterns.map(describePattern), false);
  let deferred: DeferredFields | undefined;
  let failure: unknown;

  function visit(value: unknown, node: PathNode, walk: Walk<PathNode>): void {
    line?.notePaths(node.endings.map(describePattern), typeof value === 'string' || value === null);
    if (typeof value !== 'string') {
      if (value === null || !node.field || leavesOtherTypes || failure) return;
      throw notAString(
        value,
        describePattern({ ...node.field, steps: [...node.field.steps, '*'] }),
      );
    }
    const found = cutOut?.resolve(value) ?? value;
    if (node.conditionalPatterns.length === 0 && !failure) {
      return walk.set(decodedValueOf(conversion, node.field as Pattern, found));
    }
    // The field is not decoded here, but its marker must go before any `when` can see it.
    if (found instanceof KeptText) found.defineLazyString(walk.holder, walk.key);
    else if (found !== value) walk.set(typeof found === 'string' ? found : found.value);
    if (!failure) (deferred ??= new DeferredFields()).add(walk, node, found as Text);
  }

  const root = new Walk<PathNode>(parsed).forEachField(paths.root, (value, node, walk) => {
    try {
      visit(value, node, walk);
    } catch (error) {
      failure = atField(error, describePattern(node.field as Pattern), walk.path);
      if (deferred === undefined) throw failure;
      // A deferred field comes earlier in the body, and its error would be the one to report. So
      // the walk goes on from this field, only to replace the markers before `when` is asked.
      visit(value, node, walk);
    }
  });
  deferred?.convert(root, conversion);
  if (failure) throw failure as Error;
  return root.value;
}
