// A recogniser that stops matching, on a new Node, Express or Fastify, still gives right answers. It fails here.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { standard } from 'sextet';
import { beforeAll, expect, test } from 'vitest';
import { installedWith } from '../support/servers/applications.js';
import { FRAMEWORK_RECIPES, INTEGRATION_RECIPES, recipeFolder } from '../support/package/manual.js';
import { casesAt, printedBy } from '../support/processes/printed.js';
import { FASTIFIES } from '../support/servers/scans.js';

const AS_BYTES = `400 KB: as bytes, on ${standard.codec}`;
const REUSED = `${AS_BYTES}, in reused memory`;
const KEPT = `${AS_BYTES}, in new memory, because the caller keeps the result`;
const onRoute = (route) => [`in POST ${route}, ${AS_BYTES}`, `out POST ${route}, ${REUSED}`];

const RECIPES = {
  Express: onRoute('/scans'),
  Fastify: onRoute('/scans'),
  Hono: [`in readJson, ${AS_BYTES}`, `out encodeJson, ${KEPT}`],
  Koa: [`in readJson, ${AS_BYTES}`, `out encodeJson, ${KEPT}`],
  'Next.js': [`in readJson, ${AS_BYTES}`, `out jsonResponse, ${KEPT}`],
  'node:http': [`in readJson, ${AS_BYTES}`, `out writeJson, ${REUSED}`],
  TypeBox: onRoute('/scans'),
  'A validator in Express': onRoute('/scans'),
  NestJS: [`in json, ${AS_BYTES}`, `out POST /scans, ${REUSED}`],
};
const EXPRESSES = ['express-oldest', 'express4'];

const folder = recipeFolder();
const installs = EXPRESSES.map((name) => [name, installedWith(name)]);
let printed;

function compiled(title) {
  const source = { ...FRAMEWORK_RECIPES, ...INTEGRATION_RECIPES }[title];
  const quiet = source.replace('create(AppModule)', 'create(AppModule, { logger: false })');
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const path = join(folder, `${title.replace(/\W/g, '')}.mjs`);
  writeFileSync(path, transformSync(quiet, { loader: 'ts', tsconfigRaw }).code);
  return pathToFileURL(path);
}

beforeAll(() => {
  const filesIn = ({ resolve }) => [resolve('express'), resolve('sextet/express')];
  const servers = {
    recipes: Object.fromEntries(Object.keys(RECIPES).map((title) => [title, compiled(title)])),
    expresses: Object.fromEntries(installs.map(([name, require]) => [name, filesIn(require)])),
  };
  const url = new URL('documented-servers.js', import.meta.url);
  printed = printedBy(casesAt(url, `casesOf(${JSON.stringify(servers)})`));
}, 120_000);

test('every server of the manual is here', () => {
  expect(Object.keys(RECIPES)).toEqual(expect.arrayContaining(Object.keys(FRAMEWORK_RECIPES)));
});

test.each([
  ...Object.entries(RECIPES),
  ...[...EXPRESSES, ...FASTIFIES].map((name) => [name, onRoute('/scans/:id')]),
])('%s takes and gives a large body as bytes', (name, lines) => {
  expect([printed.results[name].status, printed.lines[name]]).toEqual([200, lines]);
});
