// Replaces the check of OpenAPI's `format: 'byte'` in Fastify's validator and serialiser. route.ts
// installs it. Fastify's check comes from ajv-formats, whose regular expression is slow, and
// overflows the stack from 3.4 MB. Ours gives the same verdicts at any size.
//
// This file relies on things that are not public:
// - It recognises ajv-formats' check by its source text. If that fails, the validator keeps it.
// - Fastify reads `ajv.onCreate` from its options only as it gets ready, and calls it after adding
//   ajv-formats.
// - The serialiser, fast-json-stringify, adds ajv-formats after applying its `ajv` options.
import { recogniser } from '../../base/foreign.js';
import { lazy } from '../../base/lazy.js';
import { isValid } from '../../decoding/decode.js';
import { standard } from '../../scheme/presets.js';
import { formatOf } from '../../scheme/scheme.js';
import { mapSchemas } from './references.js';

/** The part of an Ajv instance that is used here. */
interface Ajv {
  readonly formats: Record<string, unknown>;
  addFormat(name: string, accepts: typeof isByteFormat): unknown;
}

/** The part of Fastify's `ajv` option that is used here. */
export interface ValidatorOptions {
  onCreate?: ((ajv: Ajv) => void) | undefined;
}

/** The part of Fastify's `serializerOpts` option that is used here. */
export interface SerializerOptions {
  ajv?: { formats?: object };
}

/** Returns the rules of strict, standard Base64. Any text that passes is a valid `byte` too. */
export const strictFormat = lazy(() => formatOf(standard.with({ decoding: 'strict' })));

/**
 * Texts that are known to pass, last first, so that `pop` gives the next. parser.ts builds each by
 * concatenation, and reading one would make V8 flatten it, which costs more than all the other
 * work. Comparing a string with itself does not read it.
 */
let validatedTexts: string[] = [];

/**
 * Calls `validate`, during which the `byte` check accepts `texts` without reading them. They must
 * have passed `strictFormat`, and be listed last first.
 */
export function withValidatedTexts(texts: string[], validate: () => void): void {
  validatedTexts = texts;
  try {
    validate();
  } finally {
    validatedTexts = [];
  }
}

/** Matches each line that has only Base64 characters, followed by up to two `=`. */
const BASE64_LINE = /^[A-Za-z\d+/]*={0,2}$/gm;

/**
 * Whether ajv-formats would accept `text` as a `byte`. Its regular expression has the `m` flag, so
 * it accepts a text if any one line is padded Base64, or is empty.
 */
function isByteFormat(text: string): boolean {
  if (validatedTexts.at(-1) === text) return (validatedTexts.pop(), true);
  if (isValid(strictFormat(), text)) return true;
  for (const [line] of text.matchAll(BASE64_LINE)) if (line.length % 4 === 0) return true;
  return false;
}

/**
 * Whether a function's source, minified or not, is that of ajv-formats' check:
 * `function byte(str) { BYTE.lastIndex = 0; return BYTE.test(str); }`.
 */
const looksLikeAjvByteFormat = recogniser(
  /^function ?[\w$]*\(([\w$]+)\)\s*{\s*(?:return )?([\w$]+)\.lastIndex ?= ?0[;,]\s*(?:return )?\2\.test\(\1\);?\s*}$/,
);
/** Texts on which checks of Base64 tend to differ: padding, alphabet, spaces and lines. */
const SAMPLES = ['', 'QQ==', 'QR==', 'QUI=', 'QQ', 'Q===', '+/+/', '-_-_', 'QQ  ', '%\n', '%\n%'];

/**
 * Whether `format` is ajv-formats' check. Its source does not show the regular expression, so its
 * verdicts on the samples must match ours too.
 */
function isAjvByteFormat(format: unknown): boolean {
  const accepts = format as typeof isByteFormat;
  return (
    looksLikeAjvByteFormat(format) && SAMPLES.every((text) => accepts(text) === isByteFormat(text))
  );
}

const patchedOptions = new WeakSet<ValidatorOptions>();

/**
 * Changes Fastify's `ajv` options so that the validator made from them uses our `byte` check. The
 * application's `onCreate` runs first, and a `byte` format that the application defines is kept.
 */
export function replaceByteFormatInValidator(options: ValidatorOptions): void {
  if (patchedOptions.has(options)) return;
  patchedOptions.add(options);
  const { onCreate } = options;
  options.onCreate = function (ajv): void {
    onCreate?.call(this, ajv);
    if (isAjvByteFormat(ajv.formats.byte)) ajv.addFormat('byte', isByteFormat);
  };
}

/**
 * The name of our check in the serialiser. The serialiser's Ajv has no `onCreate`, and ajv-formats
 * overwrites a `byte` in its options, so the check needs another name there.
 */
const BYTE_FORMAT_ALIAS = 'sextet-byte';

/** Returns a deep copy of `schemas` in which each `format: 'byte'` names the alias instead. */
export function withByteFormatAliased<Schemas>(schemas: Schemas): Schemas {
  return mapSchemas(schemas, (schema) =>
    schema.format === 'byte' ? { ...schema, format: BYTE_FORMAT_ALIAS } : schema,
  ) as Schemas;
}

/** Returns a copy of the serialiser's options in which the alias names our check. */
export function withAliasDefined(options: SerializerOptions | undefined): SerializerOptions {
  const formats = { ...options?.ajv?.formats, [BYTE_FORMAT_ALIAS]: isByteFormat };
  return { ...options, ajv: { ...options?.ajv, formats } };
}
