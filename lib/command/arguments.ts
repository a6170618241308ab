// Parses and checks the command line of `sextet`, for cli.ts. The syntax is that of GNU getopt,
// because the command stands in for GNU `base64`.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { usageError } from './failure.js';

/** The text that `--help` prints. */
export const HELP = `Usage: sextet [OPTION]... [FILE]
  or:  sextet --compare [--markdown] FILE FILE...
Encode FILE as Base64, or decode it, to standard output.
Without FILE, or when FILE is -, read standard input.

  -d, -D, --decode        decode; understands whitespace, missing padding, joined parts, a
                            byte-order mark, UTF-16, data: URLs, a saved mail part, a vCard's
                            photo, and PEM, PGP, SSH2 and uuencode -m armour
  -i, --ignore-garbage    when decoding, skip characters outside the alphabet
  -w, --wrap=COLS         break lines after COLS characters (default 76; 0 for one line)
  -o, --output=FILE       write to FILE, which changes only if the run succeeds
      --url               use the URL-safe alphabet, without padding
      --mime              end lines with CRLF; decode as RFC 2045 says
      --no-padding        write no "="
      --alphabet=NAME     standard, url, ordered, gwt, prefs, or 64 characters
      --strict            decode only what the same options would write
      --codec=NAME        run on this codec
      --codecs            list this machine's codecs, and mark the one in use
      --bench [--json]    measure each codec, and whole calls beside Node's own, in the format
                            that the options name, on FILE or on random bytes
      --size=SIZE         with --bench, measure at SIZE, such as 4096, 64K or 5M; may repeat
      --save=FILE         with --bench, also save the results as JSON
      --compare           put saved results side by side, with ratios to the first
      --markdown          with --bench or --compare, write Markdown
      --rebuild           build the addon from source, where no prebuild fits
      --help              show this help
      --version           show the version
`;

const OPTIONS = {
  decode: { type: 'boolean', short: 'd' },
  'ignore-garbage': { type: 'boolean', short: 'i' },
  wrap: { type: 'string', short: 'w' },
  output: { type: 'string', short: 'o' },
  url: { type: 'boolean' },
  mime: { type: 'boolean' },
  'no-padding': { type: 'boolean' },
  alphabet: { type: 'string' },
  strict: { type: 'boolean' },
  codec: { type: 'string' },
  codecs: { type: 'boolean' },
  bench: { type: 'boolean' },
  json: { type: 'boolean' },
  size: { type: 'string', multiple: true },
  save: { type: 'string' },
  compare: { type: 'boolean' },
  markdown: { type: 'boolean' },
  rebuild: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type OptionName = keyof typeof OPTIONS;
type ParsedArguments = ReturnType<
  typeof parseArgs<{ options: typeof OPTIONS; strict: false; tokens: true }>
>;

/**
 * The parsed command line. A flag that was given is `true`, and an option with a value holds that
 * value as it was typed. `size` has each `--size` in order, and `operands` each FILE.
 */
export type Arguments = {
  [N in Exclude<OptionName, 'size'>]?: (typeof OPTIONS)[N]['type'] extends 'string' ? string : true;
} & { size?: string[]; operands: string[] };

const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

/** Pairs of options that cannot be given together. */
const CONFLICTS: readonly (readonly [OptionName, OptionName])[] = [
  ['strict', 'ignore-garbage'],
  ['url', 'mime'],
  ['url', 'alphabet'],
  ['json', 'markdown'],
];

/** The only options that mean something to --compare. */
const COMPARE_OPTIONS: readonly OptionName[] = ['compare', 'markdown', 'output'];

/** Prefixes that match several options, but that scripts write for these, since each once matched only one. */
const KEPT_PREFIXES = new Map<string, OptionName>([
  ['m', 'mime'],
  ['s', 'strict'],
]);

/** Returns the option that `prefix` names. As in getopt, any prefix that matches only one will do. */
function optionNamed(prefix: string): OptionName | undefined {
  const matches = OPTION_NAMES.filter((name) => name.startsWith(prefix));
  return matches.length === 1 ? matches[0] : KEPT_PREFIXES.get(prefix);
}

/**
 * Splits `args` into options and operands. The strict mode of `parseArgs` would refuse a value that
 * starts with "-", as the 64 characters of the "ordered" alphabet do. So that mode is off, and
 * `readArguments` checks the options.
 */
const tokenise = (args: string[]): ParsedArguments =>
  parseArgs({ args, options: OPTIONS, strict: false, tokens: true });

/**
 * Replaces each abbreviated long option with its full name, which `parseArgs` does not do. An option's
 * value is left alone, as are the arguments after `--`.
 */
function expandAbbreviations(args: string[]): string[] {
  const expanded = [...args];
  for (const [at, argument] of args.entries()) {
    const prefix = /^--([^=]+)/.exec(argument)?.[1];
    const name = prefix && optionNamed(prefix);
    if (!name || name === prefix) continue;
    const isOption = tokenise(expanded).tokens.some(
      ({ kind, index }) => kind === 'option' && index === at,
    );
    if (isOption) expanded[at] = argument.replace(prefix, name);
  }
  return expanded;
}

/** Throws an error for options and operands that do not go together. */
function checkCombination(args: Arguments): void {
  const { operands } = args;
  if (args.compare) {
    const other = OPTION_NAMES.find((name) => name in args && !COMPARE_OPTIONS.includes(name));
    if (other) throw usageError(`--compare and --${other} exclude each other`);
    if (operands.length < 2) throw usageError('--compare needs two files or more');
    return;
  }
  if (operands.length > 1) throw usageError(`extra operand '${operands[1]}'`);
  for (const name of ['json', 'size', 'save'] as const) {
    if (name in args && !args.bench) throw usageError(`--${name} works only with --bench`);
  }
  if (args.markdown && !args.bench)
    throw usageError('--markdown works only with --bench or --compare');
  if (args.size && operands.length > 0) throw usageError('--size and a file exclude each other');
  if (args.save === '-') throw usageError('--save needs a file. To print the JSON, use --json');
  if (args.save && args.output && resolve(args.save) === resolve(args.output))
    throw usageError('--save and --output name the same file');
  for (const [first, second] of CONFLICTS) {
    if (first in args && second in args)
      throw usageError(`--${first} and --${second} exclude each other`);
  }
}

/**
 * Parses the arguments that follow the program's name, and throws an error for bad usage. `--help`
 * and `--version` end the parsing, and are returned without any other option.
 */
export function readArguments(args: string[]): Arguments {
  const { tokens, positionals } = tokenise(expandAbbreviations(args));
  const found: Arguments = { operands: positionals };
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = (token.rawName === '-D' ? 'decode' : token.name) as OptionName;
    if (!OPTION_NAMES.includes(name)) throw usageError(`unrecognized option '${token.rawName}'`);
    const needsValue = OPTIONS[name].type === 'string';
    if (needsValue !== (token.value !== undefined)) {
      const problem = needsValue ? 'requires an argument' : 'takes no argument';
      throw usageError(`option '${token.rawName}' ${problem}`);
    }
    if (name === 'help' || name === 'version') return { [name]: true, operands: [] };
    if (name === 'size') (found.size ??= []).push(token.value as string);
    else Object.assign(found, { [name]: token.value ?? true });
  }
  checkCombination(found);
  return found;
}
