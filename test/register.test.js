import { expect, test } from 'vitest';
import { runModule } from './support/processes.js';

const REGISTER = ['--import', 'sextet/register'];

test('results and errors equal those of unpatched Node', () => {
  const probes = `import './test/support/buffer-probes.js';`;
  const expected = runModule(probes);
  expect(expected['too long']).toMatch(/ERR_STRING_TOO_LONG/);
  expect(runModule(probes, { nodeArgs: REGISTER })).toEqual(expected);
});

/** Which of some calls reach Node's own functions, once `entry` is imported. */
function callsLeftToNode(entry, nodeArgs = []) {
  const source = `
    const large = Buffer.alloc(8e6, 0xfb);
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
  ['one line', '////'.repeat(16), 48, 8 * 2 ** 20],
  ['wrapped text', `${'////'.repeat(15)}\r\n  `, 45, 24 * 2 ** 20],
])('%s is left to Node unless it is huge', ([, piece, bytes, shortest]) => {
  const sizes = [2 ** 20, shortest - 64, shortest];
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
