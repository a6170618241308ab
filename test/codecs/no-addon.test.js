// The warning of a bundle that has no addon beside it.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT, runProgram, scratchFolder } from '../support/processes/run.js';

const bundle = join(scratchFolder({ shared: true }), 'bundle.cjs');
const contents = `
  const sextet = require('sextet'), json = require('sextet/json');
  const [data, text] = [Buffer.alloc(1e6), 'A'.repeat(1e6)];
  const js = sextet.standard.with({ codec: 'js' });
  new Function('sextet', 'json', 'data', 'text', 'js', process.argv[2])(sextet, json, data, text, js);`;
buildSync({
  stdin: { contents, resolveDir: ROOT },
  outfile: bundle,
  bundle: true,
  platform: 'node',
  logLevel: 'error',
});

function printedBy(source, { nodeArgs = [], env = {} } = {}) {
  const options = { env: { ...process.env, SEXTET_CODEC: '', NODE_PATH: '', ...env } };
  const { status, stderr } = runProgram(
    process.execPath,
    [...nodeArgs, bundle, source],
    '',
    options,
  );
  expect(status, stderr).toBe(0);
  return stderr;
}

test.each([
  'sextet.encode(data)',
  'sextet.encodeToBuffer(data)',
  'sextet.encodeAsync(data)',
  'sextet.decode(text)',
  'sextet.fromDataUrl("data:;base64," + text)',
  'sextet.writeEncoded(new WritableStream(), data)',
  'json.encodeJson([data.subarray(5e5), data.subarray(5e5)])',
  'json.decodeJson(Buffer.from(JSON.stringify(text.match(/.{5000}/g))), { bytes: ["*"] })',
])('%s warns once, with the cause and the remedy', (call) => {
  const printed = printedBy(`${call}; ${call}`);
  expect(printed.match(/SEXTET_NO_ADDON/g)).toHaveLength(1);
  expect(printed).toMatch(/is bundled.*--external:sextet/);
});

test.each([
  [
    'less than 1 MB at a time',
    'for (const _ of "ab") sextet.decode(text.slice(4)), sextet.encode(data.subarray(1))',
  ],
  ['the codec option', 'js.decode(js.encode(data)); json.encodeJson(data, { scheme: js })'],
  ['SEXTET_CODEC', 'sextet.encode(data)', { env: { SEXTET_CODEC: 'js' } }],
  ['--no-addons', 'sextet.encode(data)', { nodeArgs: ['--no-addons'] }],
])('there is no warning with %s', (_, source, options) => {
  expect(printedBy(source, options)).toBe('');
});
