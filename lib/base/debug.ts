// Where the log of NODE_DEBUG=sextet is written. It is apart from log.ts, which describes JSON bodies,
// so that a program that only encodes does not load that file.
import { debuglog } from 'node:util';
import { readVariable } from './environment.js';

/** Why a slower way was chosen. A test holds each one equal to its row in docs/troubleshooting.md. */
export type Reason = `because ${string}`;

// The variable is read first, because workerd enables every debuglog, and Bun's does not say whether it is on.
const sections = readVariable('NODE_DEBUG');
const debug = sections ? debuglog('sextet') : undefined;

/** Whether the user has asked for the log. */
export const IS_LOGGING = debug?.enabled ?? /sextet/i.test(sections ?? '');

/** Writes one line of the log, if it is on. */
export function log(line: string): void {
  if (IS_LOGGING) debug?.('%s', line);
}
