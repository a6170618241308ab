import { Buffer } from 'node:buffer';
import {
  tailLength,
  wrappedLength,
  type Kernel,
  type Layout,
  type StringBuilder,
} from './kernel.js';
import { latin1Of } from './node-slices.js';

/** Without external strings, a long string can be made in steps only by joining pieces. */
export function builderOfPieces(layout: Layout, encodeBytes: Kernel['encodeBytes']): StringBuilder {
  let text = '';
  return {
    append(source, groups, tail, column): void {
      const piece = Buffer.allocUnsafe(
        wrappedLength(layout, column, groups * 4 + tailLength(tail)),
      );
      text += latin1Of(piece, encodeBytes(source, groups, tail, column, piece, 0));
    },
    finish: () => text,
    discard(): void {
      text = '';
    },
  };
}
