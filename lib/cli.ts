#!/usr/bin/env node
import { writeSync } from 'node:fs';
import { describe, isClosedPipe } from './command/failure.js';

// What a shell reports for a process that SIGPIPE ended, as it ends GNU base64.
const CLOSED_PIPE_STATUS = 141;

async function main(): Promise<void> {
  // Loaded here, so that a bad SEXTET_CODEC is reported like any other failure.
  const { runCommand } = await import('./command/command.js');
  await runCommand(process.argv.slice(2));
}

main().catch((error: unknown) => {
  process.exitCode = isClosedPipe(error) ? CLOSED_PIPE_STATUS : 1;
  if (!isClosedPipe(error)) writeSync(2, `sextet: ${describe(error)}\n`);
});
