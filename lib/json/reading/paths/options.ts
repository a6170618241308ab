// Checks and compiles the `bytes` and `dataUrls` options, whose paths name the binary fields of a
// JSON body. `sextet/json` and the Express adapter call `compilePaths`. Each path becomes a
// `Pattern`, and tree.ts combines the patterns into one tree that is followed key by key as a body
// is read.
import { checkOptionNames } from '../../../base/arguments.js';
import { wrongType, wrongValue } from '../../../base/errors.js';
import { RecentResults } from '../../../base/recent.js';
import { warnOfIndexIn } from '../../../base/warnings.js';
import { dataUrlFormat, dataUrlFormatInMode } from '../../../data-url/data-url.js';
import type { Format } from '../../../format/format.js';
import type { Destination } from '../../../io/destinations/outlet.js';
import type { Scheme } from '../../../scheme/api.js';
import { formatOf } from '../../../scheme/scheme.js';
import type { Keys } from '../../guide.js';
import { ANY_DEPTH, ANY_KEY, treeOf, type PathNode, type Pattern } from './tree.js';

/**
 * Where a field is in a JSON body: keys joined by dots, as in `'file.content'`, or an array of
 * keys. `*` stands for any key or index. In a dotted path, `**` stands for any number of them. The
 * empty array is the whole body.
 */
export type Path = string | readonly (string | number)[];

/**
 * Decides whether a string is to be decoded, and returns a truthy value if so. `parent` is the
 * object or array that holds the string, and `start` is the string's first 64 characters. It is
 * called once the whole body has been read.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` returns
export type When = (parent: any, start: string) => unknown;

/** What a sink answers: a destination, or nothing to have a Buffer, or a promise of either. */
export type SinkResult =
  Destination | null | undefined | void | PromiseLike<Destination | null | undefined | void>;

/**
 * The `sink` of a path in `dataUrls`. It is called once a URL's header has been read, and returns the
 * stream for the URL's bytes. Both arguments hold the sender's text, so check them before they go into a
 * file name.
 */
export type UrlSink = (path: Keys, mediaType: string) => SinkResult;

/**
 * An entry of `bytes` or `dataUrls`: a path, or an object with a `path` and options for its fields. `when`
 * is for a field that is only sometimes binary. `scheme` takes the place of the call's own, and of it a
 * `data:` URL takes the mode, `maxBytes` and codec. `sink` is for `dataUrls` in `readJson`.
 */
export type FieldPath =
  | Path
  | { readonly path: Path; readonly when: When; readonly scheme?: Scheme | undefined }
  | { readonly path: Path; readonly scheme: Scheme | undefined }
  | { readonly path: Path; readonly sink: UrlSink; readonly scheme?: Scheme | undefined };

/** The options of one path. */
interface PathOptions {
  readonly when?: When | undefined;
  /** The format of the path's own `scheme`, already adapted if the path is in `dataUrls`. */
  readonly format?: Format | undefined;
  readonly sink?: UrlSink | undefined;
}

/** The compiled form of one call's `bytes` and `dataUrls` options. */
export interface Paths {
  /** The tree's node for the top of a body. */
  readonly root: PathNode;
  readonly patterns: readonly Pattern[];
  /**
   * Each path's options, by its pattern's `index`. They are kept out of the tree, so that a cached tree
   * still serves a caller that passes a fresh closure each time.
   */
  readonly options: readonly PathOptions[];
}

type Kind = Pattern['kind'];

/** Parses a dotted path. `[]` or `[*]` in it throws an error that gives the correct spelling. */
function readDotted(kind: Kind, path: string): Pattern['steps'] {
  if (/\[\*?\]/.test(path)) {
    const corrected = path.replace(/\.?\[\*?\]/g, '.*').replace(/^\./, '');
    const whole = path === '[]' ? ', or an empty array for the whole body' : '';
    throw wrongValue(
      `The ${kind} path ${JSON.stringify(path)} has brackets. Write ${JSON.stringify(corrected)}${whole}`,
    );
  }
  warnOfIndexIn(kind, path);
  return path.split('.').map((key) => (key === '*' ? ANY_KEY : key === '**' ? ANY_DEPTH : key));
}

function readSteps(kind: Kind, path: unknown): Pattern['steps'] {
  if (typeof path === 'string') return readDotted(kind, path);
  if (!Array.isArray(path)) throw wrongType(`Each path of ${kind}`, 'a string or an array', path);
  return Array.from(path, (key: unknown) => {
    if (key === '*') return ANY_KEY;
    if (typeof key === 'string' || typeof key === 'number') return String(key);
    throw wrongType(`Each key of ${kind}`, 'a string or a number', key);
  });
}

