// Warns of arguments that a scheme's method ignores, as `encode(bytes, 'base64url')` ignores its
// second, and says what to write instead. Throwing would break programs that pass them.
// A message holds only our own words and offsets, never a value that may be the user's data.
import { Buffer } from 'node:buffer';
import { ALPHABETS } from '../base/alphabets.js';
import { isBytes, isUint8Array, lengthOf, readBytes } from '../base/bytes.js';
import { hasWarned, warnOnce } from '../base/warnings.js';
import { codecFor } from '../codecs/registry.js';
import { STANDARD_SETTINGS, type Settings } from '../format/options.js';
import { isCallbackUse } from './callback-use.js';
import { isPlainObject } from './plain-object.js';

/** The parameters of each method. One that ends in "?" is optional, and a number in its place is ignored. */
const PARAMETERS = {
  with: ['options'],
  encode: ['data'],
  encodeToBuffer: ['data'],
  encodeInto: ['data', 'target'],
  encodedLength: ['byteCount'],
  encodeAsync: ['data', 'options?'],
  createEncoder: [],
  createEncodeStream: [],
  writeEncoded: ['destination', 'data', 'options?'],
  encodeInt: ['n'],
  decode: ['text'],
  decodeText: ['text', 'encoding?'],
  decodeInto: ['text', 'target'],
  isValid: ['text'],
  decodedLength: ['text'],
  decodeAsync: ['text', 'options?'],
  createDecoder: [],
  createDecodeStream: [],
  decodeInt: ['text'],
} satisfies Record<string, string[]>;

/** The name of a scheme's method. */
export type MethodName = keyof typeof PARAMETERS;

/** A call that was given too many arguments. */
interface Call {
  readonly settings: Settings;
  readonly method: MethodName;
  readonly isEncoding: boolean;
  /** The arguments that the method took, by the names of its parameters. */
  readonly taken: ReadonlyMap<string, unknown>;
}

/** A sentence that says what to write, or undefined if the argument would have changed nothing. */
type Advice = string | undefined;

const REMOVE = 'Remove it.';

/** The names for two of our schemes: those of Buffer and `Uint8Array#toBase64`, and our own. */
const SCHEMES = new Map<unknown, 'standard' | 'url'>([
  ['base64', 'standard'],
  ['standard', 'standard'],
  ['base64url', 'url'],
  ['url', 'url'],
]);

const OPTIONS = Object.keys(STANDARD_SETTINGS) as (keyof Settings)[];

/** Whether `settings` are those of `standard`, apart from the options in `except`. */
function isStandard(settings: Settings, ...except: (keyof Settings)[]): boolean {
  return OPTIONS.every(
    (name) => except.includes(name) || settings[name] === STANDARD_SETTINGS[name],
  );
}

/** The call as source code, with the expressions in `changes` in place of those parameters. */
function sourceOf({ method, taken }: Call, changes: Record<string, string> = {}): string {
  return `${method}(${[...taken.keys()].map((name) => changes[name] ?? name).join(', ')})`;
}

/** Whether the option, given to `with`, would leave the result of this call as it is. */
function changesNothing(call: Call, name: string, value: unknown): boolean {
  const { settings, method, isEncoding } = call;
  if (value === undefined) return true;
  // These two are options of `toBase64` and `fromBase64`.
  if (name === 'omitPadding') return value === !settings.padding;
  if (name === 'lastChunkHandling') return value === 'loose' && settings.decoding !== 'strict';
  if (!Object.hasOwn(settings, name)) return false;
  if (name === 'codec') return value === codecFor(settings.codec);
  if (name === 'alphabet') {
    const alphabet = SCHEMES.get(value) ?? value;
    const takesBoth = !isEncoding && ['either', 'buffer'].includes(settings.decoding);
    if (takesBoth && (alphabet === 'standard' || alphabet === 'url')) return true;
    const named = Object.entries(ALPHABETS).find(([known]) => known === alphabet);
    return (named?.[1] ?? alphabet) === settings.alphabet;
  }
  const isForDecoding = name === 'decoding' || name === 'maxBytes';
  const applies = isEncoding ? !isForDecoding : isForDecoding || settings.decoding === 'strict';
  return (!applies && method !== 'with') || value === settings[name as keyof Settings];
}

/** Advises on an ignored object of options. A getter is never run, and is taken to change the result. */
function adviceOnOptions(call: Call, options: object): Advice {
  const changing = Object.entries(Object.getOwnPropertyDescriptors(options))
    .filter(([name, property]) => 'get' in property || !changesNothing(call, name, property.value))
    .map(([name]) => name);
  if (changing.length === 0) return undefined;
  if (call.method === 'with') return 'Put all the options in one object.';
  if (changing.includes(call.method)) return `Call that scheme's own ${call.method}.`;
  const known = OPTIONS.filter((name) => changing.includes(name));
  const base = isStandard(call.settings) ? 'standard' : 'scheme';
  const advice = `Write ${base}.with({ ${known.join(', ')} }).${sourceOf(call)}.`;
  if (known.length === changing.length) return advice;
  const list = `The only options are those of ${base}.with: ${OPTIONS.join(', ')}.`;
  return known.length > 0 ? `${advice} ${list}` : list;
}

