// Long strings, values that hold them, and a count of the addon's work on them.
import fc from 'fast-check';
import { onTestFinished, vi } from 'vitest';
import { THIS_NODE } from '../../../scripts/runtimes.ts';
import { addon } from '../base64/raw-addon.js';
import { seededBytes } from './data.js';

export const SHORTEST = (THIS_NODE >= 25 ? 96 : 32) * 1024;

/** Whether long strings are copied in this process. The suite also runs with that turned off. */
export const ARE_COPIED = process.env.SEXTET_MEMORY !== 'plain';

export const textOf = (length, seed) =>
  seededBytes(length, seed).toString('base64').slice(0, length);
export const LONG = textOf(SHORTEST + 1000);

/** One of each kind that JSON escapes, or that is not one byte of UTF-8, and some that it writes as they are. */
export const ODD_CHARACTERS = [...'"\\\n\0\x1f\x7f\x80é\u0141€<&/ ', '\ud83d', '\u{1f600}'];

export const withAt = (text, at, character) => text.slice(0, at) + character + text.slice(at + 1);

/** Returns a function that says whether the addon has copied a long string since its last call. */
export function watchCopies() {
  const spy = vi.spyOn(addon, 'copyPlainString');
  onTestFinished(() => spy.mockRestore());
  return () => {
    const hasCopied = spy.mock.calls.length > 0;
    spy.mockClear();
    return hasCopied;
  };
}

export const anyLongString = fc.oneof(
  fc.constantFrom(
    LONG,
    `data:image/png;base64,${LONG}`,
    LONG.slice(0, SHORTEST - 1),
    LONG.slice(0, SHORTEST),
  ),
  fc.constant('1'.repeat(SHORTEST)),
  fc
    .tuple(fc.nat(LONG.length - 1), fc.constantFrom(...ODD_CHARACTERS))
    .map(([at, odd]) => withAt(LONG, at, odd)),
);

class Scan {
  #secret = 7;
  constructor(members) {
    Object.assign(this, members);
  }
  get b() {
    return this.#secret;
  }
  set b(_) {}
}

/** A value with long strings in it. `see` is told whenever a getter, a trap or a `toJSON` runs. */
export const anyValue = (see) =>
  fc.letrec((tie) => {
    const members = fc.dictionary(fc.constantFrom('a', 'b', 'c', '0', '__proto__'), tie('value'), {
      maxKeys: 4,
    });
    const leaf = fc.constantFrom(
      1,
      'é"',
      null,
      undefined,
      true,
      NaN,
      new Date(0),
      Buffer.of(1),
      Object('s'),
    );
    const unusual = fc.oneof(
      members.map((each) => new Scan(each)),
      members.map((each) => Object.freeze(each)),
      members.map(
        (each) => new Proxy(each, { get: (target, key) => (see(String(key)), target[key]) }),
      ),
      tie('value').map((value) => ({ a: LONG, toJSON: (key) => (see(key), value) })),
      tie('value').map((value) => ({
        a: LONG,
        get c() {
          return (see('c'), value);
        },
      })),
      fc.constant(1n),
    );
    return {
      container: fc.oneof(members, fc.array(tie('value'), { maxLength: 3 })),
      value: fc.oneof(
        { maxDepth: 3 },
        { arbitrary: anyLongString, weight: 3 },
        leaf,
        { arbitrary: tie('container'), weight: 2 },
        unusual,
      ),
    };
  }).container;
