import { readFileSync } from 'node:fs';
import { availableCodecs, nativeLoadError, standard } from 'sextet';
import { expect, test } from 'vitest';
import { needsLinuxWith, runModule } from '../support/processes/run.js';

test('the addon loads, and the best codec is the default', () => {
  expect(nativeLoadError).toBeUndefined();
  expect(availableCodecs().slice(-2)).toEqual(['scalar', 'js']);
  expect(standard.codec).toBe(availableCodecs()[0]);
  availableCodecs().pop();
  expect(availableCodecs()).toContain('js');
});

test('the codecs are those that the kernel says this CPU has', (context) => {
  needsLinuxWith(context);
  const flags = /^(?:flags|Features)\s*: (.*)$/m
    .exec(readFileSync('/proc/cpuinfo', 'utf8'))[1]
    .split(' ');
  const flagOf = {
    avx512: 'avx512_vbmi2',
    avx2: 'avx2',
    sse41: 'sse4_1',
    ssse3: 'ssse3',
    neon64: 'asimd',
    neon32: 'neon',
  };
  const expected = Object.keys(flagOf).filter((codec) => flags.includes(flagOf[codec]));
  expect(availableCodecs()).toEqual([...expected, 'scalar', 'js']);
});

test('an unknown or unsupported codec is an error that lists the available ones', () => {
  for (const codec of ['avx1024', availableCodecs().includes('neon32') ? 'avx2' : 'neon32']) {
    expect(() => standard.with({ codec })).toThrow(availableCodecs().join(', '));
  }
});

test('SEXTET_CODEC pins the default, and `with` overrides it', () => {
  const source = `import { standard, mime } from 'sextet';
    console.log(JSON.stringify([standard.codec, mime.codec, standard.with({ codec: 'js' }).codec]));`;
  expect(runModule(source, { env: { SEXTET_CODEC: 'scalar' } })).toEqual([
    'scalar',
    'scalar',
    'js',
  ]);
  expect(runModule(source, { env: { SEXTET_CODEC: '' } })[0]).toBe(standard.codec);
  expect(() => runModule(source, { env: { SEXTET_CODEC: 'mmx' } })).toThrow(
    /SEXTET_CODEC "mmx".*scalar, js/,
  );
  expect(() => runModule(source, { env: { SEXTET_THREADS: 'many' } })).toThrow(
    /SEXTET_THREADS must be/,
  );
});

test('a pinned codec never hands work to Buffer', () => {
  const source = `
    let calls = 0;
    for (const name of ['base64Slice', 'base64urlSlice', 'base64Write', 'base64urlWrite']) {
      const original = Buffer.prototype[name];
      Buffer.prototype[name] = function (...args) { calls++; return original.apply(this, args); };
    }
    const { standard, availableCodecs } = await import('sextet');
    const callsBy = ({ encode, decode }) => {
      calls = 0;
      for (const size of [1, 300, 300000]) decode(encode(Buffer.alloc(size)));
      return calls;
    };
    console.log(JSON.stringify({
      pinned: Math.max(...availableCodecs().map((codec) => callsBy(standard.with({ codec })))),
      unpinned: callsBy(standard),
    }));`;
  const { pinned, unpinned } = runModule(source);
  expect(pinned).toBe(0);
  expect(unpinned).toBeGreaterThan(0);
});

test('without the addon, js takes over, says why, and still validates', () => {
  const source = `
    import { standard, url, availableCodecs, nativeLoadError } from 'sextet';
    import { seededBytes } from './test/support/samples/data.js';
    import { oracleDecode } from './test/support/base64/oracle.js';
    let wrong = 0;
    for (const [scheme, alphabet, encoding] of [[standard, 'standard', 'base64'], [url, 'url', 'base64url']]) {
      for (const size of [90, 91, 92, 100000]) {
        const bytes = seededBytes(size);
        const text = scheme.encode(bytes);
        if (text !== bytes.toString(encoding) || !scheme.decode(text).equals(bytes)) wrong++;
        for (let code = 0; size < 100 && code < 0x180; code++) {
          for (const at of [0, 41, text.length - 5, text.length - 1]) {
            const damaged = text.slice(0, at) + String.fromCharCode(code) + text.slice(at + 1);
            const expected = oracleDecode(damaged, { alphabet });
            let actual = null;
            try { actual = scheme.decode(damaged); } catch {}
            if (actual?.toString('hex') !== expected?.toString('hex') || scheme.isValid(damaged) !== !!expected) wrong++;
          }
        }
      }
    }
    console.log(JSON.stringify({ codecs: availableCodecs(), codec: standard.codec, why: nativeLoadError.message, wrong }));`;
  expect(runModule(source, { nodeArgs: ['--no-addons'] })).toEqual({
    codecs: ['js'],
    codec: 'js',
    why: expect.stringMatching(/did not load.*addons is disabled/),
    wrong: 0,
  });
});