/** Advises on an ignored Buffer encoding that is not Base64, such as 'utf16le'. */
function adviceOnCharset(call: Call, charset: string): Advice {
  const data = call.taken.get('data');
  if (!call.isEncoding) {
    if (call.method !== 'decode') return `Call toString('${charset}') on the decoded bytes.`;
    if (/^utf-?8$/.test(charset)) return 'For a string, write decodeText(text).';
    return `For a string, write decode(text).toString('${charset}').`;
  }
  if (/^utf-?8$/.test(charset)) return undefined;
  if (typeof data === 'string') {
    // These three write ASCII text as UTF-8 does.
    const isSame =
      /^(ascii|latin1|binary)$/.test(charset) && Buffer.byteLength(data) === data.length;
    if (isSame) return undefined;
    return `Write ${sourceOf(call, { data: `Buffer.from(data, '${charset}')` })}.`;
  }
  if (!isBytes(data)) return `Convert each string first, with Buffer.from(string, '${charset}').`;
  return charset === 'hex' ? "For hex, use Buffer's toString('hex')." : undefined;
}

/** Advises on an ignored string, which is most likely the name of a Buffer encoding. */
function adviceOnEncoding(call: Call, written: string): Advice {
  // No encoding has a longer name, and the string may be a large one.
  const encoding = written.slice(0, 16).toLowerCase();
  const scheme = SCHEMES.get(encoding);
  if (scheme === undefined)
    return Buffer.isEncoding(encoding) ? adviceOnCharset(call, encoding) : REMOVE;
  const addsPadding = scheme === 'url' && call.isEncoding && call.settings.padding;
  if (changesNothing(call, 'alphabet', scheme) && !addsPadding) return undefined;
  // `url` or `standard` in place of another scheme would lose its limit, its mode or its lines.
  const derived = `scheme.with({ alphabet: '${scheme}', padding: ${scheme === 'standard'} })`;
  return `Write ${isStandard(call.settings, 'alphabet', 'padding') ? scheme : derived}.${sourceOf(call)}.`;
}

/** Returns the length of a string or of bytes, and undefined for any other value. */
function sizeOf(value: unknown): number | undefined {
  try {
    return typeof value === 'string' ? value.length : lengthOf(readBytes('value', value));
  } catch {
    // The value is a stream, or the method is about to refuse it.
    return undefined;
  }
}

/**
 * Advises on ignored numbers. They are read as a start and an end, as in `buffer.toString`, or after
 * a target as an offset and a length, as in `buffer.write`.
 */
function adviceOnRange(call: Call, [start = 0, second]: (number | undefined)[]): Advice {
  const name = ['target', 'data', 'text'].find((each) => call.taken.has(each)) ?? '';
  const value = call.taken.get(name);
  const size = sizeOf(value);
  const end = second === undefined ? Infinity : second + (name === 'target' ? start : 0);
  if (start === 0 && end >= (size ?? Infinity)) return undefined;
  if (size === undefined) return REMOVE;
  // A number that is no offset in the input may be the user's data, so a word stands in for it.
  const show = (offset: number, word: string): string =>
    Number.isInteger(offset) && Math.abs(offset) <= size ? `${offset}` : word;
  const range = show(start, 'start') + (second === undefined ? '' : `, ${show(end, 'end')}`);
  const method = typeof value === 'string' ? 'slice' : isUint8Array(value) && 'subarray';
  if (!method) return `Pass a Uint8Array over just that part of the ${name}.`;
  const part = `${name}.${method}(${range})`;
  return `Write ${sourceOf(call, { [name]: part })}.`;
}

/** Advises on one ignored argument, unless it is a number: `adviceOnRange` takes those together. */
function adviceOn(call: Call, value: unknown): Advice {
  if (!value || typeof value === 'number') return undefined;
  if (typeof value === 'string') return adviceOnEncoding(call, value);
  if (isPlainObject(value)) return adviceOnOptions(call, value);
  const hasInto = call.method === 'encode' || call.method === 'decode';
  return hasInto && isBytes(value) ? `To fill a target, call ${call.method}Into.` : REMOVE;
}

/**
 * Recognises the most common harmless calls, such as `encode(bytes, 'base64')`. They may be in a hot
 * loop, where the full check would cost many times what the call does.
 */
function isPlainlyHarmless(
  settings: Settings,
  method: MethodName,
  args: readonly unknown[],
): boolean {
  if (args.length !== 2 || (method !== 'encode' && method !== 'decode')) return false;
  const [, second] = args;
  if (second === 'base64') return settings.alphabet === ALPHABETS.standard;
  return second === undefined || (second === 'utf8' && method === 'encode');
}

/** Warns, once in a process, if `args` hold more than the method takes, and the rest was meant to change its result. */
export function warnOfIgnoredArguments(
  settings: Settings,
  method: MethodName,
  args: readonly unknown[],
): void {
  if (isPlainlyHarmless(settings, method, args) || isCallbackUse(args)) return;
  if (hasWarned('SEXTET_IGNORED_ARGUMENT')) return;
  const taken = new Map<string, unknown>();
  for (const [at, name] of (PARAMETERS[method] as string[]).entries()) {
    if (name.endsWith('?') && typeof args[at] === 'number') break;
    taken.set(name.replace('?', ''), args[at]);
  }
  const call: Call = { settings, method, isEncoding: /encode/i.test(method), taken };
  const ignored = args.slice(taken.size);
  // An undefined start keeps its place, as in `encode(bytes, undefined, 5)`.
  const numbers = ignored.filter((value) => typeof value === 'number' || value === undefined);
  const advice = [...ignored.map((value) => adviceOn(call, value)), adviceOnRange(call, numbers)];
  const sentences = [...new Set(advice)].filter((sentence) => sentence !== undefined);
  if (sentences.length === 0) return;
  warnOnce(
    'SEXTET_IGNORED_ARGUMENT',
    `${sourceOf(call)} ignores any further argument. ${sentences.join(' ')}`,
  );
}
