// Warns of arguments that a scheme's method ignores, as `encode(bytes, 'base64url')` ignores its
// second, and says what to write instead. Throwing would break programs that pass them.
//
// Libraries give a callback all kinds of further arguments, and none of them is a mistake. So a call
// is judged only if every further argument is one that Buffer's or `toBase64`'s users would write.
// A message holds only our own words and offsets, never a value that may be the user's data.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { ALPHABETS } from '../base/alphabets.js';
import { isBytes, isUint8Array, lengthOf, readBytes } from '../base/bytes.js';
import { warnOnce } from '../base/warnings.js';
import { codecFor } from '../codecs/registry.js';
import { STANDARD_SETTINGS, type Settings } from '../format/options.js';

/** What the warning needs to know of one of a scheme's methods. */
export interface Method {
  readonly name: string;
  readonly isEncoding: boolean;
  /** The names of the parameters that a call must have. */
  readonly required: readonly string[];
  /** The name of a last parameter that may be left out. A number in its place is ignored. */
  readonly optional: string | undefined;
  /** The index of the parameter that offsets would be meant for, or -1. */
  readonly sliced: number;
}

/** Describes a method. */
export function method(name: string, required: string[], optional?: string): Method {
  const sliced = required.findLastIndex((each) => ['data', 'text', 'target'].includes(each));
  return { name, isEncoding: /encode/i.test(name), required, optional, sliced };
}

/** A call that was given too many arguments. The method has taken the first `taken` of them. */
interface OverlongCall {
  readonly settings: Settings;
  readonly method: Method;
  readonly args: readonly unknown[];
  readonly taken: number;
}

/** A sentence that says what to write, or undefined if the argument would have changed nothing. */
type Advice = string | undefined;

const SCHEME_OPTIONS = Object.keys(STANDARD_SETTINGS) as (keyof Settings)[];
/** Our options, those of `toBase64` and `fromBase64`, Buffer's, and the one that streams are given. */
export const KNOWN_OPTIONS = new Set<string>([
  ...SCHEME_OPTIONS,
  ...['omitPadding', 'lastChunkHandling', 'encoding', 'highWaterMark'],
]);

/** Returns the scheme that Buffer, `toBase64` or sextet calls `name`, if that is one of these two. */
function schemeNamed(name: unknown): 'standard' | 'url' | undefined {
  if (name === 'base64' || name === 'standard') return 'standard';
  return name === 'base64url' || name === 'url' ? 'url' : undefined;
}

/** Returns `value` in lower case if it names one of Buffer's encodings, or one of those two schemes. */
function encodingNamed(value: string): string | undefined {
  if (value === 'utf8' || schemeNamed(value)) return value;
  // No encoding has a longer name, and the string may be a large one.
  const name = value.length > 'base64url'.length ? '' : value.toLowerCase();
  return schemeNamed(name) || Buffer.isEncoding(name) ? name : undefined;
}

/** Whether `value` is an object literal, of any realm, with one of the `known` options. This runs none of the user's code. */
export function holdsOptions(value: object, known = KNOWN_OPTIONS): boolean {
  try {
    if (Array.isArray(value) || ArrayBuffer.isView(value) || types.isProxy(value)) return false;
    const names = Object.keys(value);
    if (names.length === 0 || !names.some((name) => known.has(name))) return false;
  } catch {
    // The value is a revoked Proxy, or a module with an export that is not yet initialised.
    return false;
  }
  const prototype = Object.getPrototypeOf(value) as object | null;
  return !prototype || (!types.isProxy(prototype) && Object.getPrototypeOf(prototype) === null);
}

/** Whether `settings` are those of `standard`, apart from the options in `except`. */
function isStandard(settings: Settings, ...except: (keyof Settings)[]): boolean {
  return SCHEME_OPTIONS.every(
    (name) => except.includes(name) || settings[name] === STANDARD_SETTINGS[name],
  );
}

/** The call as source code, with the expressions in `changes` in place of those parameters. */
function sourceOf({ method, taken }: OverlongCall, changes: Record<string, string> = {}): string {
  const parameters = [...method.required, method.optional ?? ''].slice(0, taken);
  return `${method.name}(${parameters.map((name) => changes[name] ?? name).join(', ')})`;
}

