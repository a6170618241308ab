// Blocks of Base64 between BEGIN and END lines: PEM (RFC 7468 and 1421), which certutil also writes,
// OpenPGP (RFC 4880) and SSH2 keys (RFC 4716). Those of `uuencode -m` are found here too, and read in
// uuencode.ts. Text outside the blocks is ignored.
import { Buffer } from 'node:buffer';
import type { Format } from '../../format/format.js';
import type { Output } from '../output.js';
import { Body } from './body.js';
import { crc24, CRC24_START } from './crc24.js';
import { skipHeaders } from './headers.js';
import type { TextReader } from './text-reader.js';
import { decodeUuencoded, hasEndLine, uuencodeBeginsIn } from './uuencode.js';

const LONGEST_LINE = 4096;
const FIRST_BLOCK_WITHIN = 64 * 1024;

const DASHES = '----';
const OPENING = /^----([- ])(BEGIN|END) /;
const BOUNDARY = /^-----(?:BEGIN|END) ([ -~]*?)-----|^---- (?:BEGIN|END) ([ -~]*?) ----/;
const CHECKSUM = /(?<=\s)=([A-Za-z0-9+/]{4})\s*$/;

// It opens readable text, and has no END. The signature that follows is a block of its own.
const CLEAR_TEXT = 'PGP SIGNED MESSAGE';

interface Boundary {
  readonly at: number;
  readonly isBegin: boolean;
  readonly style: 'pem' | 'ssh2' | 'uuencode';
  /** Undefined if the line is damaged. */
  readonly label: string | undefined;
  readonly length: number;
}

/** Everything in `text` that opens as a BEGIN or END line does, and starts before `limit`. */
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

function* uuencodeBoundariesIn(text: Buffer, limit: number): Generator<Boundary> {
  for (const at of uuencodeBeginsIn(text, limit))
    yield { at, isBegin: true, style: 'uuencode', label: '', length: 0 };
}

/** Outside a block, a boundary in the middle of a line is only a mention. `before` precedes `text`. */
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
    // Files joined with no final newline put a BEGIN right after other text.
    const isJoined = isBegin && label !== undefined && endsLine && !/\s$/.test(prefix);
    if (label !== CLEAR_TEXT && (prefix.trim() === '' || isJoined)) return boundary;
  }
  return undefined;
}

function firstBoundaryLine(before: string, text: Buffer, limit: number): Boundary | undefined {
  const dashed = firstOnItsLine(boundariesIn(text, limit), before, text);
  return firstOnItsLine(uuencodeBoundariesIn(text, dashed?.at ?? limit), before, text) ?? dashed;
}

/** The style of the first block of armour, if one starts in the first 64 KiB. */
export async function armourIn(reader: TextReader): Promise<Boundary['style'] | undefined> {
  await reader.fill(FIRST_BLOCK_WITHIN + LONGEST_LINE);
  return firstBoundaryLine('', reader.inHand, FIRST_BLOCK_WITHIN)?.style;
}

/** Skips to the next BEGIN line, if there is one. It calls `onStrayEnd` if it passes a "====" line. */
async function nextBlock(
  reader: TextReader,
  onStrayEnd: () => void,
): Promise<Boundary | undefined> {
  for (let before = ''; ;) {
    const hasMore = await reader.fill(2 * LONGEST_LINE);
    const { inHand } = reader;
    const limit = inHand.length - (hasMore ? LONGEST_LINE : 0);
    const found = firstBoundaryLine(before, inHand, limit);
    if (hasEndLine(before, inHand, found?.at ?? limit)) onStrayEnd();
    before = inHand.toString('latin1', Math.max(limit - LONGEST_LINE, 0), limit);
    reader.skip(found?.at ?? limit);
    if (found === undefined && hasMore) continue;
    // To ignore it would lose a block in silence.
    if (found && (!found.isBegin || found.label === undefined)) {
      throw reader.invalid(
        'expected a whole BEGIN line',
        'PEM armour that was cut short or damaged',
      );
    }
    return found;
  }
}

async function decodeBlock(
  begin: Boundary,
  format: Format,
  reader: TextReader,
  output: Pick<Output, 'write'>,
): Promise<void> {
  const isPgp = begin.label?.startsWith('PGP ');
  let sum = CRC24_START;
  function write(bytes: Uint8Array, length: number): void {
    if (isPgp) sum = crc24(sum, bytes, length);
    output.write(bytes, length);
  }
  reader.skip(begin.length);
  await skipHeaders(reader, format.settings.alphabet, begin.style === 'ssh2');
  const body = new Body(format, reader, { write });

  let end: Boundary | undefined;
  for (;;) {
    const hasMore = await reader.fill(3 * LONGEST_LINE);
    const limit = reader.available - (hasMore ? LONGEST_LINE : 0);
    [end] = boundariesIn(reader.inHand, limit);
    if (end !== undefined || !hasMore) break;
    // What is held back may prove to be the checksum.
    body.take(limit - LONGEST_LINE);
  }
  const length = end?.at ?? reader.available;
  const tailStart = Math.max(length - LONGEST_LINE, 0);
  const checksum = isPgp
    ? CHECKSUM.exec(reader.inHand.toString('latin1', tailStart, length))
    : null;
  const checksumLength = checksum?.[0].length ?? 0;
  body.take(length - checksumLength, true);
  if (checksum && Buffer.from(checksum[1], 'base64').readUIntBE(0, 3) !== sum) {
    throw reader.invalid(
      'an OpenPGP checksum that does not match',
      'text that was changed or lost',
    );
  }
  reader.skip(checksumLength);

  if (end === undefined || end.isBegin || end.label !== begin.label || end.style !== begin.style) {
    const line = begin.style === 'ssh2' ? '---- END ... ----' : '-----END ...-----';
    throw reader.invalid(
      `expected a matching "${line}" line`,
      'PEM armour that was cut short or mixed up',
    );
  }
  reader.skip(end.length);
}

export async function decodeBlocks(
  format: Format,
  reader: TextReader,
  output: Pick<Output, 'write'>,
): Promise<void> {
  let [hasUuencode, hasStrayEnd] = [false, false];
  for (;;) {
    const begin = await nextBlock(reader, () => (hasStrayEnd = true));
    hasUuencode ||= begin?.style === 'uuencode';
    // Beside PEM alone, such a line only underlines a heading.
    if (hasUuencode && hasStrayEnd) {
      throw reader.invalid(
        'a "====" line that ends no block, in the text that stops',
        "uuencode's armour whose begin-base64 line was damaged",
      );
    }
    if (begin === undefined) return;
    await (begin.style === 'uuencode'
      ? decodeUuencoded(reader, () => new Body(format, reader, output))
      : decodeBlock(begin, format, reader, output));
  }
}
