// Wraps an incremental encoder or decoder in a Node stream.
import { Buffer } from 'node:buffer';
import type { Transform, TransformCallback } from 'node:stream';
import { stream } from '../base/builtins.js';
import type { Incremental } from '../base/incremental.js';

/** Passes what `produce` returns, or throws, to a Transform's callback. Empty output is left out. */
function deliver(callback: TransformCallback, produce: () => Buffer): void {
  let output: Buffer;
  try {
    output = produce();
  } catch (error) {
    callback(error as Error);
    return;
  }
  callback(null, output.length > 0 ? output : undefined);
}

/** Returns a Transform that gives each chunk to `update`, and calls `final` when its input ends. */
export function createStream(incremental: Incremental<unknown>): Transform {
  return new (stream().Transform)({
    // UTF-8 strings reach the encoder as strings, because Node converts each chunk by itself, and
    // would turn each half of a surrogate pair that is split between two chunks into U+FFFD.
    decodeStrings: false,
    transform(chunk: Buffer | string, encoding, callback): void {
      const needsConverting = typeof chunk === 'string' && !/^utf-?8$/i.test(encoding);
      deliver(callback, () =>
        incremental.update(needsConverting ? Buffer.from(chunk, encoding) : chunk),
      );
    },
    flush(callback): void {
      deliver(callback, () => incremental.final());
    },
  });
}
