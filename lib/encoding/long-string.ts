// A long string in a JSON value, which the writer copies straight into the body's bytes. A serialiser
// would scan it, and copy it into a longer string, which is then measured and copied again as UTF-8.
//
// That is right only for a "plain" string: ASCII with nothing for JSON to escape, as Base64 and data:
// URLs are. The addon checks that as it copies. A string that turns out not to be plain is escaped by
// `JSON.stringify` after all.
import { Buffer } from 'node:buffer';
import type { Reason } from '../base/debug.js';
import { lazy } from '../base/lazy.js';
import { NODE_MAJOR } from '../base/runtime.js';
import { addon } from '../codecs/addon.js';
import type { CodecName } from '../codecs/kernel.js';
import { isPlainlyNarrow } from '../codecs/narrow.js';
import { codecFor } from '../codecs/registry.js';
import { WHY_PLAIN } from '../memory/mode.js';

/**
 * The fewest characters of a long string. A serialiser takes less time over a shorter one than a marker
 * does. From Node 25, `JSON.stringify` scans a string with SIMD.
 */
export const SHORTEST_LONG_STRING = (NODE_MAJOR >= 25 ? 96 : 32) * 1024;

/** How many characters the addon copies at a time, so that its check finds them in the CPU's cache. */
const COPY_WINDOW = 32 * 1024;

/** Matches a start that is plain. Prose and markup fail here, before any work is spent on them. */
const PLAIN_START = /^[ !#-[\]-\x7f]{256}/;

/** Why no string is treated as long in this process, or undefined if they are. */
export const WHY_NO_LONG_STRINGS: Reason | undefined =
  codecFor(undefined) === 'js' ? 'because the codec is js' : WHY_PLAIN;

/** Where a string is copied only to be checked. */
const scratch = lazy(() => Buffer.allocUnsafeSlow(COPY_WINDOW));

/** A string that is long, and is likely to be plain. */
export class LongString {
  /** The codec that the debug log names. */
  static readonly codec: CodecName = codecFor(undefined);
  /** Whether the text is plain, once that is known. */
  private verdict: boolean | undefined = undefined;

  private constructor(readonly text: string) {}

  /** Returns `text` as a long string, or undefined if it is to be left to the serialiser. */
  static of(this: void, text: string): LongString | undefined {
    if (text.length < SHORTEST_LONG_STRING || WHY_NO_LONG_STRINGS) return undefined;
    return PLAIN_START.test(text) && isPlainlyNarrow(text) ? new LongString(text) : undefined;
  }

  get isPlain(): boolean {
    for (let start = 0; this.verdict === undefined; start += COPY_WINDOW) {
      const end = Math.min(start + COPY_WINDOW, this.text.length);
      if (!this.copyPart(start, end, scratch(), 0)) this.verdict = false;
      else if (end === this.text.length) this.verdict = true;
    }
    return this.verdict;
  }

  /** Returns what JSON has between the string's quotes. */
  toJsonText(): string {
    return this.isPlain ? this.text : JSON.stringify(this.text).slice(1, -1);
  }

  /** Copies the text to `target`, and returns the offset after it. The copy is worthless if `isPlain` is then false. */
  copyTo(target: Uint8Array, offset: number): number {
    this.verdict = this.copyPart(0, this.text.length, target, offset);
    return offset + this.text.length;
  }

  /** Copies `text[start, end)` to `target`, and returns false as soon as that proves not to be plain. */
  copyPart(start: number, end: number, target: Uint8Array, offset: number): boolean {
    for (let at = start; at < end; at += COPY_WINDOW) {
      const window = this.text.slice(at, Math.min(at + COPY_WINDOW, end));
      if (!addon?.copyPlainString(window, target, offset + at - start)) return false;
    }
    return true;
  }
}
