// A field that may or may not prove to be binary. It is kept as the body wrote it, until that is known.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../base/bytes.js';
import type { Kernel } from '../../codecs/kernel.js';
import { latin1Of } from '../../codecs/node-slices.js';
import { CHUNK_SIZE, giveBackChunk, MOST_SPARE_CHUNKS, takeChunk } from '../../io/chunks.js';
import { stringField, type FieldReader } from './fields.js';
import { LONGEST_PIECE, QUOTE, StringReader } from './strings.js';
import { stringOf, unescaped } from './syntax.js';
import type { Holder } from './walk.js';

/** How much of a string `when` is shown. */
export const START_LENGTH = 64;

// A shorter field costs less as a string.
const SHORTEST_KEPT = 512;

/** Adds `chunk[start, end)` to `pieces`, in memory that will not change. */
export type Keep = (chunk: Buffer, start: number, end: number, pieces: Buffer[]) => void;

/** Extends the last piece where it can, so that a body that trickles in makes few. */
export const keepInPlace: Keep = (chunk, start, end, pieces) => {
  const last = pieces.at(-1);
  const follows =
    last?.buffer === chunk.buffer && last.byteOffset + last.length === chunk.byteOffset + start;
  if (follows) pieces.pop();
  pieces.push(chunk.subarray(follows ? start - last.length : start, end));
};

/** Copies pieces one after another into spare chunks. */
export class Spool {
  /** Only a few, so that the others can be collected as their fields are decoded. */
  private readonly borrowed: Buffer[] = [];
  private chunk: Buffer | undefined = undefined;
  private filled = CHUNK_SIZE;

  keep(...[source, start, end, pieces]: Parameters<Keep>): void {
    while (start < end) {
      if (this.filled === CHUNK_SIZE) {
        this.chunk = takeChunk();
        this.filled = 0;
        if (this.borrowed.length < MOST_SPARE_CHUNKS) this.borrowed.push(this.chunk);
      }
      const count = source.copy(this.chunk as Buffer, this.filled, start, end);
      keepInPlace(this.chunk as Buffer, this.filled, (this.filled += count), pieces);
      start += count;
    }
  }

  /** Only once nothing can read a piece again. */
  giveBack(): void {
    this.borrowed.splice(0).forEach(giveBackChunk);
  }
}

export class KeptText implements FieldReader {
  start = '';
  /** In characters, once its escapes are undone. */
  length = 0;
  private pieces: Buffer[] = [];
  private size = 0;
  private string: string | undefined = undefined;
  private look: (() => unknown) | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private keep: Keep,
  ) {}

  take(text: Characters, length: number): void {
    const wanted = Math.min(START_LENGTH - this.start.length, length);
    if (wanted > 0) {
      this.start += typeof text === 'string' ? text.slice(0, wanted) : latin1Of(text, wanted);
    }
    this.length += length;
  }

  takeRaw(chunk: Buffer, start: number, end: number): void {
    this.size += end - start;
    this.keep(chunk, start, end, this.pieces);
  }

  finish(): this {
    return this;
  }

  /** What `JSON.parse` gives for it. */
  toString(): string {
    if (this.string !== undefined) return this.string;
    const { pieces } = this;
    const written = stringOf(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
    const string = this.isPlain ? written : (unescaped(written) as string);
    this.string = string;
    return string;
  }

  /** Gives the characters to another reader, with no string made. */
  readInto(field: FieldReader): unknown {
    if (this.isPlain) this.givePlain(field);
    else this.giveUnescaped(field);
    return field.finish();
  }

  /** Stands at `holder[key]` as its string, which is made only if someone looks. */
  standAt(holder: Holder, key: string | number, look = (): unknown => this.toString()): void {
    this.look = look;
    const accessors = { get: KeptText.getterOf(this), set: setterOf(key) };
    Object.defineProperty(holder, key, { ...accessors, configurable: true, enumerable: true });
  }

  /** V8 keeps accessors in its old generation, from where they would keep a body until a full collection. */
  drop(): void {
    this.pieces = [];
    this.keep = keepInPlace;
    this.look = this.string = undefined;
  }

  private givePlain(field: FieldReader): void {
    for (const piece of this.pieces) {
      for (let at = 0; at < piece.length; at += LONGEST_PIECE) {
        const text = piece.subarray(at, at + LONGEST_PIECE);
        field.take(text, text.length);
      }
    }
  }

  private giveUnescaped(field: FieldReader): void {
    const reader = new StringReader(this.kernel, (text, length) => field.take(text, length));
    // The quote makes the reader give up what it holds back at the end of a piece.
    for (const piece of [...this.pieces, Buffer.of(QUOTE)]) {
      for (let at = 0; at < piece.length;) at = reader.read(piece, at);
    }
  }

  private static getterOf(text: KeptText): () => unknown {
    return () => text.look?.();
  }

  /** Whether it is ASCII with no escape. */
  private get isPlain(): boolean {
    return this.size === this.length;
  }
}

/** For a field that must wait to be decoded. */
export function keptField(kernel: Kernel, keep: Keep, size = Infinity): FieldReader {
  return size < SHORTEST_KEPT ? stringField() : new KeptText(kernel, keep);
}

/** Sets `holder[key]`, in place of any text that stands there. */
export function settle(holder: Holder, key: string | number, value: unknown): void {
  const attributes = { value, writable: true, configurable: true, enumerable: true };
  Object.defineProperty(holder, key, attributes);
}

function setterOf(key: string | number): (this: Holder, value: unknown) => void {
  return function (value) {
    settle(this, key, value);
  };
}