/** Whether the scheme already uses `alphabet`, which is a name or 64 characters, for this call. */
function hasAlphabet({ settings, method }: OverlongCall, alphabet: unknown): boolean {
  const scheme = schemeNamed(alphabet);
  if (scheme === undefined)
    return (
      settings.alphabet ===
      (Object.entries(ALPHABETS).find(([name]) => name === alphabet)?.[1] ?? alphabet)
    );
  const takesBoth = settings.decoding === 'either' || settings.decoding === 'buffer';
  const symbols = scheme === 'url' ? ALPHABETS.url : ALPHABETS.standard;
  return settings.alphabet === symbols || (takesBoth && !method.isEncoding);
}

/** Whether the option, if it were obeyed, would leave the result of this call as it is. */
function changesNothing(call: OverlongCall, name: string, value: unknown): boolean {
  const { settings, method } = call;
  if (value === undefined || !KNOWN_OPTIONS.has(name)) return true;
  if (name === 'omitPadding') return value === !settings.padding;
  if (name === 'lastChunkHandling') return value === 'loose' && settings.decoding !== 'strict';
  if (name === 'highWaterMark') return !method.name.endsWith('Stream');
  if (name === 'codec') return value === codecFor(settings.codec);
  if (name === 'alphabet') return hasAlphabet(call, value);
  if (name === 'encoding') {
    const encoding = typeof value === 'string' ? encodingNamed(value) : undefined;
    return encoding === undefined || adviceOnEncoding(call, encoding) === undefined;
  }
  const isForDecoding = name === 'decoding' || name === 'maxBytes';
  const applies = method.isEncoding
    ? !isForDecoding
    : isForDecoding || settings.decoding === 'strict';
  return (!applies && method.name !== 'with') || value === settings[name as keyof Settings];
}

/** Advises on an ignored object of options. A getter is never run, and is taken to change the result. */
function adviceOnOptions(call: OverlongCall, options: object): Advice {
  const { name: method } = call.method;
  if (Object.hasOwn(options, method)) return `Call that scheme's own ${method}.`;
  const changing = [...KNOWN_OPTIONS].filter((name) => {
    const property = Object.getOwnPropertyDescriptor(options, name);
    return property && ('get' in property || !changesNothing(call, name, property.value));
  });
  if (changing.length === 0) return undefined;
  if (method === 'with') return 'Put all the options in one object.';
  const ours = SCHEME_OPTIONS.filter((name) => changing.includes(name));
  const base = isStandard(call.settings) ? 'standard' : 'scheme';
  const advice = `Write ${base}.with({ ${ours.join(', ')} }).${sourceOf(call)}.`;
  if (ours.length === changing.length) return advice;
  const list = `The only options are those of ${base}.with: ${SCHEME_OPTIONS.join(', ')}.`;
  return ours.length > 0 ? `${advice} ${list}` : list;
}

/** Advises on an ignored Buffer encoding that is not Base64, such as 'utf16le'. */
function adviceOnCharset(call: OverlongCall, charset: string): Advice {
  const { name, isEncoding, required } = call.method;
  const isUtf8 = charset === 'utf8' || charset === 'utf-8';
  if (!isEncoding) {
    if (name !== 'decode') return `Call toString('${charset}') on the decoded bytes.`;
    return `For a string, write ${isUtf8 ? 'decodeText(text)' : `decode(text).toString('${charset}')`}.`;
  }
  if (isUtf8) return undefined;
  const data = call.args[required.indexOf('data')];
  if (typeof data === 'string') {
    // These three write ASCII text as UTF-8 does.
    if (/^(ascii|latin1|binary)$/.test(charset) && Buffer.byteLength(data) === data.length) return;
    return `Write ${sourceOf(call, { data: `Buffer.from(data, '${charset}')` })}.`;
  }
  if (!isBytes(data)) return `Convert each string first, with Buffer.from(string, '${charset}').`;
  return charset === 'hex' ? "For hex, use Buffer's toString('hex')." : undefined;
}

/** Advises on an ignored result of `encodingNamed`. */
function adviceOnEncoding(call: OverlongCall, encoding: string): Advice {
  const scheme = schemeNamed(encoding);
  if (scheme === undefined) return adviceOnCharset(call, encoding);
  const addsPadding = scheme === 'url' && call.method.isEncoding && call.settings.padding;
  if (hasAlphabet(call, scheme) && !addsPadding) return undefined;
  // `url` or `standard` in place of another scheme would lose its limit, its mode or its lines.
  const derived = `scheme.with({ alphabet: '${scheme}', padding: ${scheme === 'standard'} })`;
  return `Write ${isStandard(call.settings, 'alphabet', 'padding') ? scheme : derived}.${sourceOf(call)}.`;
}

