// The adapters as they are installed: optional peers, both ways of loading, and their types.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { CLIENT_RECIPES, INTEGRATION_RECIPES } from '../support/package/manual.js';
import { install, linkPackages, packer } from '../support/package/packing.js';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

const tarball = packer({ isBuilt: true });

const USE = `
  const app = express();
  app.post('/', json({ bytes: ['a', { path: 'b', when: (parent, start) => parent.c === start }], limit: '5mb', strict: false }),
    (request, response) => sendJson(response, request.body, { signal: AbortSignal.timeout(1) }));
  app.use(json(), fastReplies());
  void Fastify().register(fastifyReplies);
  // @ts-expect-error
  json({ limit: true });
  void Fastify().register(sextet);
  void Fastify().register(sextet, { prefix: '/a', routes: (route) => route.url.startsWith('/v2/') });
  // @ts-expect-error
  sextet.nonsense;
  void readJson(new Request('')).then(() => readJson(jsonResponse(1, { status: 201, scheme: url })));`;
const NAMED = `import { fastReplies, json, sendJson } from 'sextet/express';
  import { fastReplies as fastifyReplies } from 'sextet/fastify';
  import { jsonResponse, readJson } from 'sextet/json';
  import { url } from 'sextet';
  import express from 'express';
  import Fastify from 'fastify';`;

beforeEach((context) => needsLinuxWith(context, 'git'));

test.each(['express4', 'express'])('with %s and Fastify', (express) => {
  const cwd = install([tarball()]);
  const modules = join(cwd, 'node_modules');
  expect(['express', 'fastify'].filter((name) => existsSync(join(modules, name)))).toEqual([]);
  const others = [
    'fastify',
    '@types/node',
    'openai',
    '@anthropic-ai/sdk',
    'axios',
    'ws',
    '@types/ws',
    'typebox',
    '@fastify/type-provider-typebox',
  ];
  linkPackages(cwd, [['express', express], ['@types/express', `@types/${express}`], ...others]);

  const loading = `const { json } = require('sextet/express'), plugin = require('sextet/fastify');
    Promise.all([import('sextet/express'), import('sextet/fastify'), require('fastify')().register(plugin)])
      .then(([a, b]) => console.log(a.json === json, b.default === plugin && b.fastReplies === plugin.fastReplies, typeof json()))`;
  const args = ['--no-experimental-require-module', '-e', loading];
  expect(run(process.execPath, args, { cwd })).toBe('true true function\n');

  const files = {
    'a.mts': `${NAMED} import sextet from 'sextet/fastify'; ${USE}`,
    'b.cts': `${NAMED} import sextet from 'sextet/fastify'; ${USE}`,
    'c.cts': `${NAMED} import sextet = require('sextet/fastify'); ${USE}`,
    'typebox.mts': INTEGRATION_RECIPES.TypeBox,
    'shrink.d.ts': 'export function shrink(bytes: Buffer): Buffer;',
    'openai.mts': CLIENT_RECIPES.OpenAI,
    'image.mts': CLIENT_RECIPES['OpenAI, an image to a file'],
    'embeddings.mts': CLIENT_RECIPES['OpenAI, embeddings'],
    'axios.mts': CLIENT_RECIPES.axios,
    'ws.mts': CLIENT_RECIPES.WebSocket,
    'anthropic.mts': CLIENT_RECIPES.Anthropic,
  };
  for (const [name, source] of Object.entries(files)) writeFileSync(join(cwd, name), source);
  const flags = ['--strict', '--noEmit', '--skipLibCheck', '--module', 'node16', '--types', 'node'];
  expect(run(join(ROOT, 'node_modules/.bin/tsc'), [...flags, ...Object.keys(files)], { cwd })).toBe(
    '',
  );
});

test('it installs beside frameworks that it does not support, and each adapter says so', () => {
  const cwd = install(['express@4.15.5', 'fastify@4.29.1', tarball()]);
  const source = `console.log(require('sextet').encode('ABC'));
    try { require('sextet/express'); } catch ({ message }) { console.log(message); }
    require('fastify')().register(require('sextet/fastify')).ready(({ message }) => console.log(message));`;
  expect(run(process.execPath, ['-e', source], { cwd }).split('\n')).toEqual([
    'QUJD',
    expect.stringMatching(/needs Express 4\.16.* 4\.15\.5/),
    expect.stringMatching(/sextet.*'5\.x'.*'4\.29\.1'/),
    '',
  ]);
});
