import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Fastify from 'fastify';
import sextet from 'sextet/fastify';
import { beforeAll, expect, test } from 'vitest';
import { casesAt, printedBy } from '../support/processes/printed.js';
import { ROOT } from '../support/processes/run.js';
import { CASES } from './warnings.js';

let lines;
beforeAll(() => {
  ({ lines } = printedBy(casesAt(new URL('warnings.js', import.meta.url)), { isLogging: false }));
}, 120_000);

test.each(Object.entries(CASES))('%s', (name, { warning }) => {
  const printed = lines[name].filter(
    (line) => !/--trace-warnings|^To build it|^If that is/.test(line),
  );
  expect(printed).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('the manual lists the codes', () => {
  const codesIn = (text) => new Set(text.match(/(?<=[[`])SEXTET_\w+(?=[\]`])/g));
  const manual = readFileSync(join(ROOT, 'docs/troubleshooting.md'), 'utf8');
  expect(codesIn(manual)).toEqual(codesIn(Object.values(lines).flat().join()));
});

test('where no route came before the plugin, requests pay for no hook', async () => {
  const app = Fastify();
  await app.register(sextet);
  await app.get('/', async () => '').ready();
  expect(app.printRoutes({ includeHooks: true })).not.toContain('onRequest');
});
