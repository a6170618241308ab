// Follows brackets, keys and commas just far enough to know which strings are fields.
// It judges only the depth: on bad JSON its answers do not matter, because the engine refuses the body.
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
 * The most keys and indexes that may lead to an array or an object. Two bytes of body make a level, for
 * which the engine takes many times that of heap, and it ends the process if it runs out.
 */
export const MOST_LEVELS = 1_000_000;

// Making a string costs more than all the rest, and the same few keys come again and again.
const REMEMBERED_KEYS = 64;

export class Scanner<Node extends Guide<Node>> {
  /** What the guide says of the value that comes next. */
  node: Node | undefined;
  /** The keys and indexes that lead to it. */
  readonly keys: Keys = [];

  /** The open containers that the guide leads into. */
  private readonly parents: Node[] = [];
  /** How many others are open inside them. */
  private idleDepth = 0;
  private expectsKey = false;
  private isInString = false;
  private isInEscape = false;
  /** What earlier chunks held of the key that is being read. */
  private readonly keySoFar = new GrowingBuffer();
  private readonly knownKeys: (string | undefined)[] = [];

  constructor(guide: Node) {
    this.node = guide;
  }

  /** Returns the place after the quote that opens a field, or -1. Resume after the field's end. */
  nextField(chunk: Buffer, start: number): number {
    let at = start;
    if (this.isInString) {
      this.isInString = false;
      at = this.passString(chunk, start, this.isInEscape ? start + 1 : start);
    }
    for (const { length } = chunk; at < length;) {
      const character = chunk[at++];
      if (character === QUOTE) {
        if (this.node?.isField) return at;
        at = this.passString(chunk, at, at);
      } else if (character === COMMA) {
        if (this.idleDepth === 0) this.nextMember();
      } else if (character === OPEN_OBJECT || character === OPEN_ARRAY) {
        this.open(character === OPEN_ARRAY);
      } else if (character === CLOSE_OBJECT || character === CLOSE_ARRAY) {
        this.close();
      }
    }
    return -1;
  }

  private open(isArray: boolean): void {
    if (this.parents.length + this.idleDepth > MOST_LEVELS) {
      throw overLimit(`The body is nested more than ${MOST_LEVELS} levels deep`);
    }
    const { node } = this;
    this.node = undefined;
    if (!node?.hasChildren) {
      this.idleDepth++;
      return;
    }
    this.parents.push(node);
    this.keys.push(isArray ? -1 : '');
    this.nextMember();
  }

  private close(): void {
    this.node = undefined;
    this.expectsKey = false;
    if (this.idleDepth > 0) {
      this.idleDepth--;
    } else {
      this.parents.pop();
      this.keys.pop();
    }
  }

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

  /** Returns the place after the string, or the end of the chunk. No escape is open at `from`. */
  private passString(chunk: Buffer, start: number, from: number): number {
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
    // Only printable ASCII with no escape reads as it is written.
    if (/^[ -[\]-~]*$/.test(written)) return (this.knownKeys[slot] = written);
    return written.includes('\\') ? (unescaped(written) ?? '') : written;
  }
}
