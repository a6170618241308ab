// The cases for files, on the runtimes that conformance.js runs on. It works in a folder of its own.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { devNull } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { decodeFile, encodeFile, mime, writeDecoded } from 'sextet';
import { readJson, writeJson } from 'sextet/json';

export async function checkFiles(bytes) {
  const folder = mkdtempSync('files-é');
  const [data, other] = [join(folder, 'data'), join(folder, 'other')];
  const expectFile = (path, content) => assert.ok(readFileSync(path).equals(Buffer.from(content)));
  writeFileSync(data, bytes);

  // Each call replaces the file that it reads, which Windows allows only once that is closed.
  await mime.encodeFile(data, Buffer.from(data));
  expectFile(data, mime.encode(bytes));
  assert.equal((await decodeFile(pathToFileURL(resolve(data)), data)).written, bytes.length);
  expectFile(data, bytes);
  assert.equal((await encodeFile(data, devNull)).read, bytes.length);

  await writeJson(await open(other, 'w'), { content: await open(data) });
  const sink = await open(data, 'w');
  await readJson(await open(other), { bytes: ['content'], sink: () => sink });
  expectFile(data, bytes);
  const file = await open(other, 'w');
  await writeDecoded(file, 'aGk=', { end: false });
  await writeDecoded(file, 'IQ==');
  expectFile(other, 'hi!');

  const controller = new AbortController();
  const aborting = { signal: controller.signal, onProgress: () => controller.abort() };
  await assert.rejects(encodeFile(data, other, aborting), { name: 'AbortError' });
  await assert.rejects(decodeFile(data, other), { name: 'Base64Error' });
  await assert.rejects(encodeFile(data, join(folder, 'missing', 'file')), { code: 'ENOENT' });
  expectFile(other, 'hi!');

  // Windows refuses to replace a file that is open, unless it is closed soon.
  const reader = await open(other);
  const closing = new Promise((done) => setTimeout(done, 100)).then(() => reader.close());
  writeFileSync(data, '');
  await Promise.all([encodeFile(data, other), closing]);
  expectFile(other, '');

  assert.deepEqual(readdirSync(folder).sort(), ['data', 'other']);
  rmSync(folder, { recursive: true });
}