/** Returns the length of a string or of bytes, and NaN for any other value. */
function sizeOf(value: unknown): number {
  try {
    return typeof value === 'string' ? value.length : lengthOf(readBytes('value', value));
  } catch {
    // The value is a stream, or the method is about to refuse it.
    return NaN;
  }
}

/**
 * Advises on ignored numbers. They are read as a start and an end, as in `buffer.toString`, or after
 * a target as an offset and a length, as in `buffer.write`.
 */
function adviceOnRange(call: OverlongCall, start = 0, second?: number): Advice {
  const { required, sliced } = call.method;
  const size = sizeOf(call.args[sliced]);
  const end =
    second === undefined ? Infinity : second + (required[sliced] === 'target' ? start : 0);
  const isWhole = Number.isNaN(size) || (start === 0 && end >= size);
  return isWhole
    ? undefined
    : adviceOnPart(call, size, start, second === undefined ? undefined : end);
}

/** Says how to pass only a part of the argument that offsets were meant for, which has that `size`. */
function adviceOnPart(
  call: OverlongCall,
  size: number,
  start: number,
  end: number | undefined,
): string {
  const [name, value] = [call.method.required[call.method.sliced], call.args[call.method.sliced]];
  // A number that is no offset in the input may be the user's data, so a word stands in for it.
  const show = (offset: number, word: string): string =>
    Number.isInteger(offset) && Math.abs(offset) <= size ? `${offset}` : word;
  const range = show(start, 'start') + (end === undefined ? '' : `, ${show(end, 'end')}`);
  const slice = typeof value === 'string' ? 'slice' : isUint8Array(value) && 'subarray';
  if (!slice) return `Pass a Uint8Array over just that part of the ${name}.`;
  return `Write ${sourceOf(call, { [name]: `${name}.${slice}(${range})` })}.`;
}

/** Advises on the arguments that a call has too many, unless one of them is not recognised. */
function adviceOn(call: OverlongCall): Advice {
  const { method, args, taken } = call;
  const takesTwo = method.sliced > 0;
  let encoding, options, start, end;
  let numbers = 0;
  for (let at = taken; at < args.length; at++) {
    const value = args[at];
    if (typeof value === 'number' || value === undefined || value === null) {
      // An undefined start keeps its place, as in `encode(bytes, undefined, 5)`.
      if (numbers++ === 0) start = value ?? undefined;
      else end ??= value ?? undefined;
    } else if (typeof value === 'string') {
      // Only `buffer.write` takes its encoding after its offsets.
      encoding = numbers === 0 || takesTwo ? encodingNamed(value) : undefined;
      if (encoding === undefined) return undefined;
    } else if (typeof value === 'object' && holdsOptions(value)) {
      options = value;
    } else {
      const hasInto = args.length === 2 && (method.name === 'encode' || method.name === 'decode');
      const isTarget = hasInto && ArrayBuffer.isView(value) && isBytes(args[0]);
      return isTarget ? `To fill a target, call ${method.name}Into.` : undefined;
    }
  }
  // A number that is the second of two arguments is what `Array.from` passes as an index.
  const hasRange = (start ?? end) !== undefined && args.length > 2;
  if (method.sliced < 0 && numbers > 0) return undefined;
  return (
    (encoding && adviceOnEncoding(call, encoding)) ??
    (options && adviceOnOptions(call, options)) ??
    (hasRange ? adviceOnRange(call, start, end) : undefined)
  );
}

let hasWarnedOfArgument = false;

/** Warns, once in a process, if `args` hold more than the method takes, and the rest was meant to change its result. */
export function warnOfIgnoredArguments(
  settings: Settings,
  method: Method,
  args: readonly unknown[],
): void {
  if (hasWarnedOfArgument) return;
  const { length } = method.required;
  const taken = method.optional && typeof args[length] !== 'number' ? length + 1 : length;
  const call = { settings, method, args, taken };
  const advice = adviceOn(call);
  if (advice === undefined) return;
  hasWarnedOfArgument = true;
  warnOnce('SEXTET_IGNORED_ARGUMENT', `${sourceOf(call)} ignores any further argument. ${advice}`);
}
