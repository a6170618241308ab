import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mime, standard, url } from 'sextet';
import { expect, test } from 'vitest';
import { blocksIn } from './support/package/examples.js';
import { linkPackages } from './support/package/packing.js';
import { seededBytes } from './support/samples/data.js';
import { texts } from './support/samples/java-texts.json';
import { ROOT, runProgram, scratchFolder } from './support/processes/run.js';

const page = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');
const recipes = page
  .split(/^## /m)
  .map((section) => ({
    title: section.split('\n')[0],
    source: blocksIn(section)[0],
  }))
  .filter(({ source }) => source);

const folder = scratchFolder({ shared: true });
writeFileSync(join(folder, 'blob.bin'), seededBytes(3_000_001));
linkPackages(folder, ['sextet', 'eventsource-parser', 'postal-mime']);

test('every code block is a recipe that checks itself', () => {
  expect(recipes).toHaveLength(page.match(/```js/g).length);
  for (const { source } of recipes) expect(source).toMatch(/^assert\./m);
});

test.each(recipes)('$title', ({ source }) => {
  const result = runProgram(process.execPath, ['--input-type=module'], source, { cwd: folder });
  expect(result).toMatchObject({ status: 0, stderr: '' });
});

// Android cannot run here, so its texts are Java's, laid out as Android's flags say.
const wrapped = texts['getMimeEncoder()'];
const withLf = wrapped.replaceAll('\r', '');
const expected = {
  ...texts,
  DEFAULT: `${withLf}\n`,
  NO_WRAP: texts['getEncoder()'],
  NO_PADDING: `${withLf.replaceAll('=', '')}\n`,
  CRLF: `${wrapped}\r\n`,
  URL_SAFE: `${withLf.replaceAll('+', '-').replaceAll('/', '_')}\n`,
  'URL_SAFE, NO_WRAP and NO_PADDING': texts['getUrlEncoder().withoutPadding()'],
};

test.each(Object.entries(expected))('the table row for %s', (name, text) => {
  const rows = page
    .replaceAll('`', '')
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  const [, , schemeSource, ending] = rows.find((cells) => cells[1] === name);
  const evaluate = (source) =>
    new Function('standard', 'url', 'mime', `return ${source}`)(standard, url, mime);
  const bytes = Buffer.from(Array.from({ length: 70 }, (_, i) => 255 - 3 * i));
  expect(evaluate(schemeSource).encode(bytes) + evaluate(ending || "''")).toBe(text);
  expect(evaluate(schemeSource).decode(text)).toEqual(bytes);
});
