// What cases print, as run-cases.js runs them.
import { runProgram } from './run.js';

/** Returns each case's `lines`, less the log's prefix, and its `results`. */
export function printedBy(args, { isLogging = true } = {}) {
  const env = { ...process.env, NODE_DEBUG: isLogging ? 'sextet' : '' };
  const { status, stdout, stderr } = runProgram(
    process.execPath,
    ['--no-deprecation', ...args],
    '',
    { env },
  );
  if (status !== 0) throw new Error(stderr);
  const sections = stderr
    .split(/^CASE /m)
    .slice(1)
    .map((section) =>
      section
        .replace(/^SEXTET \d+: /gm, '')
        // These follow the state of the heap, and not the case.
        .replace(/^long strings .*\r?\n/gm, '')
        .trimEnd()
        .split(/\r?\n/),
    );
  const lines = Object.fromEntries(sections.map(([name, ...rest]) => [name, rest]));
  return { lines, results: JSON.parse(stdout) };
}

/** Arguments that run `cases`, an expression over the exports of the module at `url`. */
export function casesAt(url, cases = 'CASES') {
  const source = `import { runCases } from '${new URL('run-cases.js', import.meta.url)}';
    import * as all from '${url}';
    await runCases(await all.${cases});`;
  return ['--input-type=module', '-e', source];
}
