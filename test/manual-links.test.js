// Every link between the pages that the package ships leads to a file, and to a heading in it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/processes/run.js';

const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const SHIPPED = [...files, 'README.md', 'LICENSE'];
const MANUAL = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');
const linksIn = (path) => Array.from(proseOf(path).matchAll(/\]\(([^)]+)\)/g), ([, link]) => link);

/** The anchors that GitHub gives the headings of a page. */
const anchorsIn = (path) =>
  Array.from(proseOf(path).matchAll(/^#+ (.+)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function isBroken(link, page) {
  const [file, anchor] = link.split('#');
  const target = file === '' ? page : join(dirname(page), file);
  if (!existsSync(target) || !SHIPPED.includes(relative(ROOT, target).split(sep)[0])) return true;
  return anchor !== undefined && !anchorsIn(target).includes(anchor);
}

test.each(['README.md', 'CONTRIBUTING.md', ...MANUAL])('the links in %s work', (name) => {
  const page = join(ROOT, name);
  const local = linksIn(page).filter((link) => !link.startsWith('https://'));
  expect(local.filter((link) => isBroken(link, page))).toEqual([]);
});

test('the README leads to every page of the manual', () => {
  expect(linksIn(join(ROOT, 'README.md'))).toEqual(expect.arrayContaining(MANUAL));
});
