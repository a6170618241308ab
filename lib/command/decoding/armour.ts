// Lets `sextet -d` decode "armour": blocks of Base64 between BEGIN and END lines, which are called
// boundaries here. decode-input.ts calls `detectArmour`, and then `decodeBlocks`. Text outside the
// blocks is ignored.
//
// This file reads PEM (RFC 7468 and 1421), which certutil also writes, OpenPGP (RFC 4880) and SSH2
// keys (RFC 4716). It also finds the blocks of `uuencode -m`, which uuencode.ts then reads.
import { Buffer } from 'node:buffer';
import type { Format } from '../../format/format.js';
import type { CommandOutput } from '../output.js';
import { BodyDecoder } from './body.js';
import { crc24, CRC24_START } from './crc24.js';
import { skipHeaders } from './headers.js';
import type { TextReader } from './text-reader.js';
import { decodeUuencoded, hasEndLine, opensBlock, uuencodeBeginsIn } from './uuencode.js';

/**
 * The most characters that are examined for one boundary or checksum line. A search stops this far
 * from the end of the buffered text, so that it never sees only half of such a line.
 */
const LONGEST_LINE = 4096;
/** How many characters at the start of the input are searched for the first block. */
const FIRST_BLOCK_WITHIN = 64 * 1024;

const DASHES = '----';
/** Matches the start of a boundary. The fifth character is "-" in PEM and a space in SSH2. */
const OPENING = /^----([- ])(BEGIN|END) /;
/** Matches a whole boundary, and captures its label: in group 1 for PEM, and 2 for SSH2. */
const BOUNDARY = /^-----(?:BEGIN|END) ([ -~]*?)-----|^---- (?:BEGIN|END) ([ -~]*?) ----/;
/** Matches OpenPGP's checksum at the end of a block: "=" and a CRC-24 in Base64. */
const CHECKSUM = /(?<=\s)=([A-Za-z0-9+/]{4})\s*$/;

/**
 * The label of a BEGIN line that is ignored, because it opens readable text and has no END. The
 * signature that follows the text is a block of its own.
 */
const CLEAR_TEXT_LABEL = 'PGP SIGNED MESSAGE';

/** A BEGIN or END line, or something that starts as one does. */
interface Boundary {
  /** The index of its first character in the text that was searched. */
  readonly at: number;
  readonly isBegin: boolean;
  /** OpenPGP writes its boundaries in the "pem" style. */
  readonly style: 'pem' | 'ssh2' | 'uuencode';
  /**
   * The words after BEGIN or END, such as "CERTIFICATE". The label is undefined if the line is
   * damaged, and empty for uuencode.
   */
  readonly label: string | undefined;
  /** Its length up to the last dash. The length is 0 for a damaged line, and for uuencode. */
  readonly length: number;
}

/**
 * Yields each PEM or SSH2 boundary that starts in `text` before `limit`, including those that are
 * damaged or in the middle of a line.
 */
function* boundariesIn(text: Buffer, limit: number): Generator<Boundary> {
  for (let at = text.indexOf(DASHES); at >= 0 && at < limit; at = text.indexOf(DASHES, at + 1)) {
    const opening = OPENING.exec(text.toString('latin1', at, at + '-----BEGIN '.length));
    if (opening === null) continue;
    const line = BOUNDARY.exec(text.toString('latin1', at, at + LONGEST_LINE));
    const [label, length] = [line?.[1] ?? line?.[2], line?.[0].length ?? 0];
    const style = opening[1] === ' ' ? 'ssh2' : 'pem';
    yield { at, isBegin: opening[2] === 'BEGIN', style, label, length };
  }
}

/**
 * Yields a boundary for each "begin-base64" that starts in `text` before `limit`. In a file that
 * `hasDashedBlocks`, whose other text is ignored, it yields only those that a block follows.
 */
function* uuencodeBoundariesIn(
  text: Buffer,
  limit: number,
  hasDashedBlocks: boolean,
): Generator<Boundary> {
  for (const at of uuencodeBeginsIn(text, limit)) {
    if (!hasDashedBlocks || opensBlock(text, at))
      yield { at, isBegin: true, style: 'uuencode', label: '', length: 0 };
  }
}

/**
 * Returns the first of `boundaries` that starts its line, apart from indentation. Outside a block,
 * a boundary in the middle of a line is taken for prose that mentions one. `before` is the input
 * that precedes `text`, where the line may have begun.
 */
function firstOnItsLine(
  boundaries: Iterable<Boundary>,
  before: string,
  text: Buffer,
): Boundary | undefined {
  for (const boundary of boundaries) {
    const { at, length, label, isBegin } = boundary;
    const left = (before + text.toString('latin1', Math.max(at - LONGEST_LINE, 0), at)).slice(
      -LONGEST_LINE,
    );
    const prefix = left.slice(Math.max(left.lastIndexOf('\n'), left.lastIndexOf('\r')) + 1);
    const endsLine = /^[ \t]*[\r\n]/.test(text.toString('latin1', at + length, at + length + 80));
    // The exception is a whole BEGIN boundary that ends its line and follows other text with no
    // space. Concatenating files gives that when the first has no final newline.
    const isJoined = isBegin && label !== undefined && endsLine && !/\s$/.test(prefix);
    if (label !== CLEAR_TEXT_LABEL && (prefix.trim() === '' || isJoined)) return boundary;
  }
  return undefined;
}

/**
 * What a file holds: blocks between "dashed" boundaries (PEM, OpenPGP or SSH2), perhaps with those of
 * uuencode among them, or only the blocks of "uuencode".
 */
export type Armour = 'dashed' | 'uuencode';

