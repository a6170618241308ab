// Recovers the exact bytes of the file names on the command line, so that the `sextet` command can
// open a file whose name is not UTF-8. Node decodes its arguments as UTF-8 and replaces invalid
// bytes with U+FFFD, so the string in `process.argv` would name a different file.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { readArguments, type Arguments } from './arguments.js';

/**
 * Reads the arguments again from Linux's /proc, as Latin-1 strings with one character for each
 * byte. Returns undefined if the original bytes are not available.
 */
function originalArguments(): string[] | undefined {
  // This variable shows that npx or an npm script started the command. npm is a Node program too,
  // so it has already replaced the invalid bytes.
  if (/sextet|cli\.cjs/.test(process.env.npm_lifecycle_script ?? '')) return undefined;
  const args = process.argv.slice(2);
  try {
    const original = readFileSync('/proc/self/cmdline', 'latin1')
      .split('\0')
      .slice(-args.length - 1, -1);
    // Setting `process.title` overwrites the arguments in /proc, so check that they still match.
    const isIntact = args.every(
      (arg, at) => Buffer.from(original[at], 'latin1').toString() === arg,
    );
    return isIntact ? original : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Returns a file's name as bytes: the operand at an index, or the value of an option. Returns undefined if the name is absent or
 * "-", which means standard input or output. Throws if the name is not UTF-8 and its bytes cannot
 * be recovered.
 */
export function pathOf(args: Arguments, which: number | 'output' | 'save'): Buffer | undefined {
  const nameIn = (parsed: Arguments): string | undefined =>
    typeof which === 'number' ? parsed.operands[which] : parsed[which];
  const name = nameIn(args);
  if (name === undefined || name === '-') return undefined;
  if (!name.includes('\ufffd')) return Buffer.from(name);
  const original = originalArguments();
  if (original !== undefined)
    return Buffer.from(nameIn(readArguments(original)) as string, 'latin1');
  throw new Error(
    `${name}: The name is not UTF-8, and its bytes were lost on the way here. Use < or > instead`,
  );
}
