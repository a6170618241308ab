import { ALPHABETS } from '../../base/alphabets.js';
import { createFormat, type Format } from '../../format/format.js';
import type { Settings } from '../../format/options.js';
import { ASCII_WHITESPACE, valuesFor } from '../../format/rules.js';
import type { Arguments } from '../arguments.js';
import { report } from '../failure.js';
import type { Input } from '../input.js';
import type { Output } from '../output.js';
import { armourIn, decodeBlocks } from './armour.js';
import { Body } from './body.js';
import { decodeMailPart, isMimeHead, mailHeadIn } from './mail.js';
import { decodeUrl } from './saved-url.js';
import { SpaceWatcher } from './spaces.js';
import { TextReader } from './text-reader.js';
import { decodeVcard, hasVcard } from './vcard.js';

async function skipWhitespace(reader: TextReader): Promise<void> {
  while (reader.available > 0 || (await reader.fill(1))) {
    if (!ASCII_WHITESPACE.includes(String.fromCharCode(reader.buffer[reader.start]))) return;
    reader.skip(1);
  }
}

function warnOfSpace(offset: number): void {
  report(
    `warning: a space between two symbols at offset ${offset} was skipped. ` +
      'If it was a "+" that form decoding turned into a space, the output is wrong.',
  );
}

/** Without -w, strict text is one line or has the default width. */
async function strictSettings(
  settings: Settings,
  args: Arguments,
  reader: TextReader,
): Promise<Settings> {
  if (args.wrap !== undefined || args.mime) return settings;
  const isWrapped = (await reader.peek(settings.lineLength + 1))[settings.lineLength] === '\n';
  return isWrapped ? settings : { ...settings, lineLength: 0 };
}

/** GNU base64 decodes joined parts whole, and with -i still minds the padding. */
function lenientFormat(settings: Settings, args: Arguments): Format {
  const skipping = args['ignore-garbage'] ? { values: valuesFor([settings.alphabet]) } : {};
  return createFormat(settings, { afterPadding: 'decoded', ...skipping });
}

export async function decodeFile(
  settings: Settings,
  args: Arguments,
  input: Input,
  output: Pick<Output, 'write'>,
): Promise<void> {
  const reader = new TextReader(input);
  if (args.strict) {
    const format = createFormat(await strictSettings(settings, args, reader));
    return new Body(format, reader, output).takeAll(settings.lineEnding);
  }
  const format = lenientFormat(settings, args);
  await reader.followByteOrderMark();
  await skipWhitespace(reader);
  const [armour, isUrl] = [
    await armourIn(reader),
    /^data:/i.test(await reader.peek('data:'.length)),
  ];
  // A YAML file of certificates may start with "data:", but a URL may hold a script that calls uudecode.
  if (armour && !(isUrl && armour === 'uuencode')) return decodeBlocks(format, reader, output);

  function createBody(bodyFormat = format): Body {
    const warn = (offset: number): void => warnOfSpace(reader.fileOffsetOf(offset));
    const watches = bodyFormat.settings.alphabet.includes('+') && !args['ignore-garbage'];
    const spaces = watches ? new SpaceWatcher(bodyFormat.rules.values, warn) : undefined;
    return new Body(bodyFormat, reader, output, spaces);
  }
  // In an alphabet that has ":", some plain texts start as a URL or a header does.
  if (settings.alphabet.includes(':')) return createBody().takeAll();
  if (isUrl) {
    const inUrl = { ...format, rules: { ...format.rules, isInUrl: true } };
    return decodeUrl(reader, output, () => createBody(inUrl));
  }
  // Not in `mime` mode, which would decode the letters of a footer or of the next message as data.
  const part: Settings = { ...settings, alphabet: ALPHABETS.standard, decoding: 'forgiving' };
  const createPart = (): Body => createBody(lenientFormat(part, args));
  const head = await mailHeadIn(reader);
  // A vCard in a MIME message may be only a signature, beside the attachment that is wanted.
  if (!(head && isMimeHead(head)) && (await hasVcard(reader)))
    return decodeVcard(reader, createPart);
  return head ? decodeMailPart(head, reader, createPart) : createBody().takeAll();
}
