// Each server that the docs call fast, with a large body.
import { createRequire } from 'node:module';
import { createAdaptorServer } from '@hono/node-server';
import sextet from 'sextet/fastify';
import { expressScans, FASTIFIES, fastifyScans, post } from '../support/servers/scans.js';

const require = createRequire(import.meta.url);

const overFetch = (fetch) => createAdaptorServer({ fetch });

const SERVERS = {
  Express: ({ app }) => app,
  Fastify: async ({ app }) => (await app.ready(), app.routing),
  Hono: ({ app }) => overFetch(app.fetch),
  Koa: ({ app }) => app.callback(),
  'Next.js': ({ POST }) => overFetch(POST),
  'node:http': ({ app }) => app,
  TypeBox: (recipe) => SERVERS.Fastify(recipe),
  'A validator in Express': ({ app }) => app,
  NestJS: async ({ app }) => (await app.init(), app.getHttpAdapter().getInstance()),
};

/** `recipes` has each recipe's URL by its heading, and `expresses` the files of Express and its adapter. */
export function casesOf({ recipes, expresses }) {
  const runs = [
    ...Object.entries(recipes).map(([title, url]) => [
      title,
      async () => post(await SERVERS[title](await import(url)), { path: '/scans' }),
    ]),
    ...Object.entries(expresses).map(([name, files]) => [
      name,
      () => post(expressScans(...files.map((file) => require(file)))),
    ]),
    ...FASTIFIES.map((name) => [name, async () => post(await fastifyScans(require(name), sextet))]),
  ];
  return Object.fromEntries(runs.map(([name, run]) => [name, { run }]));
}
