// The Decoder, the state machine that applies a format's decoding rules (format/rules.ts). Whole
// messages, streams, JSON fields and the command all use it; only the fast path in canonical.ts and
// `decodeInt` do without.
//
// A symbol is one of the alphabet's 64 characters, and a group is four symbols, which decode to
// three bytes. The Decoder hands runs of whole groups to the kernel (the codec, usually SIMD code),
// and takes everything else one character at a time, which is where it reads padding and finds
// errors. It does not throw for bad text, but records the first error as its `fault` and stops.
import { PAD } from '../base/alphabets.js';
import { characterAt, type Characters } from '../base/bytes.js';
import {
  LONGEST_STRING_WINDOW,
  longestWindowOf,
  SKIP,
  unreadOf,
  valueOfCharacter,
  writtenOf,
} from '../codecs/kernel.js';
import { warnIfNoAddon } from '../codecs/no-addon.js';
import type { Format } from '../format/format.js';
import { excerptOf } from './causes.js';
import { errorFor, type Fault, type Problem } from './faults.js';
import { ForeignCharacter } from './foreign-character.js';
import { LineGrid } from './lines.js';

// A window is the range of text that one call of the kernel is given. A kernel may scan all of its
// window and still decode nothing, which could make decoding take quadratic time. To keep it
// linear, the first window is in effect unlimited, but each later one is at most twice what the
// last call read, or SMALLEST_WINDOW if that is more. A call that reads little is a setback, and
// the next STEPS_AFTER_SETBACK characters are taken singly. All three sizes are in characters.
const SMALLEST_WINDOW = 1024;
const FIRST_WINDOW = 1 << 29;
const STEPS_AFTER_SETBACK = 64;

const SPACE = 0x20;
const COLON = 0x3a;
const PERCENT = 0x25;

/** Where the kernel writes when a Decoder has no target, and only counts. Nothing reads it. */
const discardedBytes = new Uint8Array(LONGEST_STRING_WINDOW);

/**
 * Decodes one message. Call `setTarget`, then `write` for each chunk, and then `finish`, and check
 * `fault` and `full`. The target may be replaced between writes.
 */
export class Decoder {
  /** The offset of the next character in the message. */
  offset = 0;
  /** The offset at which the last group that was written ends. */
  read = 0;
  /** The number of bytes decoded from the message so far. */
  total = 0;
  /** The number of bytes written to the current target. */
  written = 0;
  /** Whether the target has no room for the next group. */
  full = false;
  /** The first thing found wrong with the text, if any. */
  fault: Fault | undefined = undefined;
  /** Checks the places of line breaks, if the rules fix them. */
  readonly lines: LineGrid | undefined;

  private readonly format: Format;
  private target: Uint8Array | undefined = undefined;
  private capacity = 0;
  private owned = true;
  /** The most characters to give the kernel in its next call. */
  private window = FIRST_WINDOW;
  private isFirstChunk = true;
  /** Whether padding has ended the message, under rules that ignore whatever follows it. */
  private ignoringRest = false;
  /** A non-ASCII character that becomes the fault once all of its bytes or code units arrive. */
  private foreign: ForeignCharacter | undefined = undefined;

  // The open group, which is the one being read singly: its bits so far, and its counts of symbols
  // and `=`. A padded group stays open until the text ends or goes on with a symbol, because what
  // follows the padding may make it invalid.
  private bits = 0;
  private symbols = 0;
  private pads = 0;
  private lastSymbolOffset = 0;

  /** Until it is given a target, a Decoder only counts. */
  constructor(format: Format) {
    this.format = format;
    this.lines = format.rules.lines && new LineGrid(format.rules.lines);
  }

  /**
   * Sends output to the first `capacity` bytes of `target`. `owned` means that no other code can
   * see the target yet, so the kernel may also change bytes past `written`.
   */
  setTarget(target: Uint8Array, capacity: number, owned: boolean): void {
    this.target = target;
    this.capacity = capacity;
    this.owned = owned;
    this.written = 0;
  }

  /** Whether the text so far ends in a group that lacks symbols or padding. */
  get isMidGroup(): boolean {
    return this.symbols > 0 && this.symbols + this.pads < 4 && this.foreign === undefined;
  }

  /** Returns the most bytes that the open group and this many more characters can decode to. */
  mostBytesFrom(characters: number): number {
    return Math.floor(((this.symbols + characters) * 3) / 4);
  }

