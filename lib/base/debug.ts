// Writes the debug log that NODE_DEBUG=sextet turns on. The lines about JSON bodies are composed in
// log.ts. That is a separate file so that a program that only encodes does not load it.
import { debuglog } from 'node:util';
import { readVariable } from './environment.js';

/**
 * The log's explanation of why a slower path was chosen. A test checks that the reasons in the code
 * are exactly those listed in docs/troubleshooting.md.
 */
export type Reason = `because ${string}`;

// NODE_DEBUG is read directly because `debuglog` alone cannot be trusted: workerd enables every
// debuglog, and Bun's has no `enabled` property to say whether it is on.
const sections = readVariable('NODE_DEBUG');
const debug = sections ? debuglog('sextet') : undefined;

/** Whether the user has asked for the log. */
export const IS_LOGGING = debug?.enabled ?? /sextet/i.test(sections ?? '');

/** Writes one line of the log, if it is on. */
export function log(line: string): void {
  if (IS_LOGGING) debug?.('%s', line);
}
