// When `encode` hands its work to `Uint8Array.prototype.toBase64`: only if that is the engine's own.
import { expect, test } from 'vitest';
import { runModule } from '../support/processes/run.js';

const HAS_NATIVE = 'toBase64' in Uint8Array.prototype;
const SEXTET = `const sextet = await import('sextet');`;
const WITHOUT_NATIVE = 'delete Uint8Array.prototype.toBase64;';

/** How often sextet calls the method that `setUp` leaves there, to encode `size` bytes with `scheme`. */
function callsOf(setUp, { scheme = 'standard', size = 2e6, env } = {}) {
  const source = `${setUp}
    let calls = 0;
    const method = Uint8Array.prototype.toBase64 ?? {};
    method.call = (self, ...args) => (calls++, Reflect.apply(method, self, args));
    const data = Buffer.alloc(${size}, 'sextet?');
    const scheme = sextet.${scheme};
    const isRight = scheme.encode(data) === scheme.encodeToBuffer(data).toString();
    console.log(JSON.stringify({ calls, isRight }));`;
  const { calls, isRight } = runModule(source, { env });
  expect(isRight).toBe(true);
  return calls;
}

test.each(['standard', 'url', 'standard.with({ padding: false })', 'url.with({ padding: true })'])(
  "%s uses the engine's, where there is one",
  (scheme) => expect(callsOf(SEXTET, { scheme, size: 2e6 + 2 })).toBe(HAS_NATIVE ? 1 : 0),
);

test('it is used from 96 KiB on', () => {
  const scheme = 'standard.with({ padding: false })';
  const calls = [-1, 0].map((more) => callsOf(SEXTET, { scheme, size: 96 * 1024 + more }));
  expect(calls).toEqual([0, HAS_NATIVE ? 1 : 0]);
});

test.each([
  ['a codec that an option pins', { scheme: `standard.with({ codec: 'scalar' })` }],
  ['a codec that the environment pins', { env: { SEXTET_CODEC: 'js' } }],
  ['a scheme with lines', { scheme: 'mime' }],
  ['another alphabet', { scheme: `standard.with({ alphabet: 'gwt' })` }],
])('%s does its own work', (_, options) => expect(callsOf(SEXTET, options)).toBe(0));

const POLYFILLS = {
  ours: `await import('sextet/polyfill');`,
  "core-js's": `await import('core-js/actual/typed-array/to-base64.js');`,
  'a bound function': 'Uint8Array.prototype.toBase64 = function toBase64() {}.bind();',
};

test.each(Object.entries(POLYFILLS))('%s is a polyfill, in either order of loading', (_, load) => {
  const check = `if (!Uint8Array.prototype.toBase64) throw new Error('No polyfill was added');`;
  expect(callsOf(WITHOUT_NATIVE + load + SEXTET + check)).toBe(0);
  expect(callsOf(WITHOUT_NATIVE + SEXTET + load + check)).toBe(0);
});
