import { Buffer } from 'node:buffer';
import type { Transform, TransformCallback } from 'node:stream';
import { stream } from '../base/builtins.js';
import type { Incremental } from '../base/incremental.js';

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

export function createStream(incremental: Incremental<unknown>): Transform {
  return new (stream().Transform)({
    // Node would turn each half of a split surrogate pair into U+FFFD.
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