/** Returns the kind of armour that starts in the next 64 KiB, if any does. Consumes nothing. */
export async function detectArmour(reader: TextReader): Promise<Armour | undefined> {
  await reader.fill(FIRST_BLOCK_WITHIN + LONGEST_LINE);
  const text = reader.buffered;
  if (firstOnItsLine(boundariesIn(text, FIRST_BLOCK_WITHIN), '', text)) return 'dashed';
  const begin = firstOnItsLine(uuencodeBoundariesIn(text, FIRST_BLOCK_WITHIN, false), '', text);
  return begin && 'uuencode';
}

/** What has been seen of uuencode's armour, in its blocks or in the text between blocks. */
interface UuencodeSigns {
  hasBegin: boolean;
  /** Whether a "====" line, which is how a block ends, stood outside the blocks. */
  hasStrayEnd: boolean;
}

/** Skips to the next BEGIN line and returns it, or returns undefined at the end of the input. */
async function skipToNextBlock(
  reader: TextReader,
  armour: Armour,
  signs: UuencodeSigns,
): Promise<Boundary | undefined> {
  for (let before = ''; ;) {
    const hasMore = await reader.fill(2 * LONGEST_LINE);
    const { buffered } = reader;
    const limit = buffered.length - (hasMore ? LONGEST_LINE : 0);
    const dashed = firstOnItsLine(boundariesIn(buffered, limit), before, buffered);
    const begins = uuencodeBoundariesIn(buffered, dashed?.at ?? limit, armour === 'dashed');
    const found = firstOnItsLine(begins, before, buffered) ?? dashed;
    const beginsAndProse = uuencodeBoundariesIn(buffered, dashed?.at ?? limit, false);
    signs.hasBegin ||= firstOnItsLine(beginsAndProse, before, buffered) !== undefined;
    signs.hasStrayEnd ||= hasEndLine(before, buffered, found?.at ?? limit);
    before = buffered.toString('latin1', Math.max(limit - LONGEST_LINE, 0), limit);
    reader.skip(found?.at ?? limit);
    if (found === undefined && hasMore) continue;
    // An END with no BEGIN, or a damaged BEGIN, is an error. Ignoring it would silently lose a
    // block.
    if (found && (!found.isBegin || found.label === undefined)) {
      throw reader.invalid(
        'expected a whole BEGIN line',
        'PEM armour that was cut short or damaged',
      );
    }
    return found;
  }
}

/**
 * Decodes the PEM, OpenPGP or SSH2 block whose `begin` line is next in `reader`, and consumes its
 * END boundary. Throws if the END is missing or does not match, or if an OpenPGP checksum is wrong.
 */
async function decodeBlock(
  begin: Boundary,
  format: Format,
  reader: TextReader,
  output: Pick<CommandOutput, 'write'>,
): Promise<void> {
  const isPgp = begin.label?.startsWith('PGP ');
  let sum = CRC24_START;
  function write(bytes: Uint8Array, length: number): void {
    if (isPgp) sum = crc24(sum, bytes, length);
    output.write(bytes, length);
  }
  reader.skip(begin.length);
  await skipHeaders(reader, format.settings.alphabet, begin.style === 'ssh2');
  const body = new BodyDecoder(format, reader, { write });

  let end: Boundary | undefined;
  for (;;) {
    const hasMore = await reader.fill(3 * LONGEST_LINE);
    const limit = reader.available - (hasMore ? LONGEST_LINE : 0);
    [end] = boundariesIn(reader.buffered, limit);
    if (end !== undefined || !hasMore) break;
    // The last stretch of the searched text is held back, because it may prove to be the OpenPGP
    // checksum, which must not be decoded as data.
    body.decodeNext(limit - LONGEST_LINE);
  }
  const length = end?.at ?? reader.available;
  const tailStart = Math.max(length - LONGEST_LINE, 0);
  const checksum = isPgp
    ? CHECKSUM.exec(reader.buffered.toString('latin1', tailStart, length))
    : null;
  const checksumLength = checksum?.[0].length ?? 0;
  body.decodeNext(length - checksumLength, true);
  if (checksum && Buffer.from(checksum[1], 'base64').readUIntBE(0, 3) !== sum) {
    throw reader.invalid(
      'an OpenPGP checksum that does not match',
      'text that was changed or lost',
    );
  }
  reader.skip(checksumLength);

  if (end === undefined || end.isBegin || end.label !== begin.label || end.style !== begin.style) {
    const line = begin.style === 'ssh2' ? '---- END ... ----' : '-----END ...-----';
    const cause = end?.isBegin === false ? undefined : 'armour that was cut short';
    throw reader.invalid(`expected a matching "${line}" line`, cause);
  }
  reader.skip(end.length);
}

/** Decodes every block in the rest of the input, and writes their bytes one after another. */
export async function decodeBlocks(
  armour: Armour,
  format: Format,
  reader: TextReader,
  output: Pick<CommandOutput, 'write'>,
): Promise<void> {
  const signs = { hasBegin: false, hasStrayEnd: false };
  for (;;) {
    const begin = await skipToNextBlock(reader, armour, signs);
    // In a file with a begin line of uuencode, a "====" line outside the blocks suggests one whose start
    // was damaged. In any other file, such a line only underlines a heading.
    if (signs.hasBegin && signs.hasStrayEnd) {
      throw reader.invalid(
        'a "====" line that ends no block, in the text that stops',
        "uuencode's armour whose start was damaged",
      );
    }
    if (begin === undefined) return;
    await (begin.style === 'uuencode'
      ? decodeUuencoded(reader, () => new BodyDecoder(format, reader, output))
      : decodeBlock(begin, format, reader, output));
  }
}
