import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { CACHE } from '../../../scripts/project.ts';
import { ROOT } from '../processes/run.js';

/** What the recipes of docs/frameworks.md import as `./shrink.js`. */
export const SHRINK = 'export const shrink = (bytes) => bytes.subarray(1);';

/** The code of each recipe on a page, by its heading. */
const recipesIn = (page) =>
  Object.fromEntries(
    readFileSync(join(ROOT, 'docs', page), 'utf8')
      .split(/^## /m)
      .slice(1)
      .map((section) => [section.split('\n')[0], /```[jt]s\n(.*?)```/s.exec(section)[1]]),
  );

export const FRAMEWORK_RECIPES = recipesIn('frameworks.md');
export const INTEGRATION_RECIPES = recipesIn('integrations.md');
export const CLIENT_RECIPES = recipesIn('clients.md');
const GATEWAY_RECIPES = recipesIn('gateways.md');

/** A folder inside the project, where its packages resolve, until the test file ends. */
export function recipeFolder() {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, 'recipes-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'shrink.js'), SHRINK);
  return folder;
}

/** Returns a function that imports a recipe by its heading. */
export function recipeLoader() {
  const recipes = {
    ...FRAMEWORK_RECIPES,
    ...INTEGRATION_RECIPES,
    ...CLIENT_RECIPES,
    ...GATEWAY_RECIPES,
  };
  const folder = recipeFolder();
  writeFileSync(
    join(folder, 'tsconfig.json'),
    '{ "compilerOptions": { "experimentalDecorators": true } }',
  );
  return (title, source = recipes[title]) => {
    const path = join(folder, `${title.replace(/\W/g, '')}.ts`);
    writeFileSync(path, source);
    return import(path);
  };
}

/** The rows of the first table under a heading of a page, without the table's own headings or any backticks. */
export function tableUnder(page, heading) {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8').split(`## ${heading}\n`)[1];
  const [, rows] = /^\| -.*?\n(.*?)\n\n/ms.exec(text);
  return rows.split('\n').map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('`', '')),
  );
}
