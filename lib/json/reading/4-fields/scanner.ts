// Finds the Base64 fields in JSON text as its chunks arrive, for cutter.ts. It follows brackets,
// keys and commas just far enough to know the path of each string, and asks a "guide" whether that
// string is a field. The guide is a tree of nodes, built from the caller's paths or a Fastify
// schema.
//
// The scanner checks nothing but the depth of nesting. On invalid JSON its answers may be wrong,
// which does not matter, because `JSON.parse` rejects the body afterwards.
import type { Guide, Keys } from '../../guide.js';
import { overLimit } from '../faults.js';
import { stringOf } from '../utf8.js';
import { GrowingBuffer } from '../../../base/growing-buffer.js';
import { closingQuote, isEscaped, QUOTE, unescaped } from './strings.js';

const COMMA = 0x2c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/**
 * The deepest that an array or an object may be, counted in the keys and indexes that lead to it.
 * Two bytes of body make a level, for which `JSON.parse` takes many times as much heap, and V8 ends
 * the process if the heap runs out.
 */
export const MOST_LEVELS = 1_000_000;

/**
 * The number of slots in the cache of keys. Making a key's string costs more than all the rest of
 * the scan, and most bodies repeat the same few keys.
 */
const REMEMBERED_KEYS = 64;

/** Scans one body. It keeps its state between chunks, which may end anywhere. */
export class Scanner<Node extends Guide<Node>> {
  /** The guide's node for the value that comes next, or undefined if that leads to no field. */
  node: Node | undefined;
  /** The keys and indexes that lead to that value. The array changes as the scan goes on. */
  readonly keys: Keys = [];

  /** The guide's nodes for the open objects and arrays that may hold fields, outermost first. */
  private readonly parents: Node[] = [];
  /**
   * How many more objects and arrays are open inside those. They hold no field, so are only
   * counted.
   */
  private ignoredDepth = 0;
  private expectsKey = false;
  /** Whether the last chunk ended inside a string that is not a field. */
  private isInString = false;
  /** Whether that chunk ended just after the backslash of an escape. */
  private isInEscape = false;
  /** The start of the key that is being read, if it began in an earlier chunk. */
  private readonly keySoFar = new GrowingBuffer();
  /** Recent keys, indexed by a hash of their length and their first and last bytes. */
  private readonly knownKeys: (string | undefined)[] = [];

  constructor(guide: Node) {
    this.node = guide;
  }

  /**
   * Scans from `start`, and returns the index after the opening quote of the next field, or -1 at
   * the end of the chunk. The caller reads the field, and then resumes after its closing quote.
   */
  nextField(chunk: Buffer, start: number): number {
    let at = start;
    if (this.isInString) {
      this.isInString = false;
      at = this.skipString(chunk, start, this.isInEscape ? start + 1 : start);
    }
    for (const { length } = chunk; at < length;) {
      const character = chunk[at++];
      if (character === QUOTE) {
        if (this.node?.isField) return at;
        at = this.skipString(chunk, at, at);
      } else if (character === COMMA) {
        if (this.ignoredDepth === 0) this.nextMember();
      } else if (character === OPEN_OBJECT || character === OPEN_ARRAY) {
        this.open(character === OPEN_ARRAY);
      } else if (character === CLOSE_OBJECT || character === CLOSE_ARRAY) {
        this.close();
      }
    }
    return -1;
  }

  private open(isArray: boolean): void {
    if (this.parents.length + this.ignoredDepth > MOST_LEVELS) {
      throw overLimit(`The body is nested more than ${MOST_LEVELS} levels deep`);
    }
    const { node } = this;
    this.node = undefined;
    if (!node?.hasChildren) {
      this.ignoredDepth++;
      return;
    }
    this.parents.push(node);
    // Until the first member, the entry's type records whether this is an array or an object.
    this.keys.push(isArray ? -1 : '');
    this.nextMember();
  }

  private close(): void {
    this.node = undefined;
    this.expectsKey = false;
    if (this.ignoredDepth > 0) {
      this.ignoredDepth--;
    } else {
      this.parents.pop();
      this.keys.pop();
    }
  }

  /** Moves on to an array's next index, or prepares to read an object's next key. */
  private nextMember(): void {
    const key = this.keys[this.keys.length - 1];
    this.node = undefined;
    this.expectsKey = typeof key === 'string';
    if (typeof key === 'number') this.enter(key + 1);
  }

  private enter(key: string | number): void {
    const last = this.keys.length - 1;
    this.keys[last] = key;
    this.node = this.parents[last].childOf(key);
    this.expectsKey = false;
  }

  /**
   * Skips a string that is not a field, and enters it if it is a key. Returns the index after its
   * closing quote, or the chunk's length. Its contents in this chunk begin at `start`. The search
   * for the quote begins at `from`, which must not directly follow the backslash of an escape.
   */
  private skipString(chunk: Buffer, start: number, from: number): number {
    const quote = closingQuote(chunk, from);
    if (quote < 0) {
      this.isInString = true;
      this.isInEscape = isEscaped(chunk, from, chunk.length);
      if (this.expectsKey) this.keySoFar.append(chunk, start, chunk.length);
      return chunk.length;
    }
    if (this.expectsKey) this.enter(this.keyIn(chunk, start, quote));
    return quote + 1;
  }

  /** Returns the key that ends with `chunk[start, end)`, with its escapes undone. */
  private keyIn(chunk: Buffer, start: number, end: number): string {
    const slot = (chunk[start] * 7 + chunk[end - 1] * 3 + end - start) % REMEMBERED_KEYS;
    const known = this.knownKeys[slot];
    if (known?.length === end - start && this.keySoFar.length === 0) {
      let at = 0;
      while (at < known.length && known.charCodeAt(at) === chunk[start + at]) at++;
      if (at === known.length) return known;
    }
    const { keySoFar } = this;
    if (keySoFar.length > 0) keySoFar.append(chunk, start, end);
    const written = keySoFar.length > 0 ? stringOf(keySoFar.bytes) : stringOf(chunk, start, end);
    keySoFar.length = 0;
    // The cache compares characters with bytes, so it holds only printable ASCII with no escape.
    if (/^[ -[\]-~]*$/.test(written)) return (this.knownKeys[slot] = written);
    return written.includes('\\') ? (unescaped(written) ?? '') : written;
  }
}
