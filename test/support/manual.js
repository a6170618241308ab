import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './processes.js';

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
