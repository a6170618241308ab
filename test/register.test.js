import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runModule, scratchFolder } from './support/processes/run.js';

const REGISTER = ['--import', 'sextet/register'];

test('results and errors equal those of unpatched Node', () => {
  const probes = `import './test/support/programs/buffer-probes.js';`;
  const expected = runModule(probes);
  expect(expected['too long']).toMatch(/ERR_STRING_TOO_LONG/);
  expect(runModule(probes, { nodeArgs: REGISTER })).toEqual(expected);
});

/** Which of some calls reach Node's own functions, once `entry` is imported. */
function callsLeftToNode(entry, nodeArgs = []) {
  const source = `
    const large = Buffer.alloc(34e6, 0xfb);
    const text = large.toString('base64');
    let reached;
    for (const [home, key] of [[Buffer, 'from'], [Buffer.prototype, 'toString']]) {
      const original = home[key];
      home[key] = function (...args) { reached = true; return original.apply(this, args); };
    }
    await import('${entry}');
    const calls = {
      encode: () => large.toString('Base64url'),
      decode: () => Buffer.from(text, 'base64'),
      small: () => large.toString('base64', 0, 10),
      hex: () => large.toString('hex'),
      damaged: () => Buffer.from('%' + text, 'base64'),
    };
    console.log(JSON.stringify(Object.keys(calls).filter((name) => (reached = false, calls[name](), reached))));`;
  return runModule(source, { nodeArgs });
}

test('large Base64 calls run on sextet, and only with sextet/register and the addon', () => {
  const all = ['encode', 'decode', 'small', 'hex', 'damaged'];
  expect(callsLeftToNode('sextet/register')).toEqual(['small', 'hex', 'damaged']);
  expect(callsLeftToNode('sextet')).toEqual(all);
  expect(callsLeftToNode('sextet/register', ['--no-addons'])).toEqual(all);
});

test.for([
  ['one line', '////'.repeat(16), 48],
  ['wrapped text', `${'////'.repeat(15)}\r\n  `, 45],
])('%s is left to Node unless it is huge', ([, piece, bytes]) => {
  // The text of 32 MiB lies between the last two.
  const sizes = [2 ** 20, 44_739_200, 44_739_264];
  const source = `
    const { from } = Buffer;
    const left = [];
    Buffer.from = (text, ...rest) => (typeof text === 'string' && left.push(text.length), from(text, ...rest));
    await import('sextet/register');
    left.length = 0;
    const textOf = (length) => ${JSON.stringify(piece)}.repeat(length / 64);
    const sizes = [${sizes}].map((length) => Buffer.from(textOf(length), 'base64').length / ${bytes} * 64);
    console.log(JSON.stringify({ sizes, left }));`;
  expect(runModule(source)).toEqual({ sizes, left: sizes.slice(0, 2) });
});

test('data is left to Node while Node would put its string on the heap', () => {
  const source = `
    const { toString } = Buffer.prototype;
    const left = [];
    Buffer.prototype.toString = function (...args) { left.push(this.length); return toString.apply(this, args); };
    await import('sextet/register');
    left.length = 0;
    for (const size of [773_934, 773_935]) Buffer.alloc(size).toString('base64');
    console.log(JSON.stringify(left));`;
  expect(runModule(source)).toEqual([773_934]);
});

test('the reference lists the calls that it reaches, and those that it does not', () => {
  const source = `
    import { execFileSync } from 'node:child_process';
    import { createHash } from 'node:crypto';
    import fs from 'node:fs';
    import { StringDecoder } from 'node:string_decoder';
    import { promisify } from 'node:util';
    import 'sextet/register';
    const path = ${JSON.stringify(join(scratchFolder(), 'data'))};
    const buffer = Buffer.alloc(600_000, 7);
    const text = buffer.toString('base64');
    fs.writeFileSync(path, buffer);
    // These spies stand where register does, so they are reached by the same calls.
    let isReached;
    const [{ toString }, { from }] = [Buffer.prototype, Buffer];
    Buffer.prototype.toString = function (...args) { isReached ||= args[0] === 'base64'; return toString.apply(this, args); };
    Buffer.from = (...args) => ((isReached ||= args[1] === 'base64'), from(...args));
    const calls = {
      "fs.readFileSync(path, 'base64')": () => fs.readFileSync(path, 'base64'),
      "fs.readFile(path, 'base64', callback)": () => promisify(fs.readFile)(path, 'base64'),
      "execFileSync(file, { encoding: 'base64' })": () => execFileSync(process.execPath, ['-v'], { encoding: 'base64' }),
      "fs.writeFileSync(path, text, 'base64')": () => fs.writeFileSync(path, text, 'base64'),
      "fs.promises.writeFile(path, text, 'base64')": () => fs.promises.writeFile(path, text, 'base64'),
      "fileStream.write(text, 'base64')": () => new Promise((done) => fs.createWriteStream(path).end(text, 'base64', done)),
      "fs.promises.readFile(path, 'base64')": () => fs.promises.readFile(path, 'base64'),
      "readable.setEncoding('base64')": () => fs.createReadStream(path).setEncoding('base64').toArray(),
      "new StringDecoder('base64')": () => new StringDecoder('base64').end(buffer),
      "buffer.write(text, 'base64')": () => buffer.write(text, 'base64'),
      "hash.update(text, 'base64')": () => createHash('sha1').update(text, 'base64'),
      atob: () => atob(text),
      btoa: () => btoa(text),
    };
    const lists = { reached: [], 'not reached': [] };
    for (const [name, call] of Object.entries(calls)) {
      isReached = false;
      await call();
      lists[isReached ? 'reached' : 'not reached'].push(name);
    }
    console.log(JSON.stringify(lists));`;
  const page = readFileSync(join(ROOT, 'docs/register.md'), 'utf8');
  for (const [list, calls] of Object.entries(runModule(source))) {
    const [item] = new RegExp(`^- \\*\\*${list}:.*(\n  .*)*`, 'im').exec(page);
    expect(calls.length).toBeGreaterThan(5);
    for (const call of calls) expect(item).toContain(`\`${call}\``);
  }
});
