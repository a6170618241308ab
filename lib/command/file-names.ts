// Node reads its arguments as UTF-8, and puts U+FFFD for bytes that are not. As a file name, the
// result would name another file.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { readArguments, type Arguments } from './arguments.js';

/** One character for each byte, or undefined where the system does not keep them. */
function originalArguments(): string[] | undefined {
  // npx is a Node program too, and has lost the bytes before it starts us.
  if (/sextet|cli\.cjs/.test(process.env.npm_lifecycle_script ?? '')) return undefined;
  const args = process.argv.slice(2);
  try {
    const original = readFileSync('/proc/self/cmdline', 'latin1')
      .split('\0')
      .slice(-args.length - 1, -1);
    // Setting a process's title overwrites them.
    const isIntact = args.every(
      (arg, at) => Buffer.from(original[at], 'latin1').toString() === arg,
    );
    return isIntact ? original : undefined;
  } catch {
    return undefined;
  }
}

/** The bytes of a file's name, or undefined for a standard stream. */
export function pathOf(args: Arguments, which: 'file' | 'output'): Buffer | undefined {
  const name = args[which];
  if (name === undefined || name === '-') return undefined;
  if (!name.includes('\ufffd')) return Buffer.from(name);
  const original = originalArguments();
  if (original !== undefined)
    return Buffer.from(readArguments(original)[which] as string, 'latin1');
  throw new Error(
    `${name}: The name is not UTF-8, and its bytes were lost on the way here. Use < or > instead`,
  );
}