/** Checks the options of an entry that is an object. `takesSinks` says whether the call can feed one. */
function readOptions(kind: Kind, entry: object, takesSinks: boolean): PathOptions {
  checkOptionNames(entry, ['path', 'when', 'scheme', ...(kind === 'dataUrls' ? ['sink'] : [])]);
  const { when, scheme, sink } = entry as PathOptions & { scheme?: Scheme };
  const needsWhen = when !== undefined || !('scheme' in entry || 'sink' in entry);
  if (needsWhen && typeof when !== 'function') throw wrongType('when', 'a function', when);
  if (sink !== undefined) {
    if (typeof sink !== 'function') throw wrongType('sink', 'a function', sink);
    if (!takesSinks) throw wrongValue('A path takes a sink only in readJson of sextet/json');
    if (when !== undefined)
      throw wrongValue(
        'A path cannot have both a sink and a when, which is asked after the body has been read. ' +
          'With a sink, a string that is no data: URL stays a string',
      );
  }
  const format = scheme === undefined ? undefined : formatOf(scheme);
  return {
    when,
    sink,
    format: format && kind === 'dataUrls' ? dataUrlFormatInMode(format) : format,
  };
}

/** Parses the entries of one option, and adds the options of each to `all`. */
function readPatterns(
  kind: Kind,
  entries: unknown,
  all: PathOptions[],
  takesSinks: boolean,
): Pattern[] {
  if (entries === undefined) return [];
  if (!Array.isArray(entries)) throw wrongType(kind, 'an array of paths', entries);
  return Array.from(entries, (entry: unknown): Pattern => {
    const isPath = typeof entry !== 'object' || entry === null || Array.isArray(entry);
    const options = isPath ? {} : readOptions(kind, entry, takesSinks);
    const steps = readSteps(kind, isPath ? entry : (entry as { path?: unknown }).path);
    return { kind, steps, index: all.push(options) - 1, hasWhen: options.when !== undefined };
  });
}

/** Returns the format in which the fields of `pattern` are decoded. `callFormat` is that of the call's `scheme`. */
export function formatFor(
  { options }: Paths,
  { kind, index }: Pattern,
  callFormat: Format,
): Format {
  return options[index].format ?? (kind === 'bytes' ? callFormat : dataUrlFormat(callFormat));
}

/** Names a pattern for an error message or the debug log, as in `bytes path "file.content"`. */
export function describePattern({ kind, steps }: Pattern): string {
  const keys = steps.map((step) => (step === ANY_KEY ? '*' : step === ANY_DEPTH ? '**' : step));
  return `${kind} path ${JSON.stringify(keys.length > 0 ? keys.join('.') : [])}`;
}

/** Throws if the same path is in both `bytes` and `dataUrls`, with no `when` on either. */
function checkNoPathInBoth(patterns: Pattern[]): Pattern[] {
  const kinds = new Map<string, Kind>();
  for (const pattern of patterns.filter(({ hasWhen }) => !hasWhen)) {
    const key = JSON.stringify(pattern.steps);
    if (kinds.get(key) === 'bytes' && pattern.kind !== 'bytes') {
      throw wrongValue(`The ${describePattern(pattern)} is in bytes too`);
    }
    kinds.set(key, pattern.kind);
  }
  return patterns;
}

// A server passes the same few paths with every request, so recent trees are cached. Where every
// path is a string, the whole result is cached too, and the paths are not parsed again.
const trees = new RecentResults<PathNode>();
const compiledStringPaths = new RecentResults<Paths>();

function compile(bytes: unknown, dataUrls: unknown, takesSinks = false): Paths {
  const options: PathOptions[] = [];
  const patterns = [
    ...readPatterns('bytes', bytes, options, takesSinks),
    ...readPatterns('dataUrls', dataUrls, options, takesSinks),
  ];
  const root = trees.get(JSON.stringify(patterns), () => treeOf(checkNoPathInBoth(patterns)));
  return { root, patterns, options };
}

const isStrings = (paths: unknown = []): boolean =>
  Array.isArray(paths) && paths.every((path) => typeof path === 'string');

/**
 * Compiles the two options, either of which may be undefined. Throws a TypeError if one is invalid,
 * or if a path has a sink and the call does not take those.
 */
export function compilePaths(bytes: unknown, dataUrls: unknown, takesSinks = false): Paths {
  if (!isStrings(bytes) || !isStrings(dataUrls)) return compile(bytes, dataUrls, takesSinks);
  return compiledStringPaths.get(JSON.stringify([bytes, dataUrls]), () => compile(bytes, dataUrls));
}
