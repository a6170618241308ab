// Judges OpenAPI's `format: 'byte'` as ajv-formats does, whose regex is slow, and overflows the stack
// from 3.4 MB. It passes a text if any one line of it is padded Base64, or empty.
import { recogniser } from '../../base/foreign.js';
import { lazy } from '../../base/lazy.js';
import { isValid } from '../../decoding/decode.js';
import { standard } from '../../scheme/presets.js';
import { formatOf } from '../../scheme/scheme.js';
import { mapSchemas } from './references.js';

interface Ajv {
  readonly formats: Record<string, unknown>;
  addFormat(name: string, judge: typeof isByteFormat): unknown;
}

export interface ValidatorOptions {
  onCreate?: ((ajv: Ajv) => void) | undefined;
}

export interface SerializerOptions {
  ajv?: { formats?: object };
}

/** All that it accepts, the format accepts too. */
export const strictFormat = lazy(() => formatOf(standard.with({ decoding: 'strict' })));

/** From the last to the first. Reading one would join its pieces, which costs more than all the rest. */
let provedTexts: string[] = [];

/** While `validate` runs, these texts, which have passed `strictFormat`, need no second look. */
export function trusting(texts: string[], validate: () => void): void {
  provedTexts = texts;
  try {
    validate();
  } finally {
    provedTexts = [];
  }
}

const LINE = /^[A-Za-z\d+/]*={0,2}$/gm;

function isByteFormat(text: string): boolean {
  if (provedTexts.at(-1) === text) return (provedTexts.pop(), true);
  if (isValid(strictFormat(), text)) return true;
  for (const [line] of text.matchAll(LINE)) if (line.length % 4 === 0) return true;
  return false;
}

const hasItsShape = recogniser(
  /^function ?[\w$]*\(([\w$]+)\)\s*{\s*(?:return )?([\w$]+)\.lastIndex ?= ?0[;,]\s*(?:return )?\2\.test\(\1\);?\s*}$/,
);
const SAMPLES = ['', 'QQ==', 'QR==', 'QUI=', 'QQ', 'Q===', '+/+/', '-_-_', 'QQ  ', '%\n', '%\n%'];

/** Its source does not show its regex, so its verdicts are tried too. */
function isOfAjvFormats(format: unknown): boolean {
  const judge = format as typeof isByteFormat;
  return hasItsShape(format) && SAMPLES.every((text) => judge(text) === isByteFormat(text));
}

const fitted = new WeakSet<ValidatorOptions>();

/** The application's own `onCreate` comes first, and a format that it gives stays. */
export function fitValidator(options: ValidatorOptions): void {
  if (fitted.has(options)) return;
  fitted.add(options);
  const { onCreate } = options;
  options.onCreate = function (ajv): void {
    onCreate?.call(this, ajv);
    if (isOfAjvFormats(ajv.formats.byte)) ajv.addFormat('byte', isByteFormat);
  };
}

// The serialiser's Ajv has no `onCreate`, and ajv-formats overwrites a `byte` in its options.
const OTHER_NAME = 'sextet-byte';

export function withOurFormat<Schemas>(schemas: Schemas): Schemas {
  return mapSchemas(schemas, (schema) =>
    schema.format === 'byte' ? { ...schema, format: OTHER_NAME } : schema,
  ) as Schemas;
}

export function knowingOurFormat(options: SerializerOptions | undefined): SerializerOptions {
  const formats = { ...options?.ajv?.formats, [OTHER_NAME]: isByteFormat };
  return { ...options, ajv: { ...options?.ajv, formats } };
}
