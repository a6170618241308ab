// Express's parser empties a Buffer that body-parser then decodes, which runtimes treat differently.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bun, deno, DENO_ENV } from '../../scripts/runtimes.ts';
import { recipeFolder } from '../support/package/manual.js';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

const program = join(recipeFolder(), 'server.mjs');
writeFileSync(
  program,
  `import express from 'express';
  import { json } from '${join(ROOT, 'dist/express.js')}';
  const app = express().post('/', json({ bytes: ['content'], limit: 9e6 }), ({ body }, response) =>
    response.json(body.content.equals(Buffer.alloc(300_000, 'abc'))));
  const server = app.listen(0, '127.0.0.1', async () => {
    const body = JSON.stringify({ content: Buffer.alloc(300_000, 'abc').toString('base64') });
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
    console.log(await (await fetch('http://127.0.0.1:' + server.address().port, init)).text());
    process.exit();
  });`,
);

test.for([
  ['Bun', () => [bun()]],
  ['Deno', () => [deno(), 'run', '-A']],
])('a large body reaches its handler on %s', ([, commandOf], context) => {
  needsLinuxWith(context);
  const [command, ...args] = commandOf();
  expect(run(command, [...args, program], { cwd: ROOT, env: DENO_ENV })).toBe('true\n');
});
