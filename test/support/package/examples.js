// Runs an example from the README, the manual or the editor's help, as the whole program that it is.
//
// A line that ends in "// => VALUE" or "// throws NAME" is checked. So is each file that the example
// writes, and each route of a server that it starts.
import { spawn } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { run, runProgram, scratchFolder } from '../processes/run.js';
import { seededBytes } from '../samples/data.js';
import { freePort, JSON_HEADERS } from '../servers/client.js';

const PHOTO = seededBytes(800_001);
const VIDEO = seededBytes(4_000_001);

/** The files that examples speak of. An example is given those that it does not write. */
const FILES = {
  'photo.jpg': PHOTO,
  'video.mp4': VIDEO,
  'video.b64': VIDEO.toString('base64'),
  'video.json': JSON.stringify({ name: 'video.mp4', content: VIDEO.toString('base64') }),
  'copy.mp4': VIDEO,
};

const post = (url, content) =>
  fetch(url, {
    method: 'POST',
    headers: JSON_HEADERS,
    body: JSON.stringify({ content }),
  });

async function expectUpload(url, answer) {
  expect(await (await post(url, PHOTO.toString('base64'))).json()).toEqual(answer);
  expect((await post(url, 'aGk%3D')).status).toBe(400);
}

async function expectDownload(url, expected) {
  expect((await (await fetch(url)).text()) === expected, url).toBe(true);
}

/** What each route of an example's server must do. */
const ROUTES = {
  '/files': (url) => expectUpload(url, { size: PHOTO.length }),
  '/photo': (url) => expectDownload(url, JSON.stringify({ content: PHOTO.toString('base64') })),
  '/video': (url) => expectDownload(url, FILES['video.json']),
  '/soap': (url) =>
    expectDownload(
      url,
      `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body><File>${FILES['video.b64']}</File></s:Body></s:Envelope>`,
    ),
};

/** Returns the code of each block in Markdown `text` that is marked as `language`. */
export const blocksIn = (text, language = 'js') =>
  Array.from(text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')), ([, code]) => code);

/** Turns each result that `source` states in a comment into an assertion. */
export function withAssertions(source) {
  const checked = source
    .replace(/^(.+); \/\/ => (.+)$/gm, 'check.deepEqual($1, $2);')
    .replace(/^(.+); \/\/ throws (\w+)(?:: (.*))?$/gm, (_, call, name, message = '') => {
      const start = JSON.stringify(`${name}: ${message}`);
      return `check.throws(() => ${call}, (error) => \`\${error.name}: \${error.message}\`.startsWith(${start}));`;
    });
  expect(checked, 'a stated result that is not checked').not.toMatch(/\/\/ (=>|throws)/);
  return `import check from 'node:assert/strict';\n${checked}`;
}

/** Makes a folder that has the packages of `project`, and each sample file that `reads` accepts. */
export function exampleFolder(project, reads) {
  const cwd = scratchFolder();
  symlinkSync(join(project, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  for (const [name, content] of Object.entries(FILES)) {
    if (reads(name)) writeFileSync(join(cwd, name), content);
  }
  return cwd;
}

async function expectServer(source, cwd) {
  const port = await freePort();
  const env = { ...process.env, PORT: port, NODE_ENV: 'test' };
  const stdio = ['ignore', 'ignore', 'inherit'];
  const server = spawn(process.execPath, ['example.mjs'], { cwd, env, stdio });
  onTestFinished(() => void server.kill());
  const origin = `http://localhost:${port}`;
  await vi.waitFor(async () => (await fetch(origin)).arrayBuffer(), { timeout: 60_000 });
  const paths = Array.from(source.matchAll(/'(\/\w+)'/g), ([, path]) => path);
  expect(paths).not.toEqual([]);
  for (const path of new Set(paths)) await ROUTES[path](origin + path);
}

/** Runs `source` with the packages of the folder `project`, and checks all that it claims or does. */
export async function expectExample(source, project) {
  const writes = (name) =>
    new RegExp(
      `createWriteStream\\('${name}'|open\\('${name}', 'w'|codeFile\\('[\\w.]+', '${name}'`,
    ).test(source);
  const cwd = exampleFolder(project, (name) => source.includes(name) && !writes(name));
  writeFileSync(join(cwd, 'example.mjs'), withAssertions(source));
  if (source.includes('.listen(')) return expectServer(source, cwd);

  const { status, stderr } = runProgram(process.execPath, ['example.mjs'], '', { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const outputs = Object.keys(FILES).filter(writes);
  for (const name of outputs) {
    expect(readFileSync(join(cwd, name)).equals(Buffer.from(FILES[name])), name).toBe(true);
  }
  expect(outputs.length > 0 || /\/\/ (=>|throws)/.test(source), 'it shows a result').toBe(true);
}

/** Runs a shell script that encodes a sample file and decodes it to "copy", and compares the two. */
export function expectCommands(script, project) {
  const [original, extension] = /\b(?:photo|video)(\.(?:jpg|mp4))/.exec(script);
  const cwd = exampleFolder(project, (name) => name === original);
  run('sh', ['-e', '-c', script], { cwd, input: '' });
  expect(readFileSync(join(cwd, `copy${extension}`)).equals(FILES[original])).toBe(true);
}
