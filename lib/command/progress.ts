// Shows the progress of the `sextet` command as one line on standard error, if that is a terminal.
// Encoding and decoding use `withProgress`, and --bench calls `showStatus` itself.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { CommandInput } from './input.js';
import type { CommandOutput } from './output.js';

/** The delay before progress first appears, so that a short run shows none. */
const QUIET_MILLISECONDS = 500;
/** The least time between two updates of the line. */
const UPDATE_MILLISECONDS = 100;
/** Moves the terminal's cursor to the start of the line, and erases the line. */
const CLEAR_LINE = '\r\x1b[K';

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/**
 * Replaces the status line with `text`, or erases the line if there is no `text`. Does nothing
 * unless standard error is a terminal.
 */
export function showStatus(text?: string): void {
  if (isatty(2)) writeSync(2, text === undefined ? CLEAR_LINE : `${CLEAR_LINE}sextet: ${text}`);
}

/**
 * Wraps `input` so that reading from it shows how much has been read. Call `clear` at the end to
 * erase the status line.
 */
export function withProgress(
  input: CommandInput,
  output: CommandOutput,
): { input: CommandInput; clear: () => void } {
  // Progress needs a terminal on standard error. If the input or the output is a terminal too, the
  // status line would get mixed up with what the user types or with the result.
  if (!isatty(2) || isatty(input.fd) || isatty(output.fd)) return { input, clear: () => undefined };

  let total = 0;
  let shown = false;
  let due = Date.now() + QUIET_MILLISECONDS;
  async function read(buffer: Uint8Array, offset: number): Promise<number> {
    const count = await input.read(buffer, offset);
    total += count;
    if (Date.now() >= due) {
      const share = input.size
        ? ` of ${megabytes(input.size)} (${Math.floor((total / input.size) * 100)}%)`
        : '';
      showStatus(`${megabytes(total)}${share}`);
      shown = true;
      due = Date.now() + UPDATE_MILLISECONDS;
    }
    return count;
  }
  function clear(): void {
    if (shown) showStatus();
  }
  return { input: { ...input, read }, clear };
}
