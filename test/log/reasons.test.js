// What the log says, that it changes nothing, and that the manual lists all that it can say.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { standard } from 'sextet';
import { beforeAll, expect, test } from 'vitest';
import { casesAt, printedBy } from '../support/processes/printed.js';
import { ROOT, runProgram } from '../support/processes/run.js';
import { PROCESSES } from './processes.js';
import { CASES } from './reasons.js';

const PROGRAM = casesAt(new URL('reasons.js', import.meta.url));
const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');
const foundIn = (text, pattern) =>
  new Set([...text.matchAll(pattern)].map(({ groups }) => groups.it));

let on;
beforeAll(() => void (on = printedBy(PROGRAM)), 120_000);

test.each(Object.entries(CASES))('%s', (name, { lines }) => {
  const expected = lines.map((line) => line.replace('as bytes', `$&, on ${standard.codec}`));
  expect(on.lines[name]).toEqual(expected);
});

test.each(Object.entries(PROCESSES))('%s', (_, { source, flags = [], env, lines }) => {
  const { status, stderr } = runProgram(
    process.execPath,
    [...flags, '--input-type=module'],
    source,
    {
      cwd: ROOT,
      env: { ...process.env, ...env, NODE_DEBUG: 'sextet' },
    },
  );
  expect(
    stderr
      .replace(/^SEXTET \d+: /gm, '')
      .trimEnd()
      .split(/\r?\n/),
  ).toEqual(lines);
  expect(status).toBe(0);
});

test('off, nothing is printed, and every answer and every look at a value is the same', () => {
  const off = printedBy(PROGRAM, { isLogging: false });
  expect(Object.values(off.lines).flat()).toEqual([]);
  expect(off.results).toEqual(on.results);
});

test('the reasons in the code are those in the manual, and each has a case', () => {
  const files = readdirSync(join(ROOT, 'lib'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  );
  const code = files.map((name) => read('lib', name)).join('\n');
  const inCode = foundIn(code, /(['"])because (?<it>.*?)\1/g);
  expect(foundIn(read('docs/troubleshooting.md'), /^\| _(?<it>.*?)_ /gm)).toEqual(inCode);
  const printed = [
    ...Object.values(on.lines),
    ...Object.values(PROCESSES).map(({ lines }) => lines),
  ];
  const given = foundIn(printed.flat().join('\n'), /because (?<it>[^;\n]*)/g);
  expect([...inCode].filter((reason) => !given.has(reason))).toEqual(['the runtime is not Node']);
});
