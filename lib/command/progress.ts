import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Input } from './input.js';
import type { Output } from './output.js';

const QUIET_MILLISECONDS = 500;
const UPDATE_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** One line on standard error that each text replaces, if that is a terminal. No text clears it. */
export function showStatus(text?: string): void {
  if (isatty(2)) writeSync(2, text === undefined ? CLEAR_LINE : `${CLEAR_LINE}sextet: ${text}`);
}

/** Returns an input that reports on standard error as it is read, if someone is there to watch. */
export function withProgress(input: Input, output: Output): { input: Input; clear: () => void } {
  // The report would mix with typed input, or with output on the same screen.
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
