// What people save around Base64: a data: URL's header, or PEM armour (RFC 7468), which certutil
// also writes.
import { ASCII_WHITESPACE } from '../format/rules.js';
import type { TextReader } from './text-reader.js';

const BASE64_MARK = /; *base64$/i;
const LONGEST_HEADER = 4096;
const PEM_BEGIN = '-----BEGIN ';
const PEM_END = '-----END ';

/** Decodes from the reader's position to `terminator`, or to the end if there is none. */
export type DecodeBody = (terminator?: string) => Promise<void>;

function invalid(reader: TextReader, problem: string, cause: string): Error {
  const offset = reader.fileOffsetOf(reader.offset);
  return new Error(`invalid input: ${problem} at offset ${offset}. Likely cause: ${cause}.`);
}

async function skipWhitespace(reader: TextReader): Promise<void> {
  while (reader.available > 0 || (await reader.fill(1))) {
    if (!ASCII_WHITESPACE.includes(String.fromCharCode(reader.buffer[reader.start]))) return;
    reader.skip(1);
  }
}

async function skipDataUrlHeader(reader: TextReader): Promise<void> {
  const header = /^[^,]*(?=,)/.exec(await reader.peek(LONGEST_HEADER))?.[0];
  if (header === undefined || !BASE64_MARK.test(header.trimEnd())) {
    throw invalid(
      reader,
      'a data: URL without ";base64,"',
      'a URL that is percent-encoded instead',
    );
  }
  reader.skip(header.length + 1);
}

/** Skips a line such as "-----BEGIN label-----", and returns the label. */
async function skipArmour(reader: TextReader, opening: string, label?: string): Promise<string> {
  const line = new RegExp(`^${opening}([ -~]*?)-----`).exec(await reader.peek(LONGEST_HEADER));
  if (line === null || line[1] !== (label ?? line[1])) {
    const cause =
      label === undefined
        ? 'other text beside PEM armour'
        : 'PEM armour that was cut short or mixed up';
    throw invalid(
      reader,
      `expected a${label === undefined ? '' : ' matching'} "${opening}...-----" line`,
      cause,
    );
  }
  reader.skip(line[0].length);
  return line[1];
}

export async function unwrap(
  reader: TextReader,
  alphabet: string,
  decodeBody: DecodeBody,
): Promise<void> {
  await reader.followByteOrderMark();
  await skipWhitespace(reader);
  const head = await reader.peek(PEM_BEGIN.length);
  if (head !== PEM_BEGIN) {
    // In an alphabet that has ":", this is how some plain texts start.
    if (/^data:/i.test(head) && !alphabet.includes(':')) await skipDataUrlHeader(reader);
    return decodeBody();
  }
  do {
    const label = await skipArmour(reader, PEM_BEGIN);
    await decodeBody(PEM_END);
    await skipArmour(reader, PEM_END, label);
    await skipWhitespace(reader);
  } while (reader.available > 0);
}