  /** Decodes `text[start, end)`, unless the target fills up or there is a fault first. */
  write(text: Characters, start: number, end: number): void {
    if (this.fault !== undefined) return;
    if (this.foreign !== undefined) return this.readForeign(text, start, end);
    // `origin` is the offset in the message that `text[0]` would have.
    const origin = this.offset - start;
    warnIfNoAddon(origin + end, this.format.settings.codec);
    while (this.offset - origin < end && this.isGoing()) {
      const at = this.offset - origin;
      const steps = this.symbols === 0 && end - at >= 4 ? this.runKernel(text, at, end) : 1;
      if (steps > 0 && this.isGoing()) this.takeSingly(text, this.offset - origin, end, steps);
    }
    if (this.ignoringRest) this.offset = origin + end;
    if (this.fault !== undefined)
      this.addExcerpt(this.fault, text, start, this.offset - origin, end);
    this.isFirstChunk &&= start === end;
  }

  /**
   * Like `write`, but first sets the offset of `text[start]` in the message. A caller that has
   * removed something from the text, such as escapes, uses this to keep a fault's offset right.
   */
  writeAt(text: Characters, start: number, end: number, offset: number): void {
    this.offset = offset;
    this.write(text, start, end);
  }

  /** Ends the message. Does nothing after a fault, or while the target is full. */
  finish(): void {
    this.fault ??= this.foreign?.fault;
    if (this.full || this.fault !== undefined) return;
    const breakOffset = this.lines?.trailingBreakAt(this.offset) ?? -1;
    if (breakOffset >= 0) {
      this.fail('misplacedBreak', breakOffset, this.lines?.endingAt(breakOffset));
    } else if (
      this.symbols > 1 &&
      this.isMidGroup &&
      (this.pads > 0 || this.format.rules.padding === 'required')
    ) {
      this.fail(this.pads > 0 ? 'missingPadding' : 'unpadded', this.offset);
    } else if (this.closeGroup()) {
      this.read = this.offset;
    }
  }

  /** Throws the fault as a Base64Error, if there is one. */
  throwIfFaulty(): void {
    if (this.fault !== undefined) throw errorFor(this.fault);
  }

  /** Whether decoding can go on. Under the `stopWhenFull` rule, this also sets `full`. */
  private isGoing(): boolean {
    if (this.format.rules.stopWhenFull && this.room() === 0) this.full = true;
    return (
      !this.full && !this.ignoringRest && this.fault === undefined && this.foreign === undefined
    );
  }

  private room(): number {
    return this.target === undefined ? discardedBytes.length : this.capacity - this.written;
  }

  /** Calls the kernel once, and returns how many characters to take singly before the next call. */
  private runKernel(text: Characters, start: number, end: number): number {
    const { kernel, rules } = this.format;
    const room = Math.min(this.room(), rules.maxBytes - this.total);
    const length = Math.min(
      end - start,
      this.window,
      longestWindowOf(text),
      room * 2 + SMALLEST_WINDOW,
    );
    const bulk = this.owned ? kernel.decodeOwned : kernel.decode;
    const to = this.target === undefined ? 0 : this.written;
    const progress = bulk(
      text,
      start,
      start + length,
      this.target ?? discardedBytes,
      to,
      to + room,
    );
    const read = length - unreadOf(progress);
    const written = writtenOf(progress);

    const fitsLines = this.lines?.fits(text, start, start + read, this.offset, (written / 3) * 4);
    // A line break is misplaced or missing, so take the same characters singly to find where.
    if (fitsLines === false) return read;
    if (read > 0) this.read = this.offset += read;
    this.written += written;
    this.total += written;
    this.window = Math.max(read * 2, SMALLEST_WINDOW);
    return read >= SMALLEST_WINDOW / 2 && end - start - read > 4 ? 0 : STEPS_AFTER_SETBACK;
  }

  /** Takes `steps` characters one at a time, and then more until no group is open. */
  private takeSingly(text: Characters, start: number, end: number, steps: number): void {
    const { values } = this.format.rules;
    for (let at = start; at < end; at++, this.offset++) {
      const character = characterAt(text, at);
      const value = valueOfCharacter(values, character);
      if (value === SKIP && this.lines === undefined) continue;
      if (character >= 0x80) return this.readForeign(text, at, end);
      if (!this.take(character, value)) return;
      if (this.symbols === 0 && (at - start >= steps - 1 || !this.isGoing())) {
        this.offset++;
        return;
      }
    }
  }

