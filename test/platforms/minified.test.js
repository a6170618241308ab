// The adapters know Express and Fastify by their source, which a minifier rewrites.
import { mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import webpack from 'webpack';
import { printedBy } from '../support/processes/printed.js';
import { ROOT, scratchFolder } from '../support/processes/run.js';

const entry = join(ROOT, 'test/support/programs/bundled-servers.js');

function byEsbuild(outfile) {
  const options = { bundle: true, minify: true, platform: 'node', logLevel: 'error' };
  buildSync({ entryPoints: [entry], outfile, ...options });
}

/** The packages whose functions are recognised. The rest would triple webpack's time. */
const BUNDLED =
  /^(?:[./]|sextet|express|fastify$|ajv-formats$|@fastify\/(?:ajv|fast-json-stringify)-compiler$)/;

async function byWebpack(outfile) {
  const externals = async ({ context, request }) =>
    BUNDLED.test(request)
      ? undefined
      : `commonjs ${createRequire(join(context, 'a.js')).resolve(request)}`;
  const output = { path: join(outfile, '..'), filename: 'main.cjs' };
  const stats = await promisify(webpack)({
    entry,
    target: 'node',
    mode: 'production',
    externals,
    output,
  });
  expect(stats.toJson('errors-only').errors).toEqual([]);
}

const line = (pattern) => expect.stringMatching(pattern);
const READ = line(/^in .*: as bytes, on \w+$/);
const FAST = [READ, line(/^out .*: as bytes, on \w+, in reused memory$/)];
const REPLACED = [READ, line(/as strings, because response\.json or response\.send was replaced/)];

test.each([
  ['esbuild', byEsbuild],
  ['webpack', byWebpack],
])('minified by %s, the fast paths stay, and an override is seen', async (_, bundle) => {
  const file = join(scratchFolder(), 'main.cjs');
  await bundle(file);
  // `fastReplies` needs the addon, which a bundle takes from the installed package.
  mkdirSync(join(file, '../node_modules'));
  symlinkSync(ROOT, join(file, '../node_modules/sextet'));
  const { lines, results } = printedBy([file]);
  expect(lines).toEqual({
    express: FAST,
    express4: FAST,
    'express-oldest': FAST,
    'express, overridden': REPLACED,
    'express4, overridden': REPLACED,
    'express-oldest, overridden': REPLACED,
    'express, overridden before it was seen': [READ, line(/as strings, .*not recognised/)],
    'express, with fastReplies': FAST.slice(1),
    'fastify, with fastReplies': FAST.slice(1),
    fastify: FAST,
    "fastify, with format: 'byte'": FAST,
    'fastify, overridden': [
      line(/the parser is not Fastify's/),
      line(/the serialiser is not Fastify's/),
    ],
  });
  for (const [name, { status, body }] of Object.entries(results)) {
    const hasRun = body === '{"length":400000}';
    expect([name, status, hasRun]).toEqual([name, 200, name.includes('overridden')]);
  }
});
