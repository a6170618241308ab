// A saved MIME part (RFC 2045): headers, a blank line, and Base64. Any other mail needs a mail parser.
import type { Body } from './body.js';
import type { TextReader } from './text-reader.js';

const LONGEST_HEAD = 128 * 1024;
const LONGEST_BOUNDARY = 1024;
const HYPHEN = 0x2d;

// An mbox starts a message with "From ", and a part that was cut out may keep its boundary line.
const HEAD =
  /^(?:(?:From |--)[^\r\n]*(?:\r\n?|\n))?((?:[!-9;-~]+:[^\r\n]*(?:\r\n?|\n)(?:[ \t]+\S[^\r\n]*(?:\r\n?|\n))*)+)/;
const MAIL_HEADER = /^(?:content-[\w-]+|mime-version|from|to|subject|date|received|return-path):/im;
const LAST_BOUNDARY = /^--[^\r\n]*\s*$/;

export interface MailHead {
  readonly length: number;
  readonly headers: string;
}

export async function mailHeadIn(reader: TextReader): Promise<MailHead | undefined> {
  const [head, headers] = HEAD.exec(await reader.peek(LONGEST_HEAD)) ?? [];
  if (head === undefined || !MAIL_HEADER.test(headers)) return undefined;
  return { length: head.length, headers: headers };
}

/** Whether the headers describe their content, which a "From:" or "Date:" line above other text does not. */
export function isMimeHead({ headers }: MailHead): boolean {
  return /^content-/im.test(headers);
}

/** The value's first word, in lower case. */
function valueOf({ headers }: MailHead, name: string): string | undefined {
  return new RegExp(`^${name}:\\s*"?([\\w/-]+)`, 'im').exec(headers)?.[1].toLowerCase();
}

function otherMail(what: string): Error {
  return new Error(
    `invalid input: ${what}. Only a single Base64 part can be decoded; use a mail parser for this.`,
  );
}

export async function decodeMailPart(
  head: MailHead,
  reader: TextReader,
  createBody: () => Body,
): Promise<void> {
  if (valueOf(head, 'content-type')?.startsWith('multipart/')) throw otherMail('a multipart mail');
  if (valueOf(head, 'content-transfer-encoding') !== 'base64') {
    throw otherMail('mail whose Content-Transfer-Encoding is not base64');
  }
  reader.skip(head.length);
  const body = createBody();
  while (await reader.fill(1)) {
    const hyphen = reader.inHand.indexOf(HYPHEN);
    body.take(hyphen < 0 ? reader.available : hyphen);
    if (hyphen < 0) continue;
    const ahead = await reader.peek(LONGEST_BOUNDARY);
    if (ahead.length < LONGEST_BOUNDARY && LAST_BOUNDARY.test(ahead)) break;
    if (ahead.startsWith('--')) throw otherMail('mail with more after its first part');
    body.take(1);
  }
  body.take(0, true);
}