  /** Adds the text around `text[at]`, where decoding stopped, to the fault as evidence of its cause. */
  private addExcerpt(fault: Fault, text: Characters, ...range: [number, number, number]): void {
    this.fault = { ...fault, excerpt: excerptOf(text, range, this.isFirstChunk) };
  }

  private readForeign(text: Characters, start: number, end: number): void {
    const foreign = (this.foreign ??= new ForeignCharacter(this.offset));
    if (this.fault === undefined && foreign.read(text, start, end)) this.fault = foreign.fault;
  }

  /** Takes one ASCII character. Returns false if there is a fault or the target is full. */
  private take(character: number, value: number): boolean {
    const isData = value < 64 || character === PAD;
    if (this.lines !== undefined) {
      const ending = this.lines.endingAt(this.offset);
      if (character === ending) return true;
      if (value === SKIP) return this.fail('misplacedBreak', this.offset, character);
      if (ending >= 0 && isData) return this.fail('missingBreak', this.offset, character);
    }
    if (!isData) return this.fail(this.problemOf(character), this.offset, character);
    return value < 64 ? this.takeSymbol(character, value) : this.takePad();
  }

  /**
   * Classifies a character that is not allowed, so that the error can give a better hint. Two cases
   * are known by what came before: a "%" after complete padding, and a ":" after the first four
   * characters of a data: URL's body, which suggests a second "data:".
   */
  private problemOf(character: number): Problem {
    if (character === PERCENT && this.pads > 0 && !this.isMidGroup) return 'percentAtEnd';
    const followsOneGroup = this.total === 3 && this.symbols === 0;
    const isPrefix = this.format.rules.isInUrl && followsOneGroup && character === COLON;
    return isPrefix ? 'secondPrefix' : 'character';
  }

  private takeSymbol(character: number, value: number): boolean {
    if (this.pads > 0) {
      if (this.isMidGroup || this.format.rules.afterPadding === 'error') {
        return this.fail('afterPadding', this.offset, character);
      }
      if (!this.closeGroup()) return false;
    }
    // With this symbol, the group will hold as many bytes as it had symbols before it.
    if (this.total + this.symbols > this.format.rules.maxBytes) return this.fail('tooLarge', 0);
    if (this.symbols > this.room()) {
      this.full = true;
      return false;
    }
    this.bits = (this.bits << 6) | value;
    this.lastSymbolOffset = this.offset;
    if (++this.symbols === 4) {
      this.writeGroup();
      this.read = this.offset + 1;
    }
    return true;
  }

  private takePad(): boolean {
    const { padding, afterPadding } = this.format.rules;
    if (padding === 'any' || this.symbols === 1) {
      if (!this.closeGroup()) return false;
      this.read = this.offset + 1;
      this.ignoringRest = afterPadding === 'ignored';
      return true;
    }
    if (padding === 'forbidden') return this.fail('unwantedPadding', this.offset, PAD);
    if (!this.isMidGroup) return this.fail('strayPadding', this.offset, PAD);
    this.pads++;
    return true;
  }

  /** Checks and writes a group of fewer than four symbols. Returns false on a fault. */
  private closeGroup(): boolean {
    const { rules, symbols } = this.format;
    const spareBits = this.bits & ((1 << ((this.symbols * 6) % 8)) - 1);
    if (this.symbols === 1 && !rules.dropLoneSymbol) {
      return this.fail('loneSymbol', this.lastSymbolOffset, symbols[this.bits & 63]);
    }
    if (spareBits !== 0 && rules.zeroSpareBits) {
      return this.fail('spareBits', this.lastSymbolOffset, symbols[this.bits & 63]);
    }
    this.writeGroup();
    return true;
  }

  /**
   * Writes the whole bytes of the open group, without checking it. The command also calls this
   * after a fault, to put out every byte that came before it.
   */
  writeGroup(): void {
    const bits = this.bits << (24 - this.symbols * 6);
    for (let index = 1; index < this.symbols; index++) {
      if (this.target !== undefined) this.target[this.written] = bits >> (24 - index * 8);
      this.written++;
      this.total++;
    }
    this.bits = this.symbols = this.pads = 0;
  }

  private fail(problem: Problem, offset: number, character?: number): false {
    const skipsSpaces = this.format.rules.values[SPACE] === SKIP;
    this.fault = { problem, offset, character, skipsSpaces };
    return false;
  }
}
