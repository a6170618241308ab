#!/usr/bin/env node
import { readArguments } from './command/arguments.js';
import { describe, isClosedPipe, report } from './command/failure.js';

// What a shell reports for a process that SIGPIPE ended, as it ends GNU base64.
const CLOSED_PIPE_STATUS = 141;

async function main(): Promise<void> {
  const args = readArguments(process.argv.slice(2));
  // Before the addon is loaded, which would lock its file on Windows.
  if (args.rebuild) return (await import('./command/rebuild.js')).rebuild();
  // Codecs are compared on one core, as a memory copy runs. The variable is read as the command loads,
  // and then emptied again for the processes that measure whole calls.
  const isOnOneCore = args.bench && !process.env.SEXTET_THREADS;
  if (isOnOneCore) process.env.SEXTET_THREADS = '1';
  // Loaded here, so that a bad SEXTET_CODEC is reported like any other failure.
  const { runCommand } = await import('./command/command.js');
  if (isOnOneCore) process.env.SEXTET_THREADS = '';
  await runCommand(args);
}

main().catch((error: unknown) => {
  process.exitCode = isClosedPipe(error) ? CLOSED_PIPE_STATUS : 1;
  if (!isClosedPipe(error)) report(describe(error));
});
