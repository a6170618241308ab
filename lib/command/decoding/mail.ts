// Lets `sextet -d` decode a saved MIME part (RFC 2045): headers, a blank line, and Base64.
// decode-input.ts calls this file. Any other mail, such as a multipart message, is refused with the
// advice to use a mail parser.
import type { BodyDecoder } from './body.js';
import type { TextReader } from './text-reader.js';

/** How many characters at the start of the input are searched for headers. */
const LONGEST_HEAD = 128 * 1024;
/** A final MIME boundary line, with any whitespace after it, must be shorter than this. */
const LONGEST_BOUNDARY = 1024;
const HYPHEN = 0x2d;

/**
 * Matches and captures a run of "Name: value" lines, with their indented continuation lines. One
 * other line may come first: an mbox file starts a message with "From ", and a part that was copied
 * out of a message may keep its "--" boundary line.
 */
const HEAD =
  /^(?:(?:From |--)[^\r\n]*(?:\r\n?|\n))?((?:[!-9;-~]+:[^\r\n]*(?:\r\n?|\n)(?:[ \t]+\S[^\r\n]*(?:\r\n?|\n))*)+)/;
/** Matches a common mail header, which tells mail from other "Name: value" text. */
const MAIL_HEADER = /^(?:content-[\w-]+|mime-version|from|to|subject|date|received|return-path):/im;
/** Matches a MIME boundary line that has nothing but whitespace after it. */
const LAST_BOUNDARY = /^--[^\r\n]*\s*$/;

/** The block of headers at the start of a message or a MIME part. */
export interface MailHead {
  /** The number of characters up to the end of the headers, with any "From " or boundary line. */
  readonly length: number;
  /** The header lines alone, as they were written. */
  readonly headers: string;
}

/** Returns the mail headers that are next in `reader`, if there are any. Consumes nothing. */
export async function mailHeadIn(reader: TextReader): Promise<MailHead | undefined> {
  const [head, headers] = HEAD.exec(await reader.peek(LONGEST_HEAD)) ?? [];
  if (head === undefined || !MAIL_HEADER.test(headers)) return undefined;
  return { length: head.length, headers: headers };
}

/**
 * Whether there is a Content-* header, which shows that the headers describe what follows them. A
 * mere "From:" or "Date:" line above other text does not.
 */
export function isMimeHead({ headers }: MailHead): boolean {
  return /^content-/im.test(headers);
}

/** Whether the headers announce a message of several parts. */
export function isMultipart(head: MailHead): boolean {
  return headerValueOf(head, 'content-type')?.startsWith('multipart/') ?? false;
}

/** Returns the first word of the value of the header `name`, in lower case. */
function headerValueOf({ headers }: MailHead, name: string): string | undefined {
  return new RegExp(`^${name}:\\s*"?([\\w/-]+)`, 'im').exec(headers)?.[1].toLowerCase();
}

function unsupportedMail(what: string): Error {
  return new Error(
    `invalid input: ${what}. Only a single Base64 part can be decoded; use a mail parser for this.`,
  );
}

/**
 * Skips `head`, and decodes the Base64 after it up to the end of the input or a final boundary
 * line. Throws if the mail is multipart, is in another encoding, or has more after its first part.
 */
export async function decodeMailPart(
  head: MailHead,
  reader: TextReader,
  createBody: () => BodyDecoder,
): Promise<void> {
  if (isMultipart(head)) throw unsupportedMail('a multipart mail');
  if (headerValueOf(head, 'content-transfer-encoding') !== 'base64') {
    throw unsupportedMail('mail whose Content-Transfer-Encoding is not base64');
  }
  reader.skip(head.length);
  const body = createBody();
  while (await reader.fill(1)) {
    // Standard Base64 has no hyphen, so a hyphen may be the start of a boundary line.
    const hyphen = reader.buffered.indexOf(HYPHEN);
    body.decodeNext(hyphen < 0 ? reader.available : hyphen);
    if (hyphen < 0) continue;
    const ahead = await reader.peek(LONGEST_BOUNDARY);
    if (ahead.length < LONGEST_BOUNDARY && LAST_BOUNDARY.test(ahead)) break;
    if (ahead.startsWith('--')) throw unsupportedMail('mail with more after its first part');
    // This hyphen starts no boundary. The decoder refuses it, or skips it under -i.
    body.decodeNext(1);
  }
  body.decodeNext(0, true);
}
