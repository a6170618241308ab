#!/usr/bin/env node
// The entry point of the `sextet` command, a replacement for GNU `base64`. This file reads the
// arguments, hands them to command/command.ts, and turns any failure into a message on standard
// error and an exit status.
import { readArguments } from './command/arguments.js';
import { textOfError, isClosedPipe, printDiagnostic } from './command/failure.js';

/**
 * The exit status when the reader of the output pipe has gone. SIGPIPE kills GNU base64 in that
 * case, which a shell reports as 141.
 */
const CLOSED_PIPE_STATUS = 141;

async function main(): Promise<void> {
  const args = readArguments(process.argv.slice(2));
  // The rebuild runs before anything loads the native addon, because Windows locks the file of an
  // addon that is loaded.
  if (args.rebuild) return (await import('./command/rebuild.js')).rebuild();
  // --bench compares the codecs with a memory copy, which runs on one core, so the codecs get one
  // thread too. SEXTET_THREADS is read while command.js loads. The variable is then emptied again,
  // so that the child processes that measure whole calls use the default number of threads.
  const isOnOneCore = args.bench && !process.env.SEXTET_THREADS;
  if (isOnOneCore) process.env.SEXTET_THREADS = '1';
  // Loading command.js throws if SEXTET_CODEC is invalid. The import is dynamic so that this error
  // is reported like any other failure.
  const { runCommand } = await import('./command/command.js');
  if (isOnOneCore) process.env.SEXTET_THREADS = '';
  await runCommand(args);
}

main().catch((error: unknown) => {
  process.exitCode = isClosedPipe(error) ? CLOSED_PIPE_STATUS : 1;
  if (!isClosedPipe(error)) printDiagnostic(textOfError(error));
});
