// The examples in the README and the manual, run as they are written, on the installed package.
// The pages of recipes have their own tests: test/recipes.test.js and test/frameworks/.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import {
  blocksIn,
  exampleFolder,
  expectCommands,
  expectExample,
} from '../support/package/examples.js';
import { installer } from '../support/package/packing.js';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

const PAGES = [
  'README.md',
  'docs/fast-replies.md',
  'docs/from-buffer.md',
  'docs/json.md',
  'docs/large-files.md',
  'docs/limits.md',
  'docs/reference.md',
  'docs/register.md',
];

const project = installer(['express', 'fastify', '@exodus/bytes']);
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

beforeEach((context) => needsLinuxWith(context, 'git'));

test.each(PAGES)('each program in %s does what the page says', async (page) => {
  const sources = blocksIn(textOf(page));
  expect(sources).not.toEqual([]);
  for (const source of sources) await expectExample(source, project());
});

test.each(['README.md', 'docs/command.md', 'docs/large-files.md'])(
  'the commands in %s encode and decode their files',
  (page) => {
    // bench-command.test.js runs `--bench`, which takes 40 seconds.
    const scripts = blocksIn(textOf(page), 'sh').filter((script) => /^npx sextet -d/m.test(script));
    expect(scripts).not.toEqual([]);
    for (const script of scripts) expectCommands(script, project());
  },
);

test("the README's flag sends an unchanged program's Base64 to sextet", () => {
  const [script] = blocksIn(textOf('README.md'), 'sh').filter((code) => code.includes('--import'));
  const cwd = exampleFolder(project(), () => false);
  writeFileSync(join(cwd, 'app.js'), 'console.log(`${Buffer.prototype.toString}`)');
  const unpatched = run('node', ['app.js'], { cwd });
  expect(run('sh', ['-e', '-c', script], { cwd })).not.toBe(unpatched);
});
