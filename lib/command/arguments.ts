// Parses and checks the command line of `sextet`, for cli.ts. The syntax is that of GNU getopt,
// because the command stands in for GNU `base64`.
import { parseArgs } from 'node:util';
import { usageError } from './failure.js';

/** The text that `--help` prints. */
export const HELP = `Usage: sextet [OPTION]... [FILE]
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
  rebuild: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type OptionName = keyof typeof OPTIONS;

/**
 * The parsed command line. A flag that was given is `true`, and an option with a value holds that
 * value as it was typed. `size` has each `--size` in order, and `file` is the FILE operand.
 */
export type Arguments = {
  [N in Exclude<OptionName, 'size'>]?: (typeof OPTIONS)[N]['type'] extends 'string' ? string : true;
} & { size?: string[]; file?: string };

const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

/** Pairs of options that cannot be given together. */
const CONFLICTS: readonly (readonly [OptionName, OptionName])[] = [
  ['strict', 'ignore-garbage'],
  ['url', 'mime'],
  ['url', 'alphabet'],
];

/**
 * Replaces each abbreviated long option with its full name, which `parseArgs` does not do. As in
 * getopt, any prefix that matches only one option will do. `--s` matches `--size` too, but scripts
 * write it for `--strict`, so it means that. Arguments after `--` are left alone.
 */
function expandAbbreviations(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((argument, index) => {
    const prefix = index < end ? /^--([^=]+)/.exec(argument)?.[1] : undefined;
    if (prefix === 's') return argument.replace('--s', '--strict');
    const matches = OPTION_NAMES.filter((name) => prefix !== undefined && name.startsWith(prefix));
    return matches.length === 1 ? argument.replace(/^--[^=]+/, `--${matches[0]}`) : argument;
  });
}

/**
 * Parses the arguments that follow the program's name, and throws an error for bad usage. `--help`
 * and `--version` end the parsing, and are returned without any other option.
 */
export function readArguments(args: string[]): Arguments {
  // The strict mode of `parseArgs` would refuse a value that starts with "-", as the 64 characters
  // of the "ordered" alphabet do. So that mode is off, and the loop below checks the options.
  const { tokens, positionals } = parseArgs({
    args: expandAbbreviations(args),
    options: OPTIONS,
    strict: false,
    tokens: true,
  });
  const found: Arguments = { file: positionals[0] };
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = (token.rawName === '-D' ? 'decode' : token.name) as OptionName;
    if (!OPTION_NAMES.includes(name)) throw usageError(`unrecognized option '${token.rawName}'`);
    const needsValue = OPTIONS[name].type === 'string';
    if (needsValue !== (token.value !== undefined)) {
      const problem = needsValue ? 'requires an argument' : 'takes no argument';
      throw usageError(`option '${token.rawName}' ${problem}`);
    }
    if (name === 'help' || name === 'version') return { [name]: true };
    if (name === 'size') (found.size ??= []).push(token.value as string);
    else Object.assign(found, { [name]: token.value ?? true });
  }
  if (positionals.length > 1) throw usageError(`extra operand '${positionals[1]}'`);
  for (const name of ['json', 'size'] as const) {
    if (found[name] && !found.bench) throw usageError(`--${name} works only with --bench`);
  }
  if (found.size && found.file !== undefined)
    throw usageError('--size and a file exclude each other');
  for (const [first, second] of CONFLICTS) {
    if (first in found && second in found)
      throw usageError(`--${first} and --${second} exclude each other`);
  }
  return found;
}
