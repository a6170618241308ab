// A long string in a JSON value, which the writer copies straight into the body's bytes. A serialiser
// would scan it, and copy it into a longer string, which is then measured and copied again as UTF-8.
//
// That is right only for a "plain" string: ASCII with nothing for JSON to escape, as Base64 and data:
// URLs are. The addon checks that as it copies. A string that turns out not to be plain is escaped by
// `JSON.stringify` after all.
import { Buffer } from 'node:buffer';
import type { Reason } from '../base/debug.js';
import { lazy } from '../base/lazy.js';
import { addon } from '../codecs/addon.js';
import type { CodecName } from '../codecs/kernel.js';
import { isPlainlyNarrow } from '../codecs/narrow.js';
import { codecFor } from '../codecs/registry.js';
import { WHY_PLAIN } from '../memory/mode.js';

/** The fewest characters of a long string. A serialiser takes less time over a shorter one than a marker does. */
export const SHORTEST_LONG_STRING = 32 * 1024;

/** How many characters the addon copies at a time, so that its check finds them in the CPU's cache. */
const WINDOW = 32 * 1024;

/** Matches a start that is plain. Prose and markup fail here, before any work is spent on them. */
const PLAIN_START = /^[ !#-[\]-\x7f]{256}/;

/** Why no string is treated as long in this process, or undefined if they are. */
export const WHY_NO_LONG_STRINGS: Reason | undefined =
  codecFor(undefined) === 'js' ? 'because the codec is js' : WHY_PLAIN;

/** Where a string is copied only to be checked. Node-API writes a NUL after the characters. */
const scratch = lazy(() => Buffer.allocUnsafeSlow(WINDOW + 1));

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
    return (this.verdict ??= this.copyWindows(scratch(), 0, 0));
  }

  /** Returns what JSON has between the string's quotes. */
  toJsonText(): string {
    return this.isPlain ? this.text : JSON.stringify(this.text).slice(1, -1);
  }

  /**
   * Copies the text to `target`, and returns the offset after it. The copy is worthless if `isPlain`
   * is then false. The byte that follows it, where the closing quote belongs, is overwritten too.
   */
  copyTo(target: Uint8Array, offset: number): number {
    this.verdict = this.copyWindows(target, offset, WINDOW);
    return offset + this.text.length;
  }

  /** Copies each window `stride` bytes after the last, and returns false at the first that is not plain. */
  private copyWindows(target: Uint8Array, offset: number, stride: number): boolean {
    const { text } = this;
    for (let start = 0; start < text.length; start += WINDOW, offset += stride) {
      if (!addon?.copyPlainString(text.slice(start, start + WINDOW), target, offset)) return false;
    }
    return true;
  }
}
