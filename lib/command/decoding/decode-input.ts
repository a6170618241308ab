// The decoding half of the `sextet` command (-d). This file works out from the start of the input
// what surrounds the Base64, and hands the input to the file of this folder that reads that kind.
// "Armour" means blocks between BEGIN and END lines, as in PEM. A `Format` is the settings worked
// out into the rules and tables that a decoder needs.
import { ALPHABETS } from '../../base/alphabets.js';
import { createFormat, type Format } from '../../format/format.js';
import type { Settings } from '../../format/options.js';
import { ASCII_WHITESPACE, valuesFor } from '../../format/rules.js';
import type { Arguments } from '../arguments.js';
import { printDiagnostic } from '../failure.js';
import type { CommandInput } from '../input.js';
import type { CommandOutput } from '../output.js';
import { detectArmour, decodeBlocks } from './armour.js';
import { BodyDecoder } from './body.js';
import { decodeMailPart, isMimeHead, isMultipart, mailHeadIn } from './mail.js';
import { decodeUnlessFromPsql } from './psql.js';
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
  printDiagnostic(
    `warning: a space between two symbols at offset ${offset} was skipped. ` +
      'If it was a "+" that form decoding turned into a space, the output is wrong.',
  );
}

/**
 * Chooses the line length that --strict demands. Without -w or --mime, the text may be one long
 * line or be wrapped at the default width. A line break at that width shows which it is.
 */
async function strictSettings(
  settings: Settings,
  args: Arguments,
  reader: TextReader,
): Promise<Settings> {
  if (args.wrap !== undefined || args.mime) return settings;
  const isWrapped = (await reader.peek(settings.lineLength + 1))[settings.lineLength] === '\n';
  return isWrapped ? settings : { ...settings, lineLength: 0 };
}

/**
 * Makes the format for decoding without --strict, which follows GNU base64 in two ways. Decoding
 * goes on after padding, so that concatenated texts decode in full. And -i skips every character
 * outside the alphabet but "=", so padding is still checked.
 */
function lenientFormat(settings: Settings, args: Arguments): Format {
  const skipping = args['ignore-garbage'] ? { values: valuesFor([settings.alphabet]) } : {};
  return createFormat(settings, { afterPadding: 'decoded', ...skipping });
}

/**
 * Decodes all of `input` to `output`. Under --strict the input must be Base64 alone. Otherwise it
 * may also be armour, a data: URL, a vCard or a saved mail part. Invalid input makes the call
 * reject, after the bytes that came before the problem have been written.
 */
export async function decodeInput(
  settings: Settings,
  args: Arguments,
  input: CommandInput,
  output: Pick<CommandOutput, 'write'>,
): Promise<void> {
  const reader = new TextReader(input);
  if (args.strict) {
    const format = createFormat(await strictSettings(settings, args, reader));
    return new BodyDecoder(format, reader, output).decodeRest(settings.lineEnding);
  }
  const format = lenientFormat(settings, args);
  await reader.followByteOrderMark();
  await skipWhitespace(reader);
  const armour = await detectArmour(reader);
  const isUrl = /^data:/i.test(await reader.peek('data:'.length));
  // If the alphabet has ":", plain Base64 can look like a data: URL, a mail header or a vCard's
  // property, so none of those is looked for.
  const mayBeWrapped = !settings.alphabet.includes(':');
  const head = mayBeWrapped ? await mailHeadIn(reader) : undefined;
  // Dashed armour wins over what is around it: a YAML file of certificates may start with "data:".
  // A uuencode block does not win over a data: URL or a multipart mail, whose text may hold a script
  // that calls uudecode, and is then not the data that is wanted.
  const isContainer = isUrl || (head !== undefined && isMultipart(head));
  if (armour === 'dashed' || (armour && !isContainer))
    return decodeBlocks(armour, format, reader, output);

  /** Makes a decoder that warns of a space that may have been a "+", unless -i is given. */
  function createBody(bodyFormat = format): BodyDecoder {
    const warn = (offset: number): void => warnOfSpace(reader.fileOffsetOf(offset));
    const warnsOfSpaces = bodyFormat.settings.alphabet.includes('+') && !args['ignore-garbage'];
    const spaces = warnsOfSpaces ? new SpaceWatcher(bodyFormat.rules.values, warn) : undefined;
    return new BodyDecoder(bodyFormat, reader, output, spaces);
  }
  if (!mayBeWrapped) return createBody().decodeRest();
  if (isUrl) {
    // `isInUrl` changes only the likely cause that an error message names.
    const inUrl = { ...format, rules: { ...format.rules, isInUrl: true } };
    return decodeUrl(reader, output, () => createBody(inUrl));
  }
  // Mail parts and vCards always use the standard alphabet. They are not decoded in `mime` mode,
  // even under --mime: that mode skips any foreign character, so it would decode the letters of a
  // footer or of the next message as data.
  const partSettings: Settings = {
    ...settings,
    alphabet: ALPHABETS.standard,
    decoding: 'forgiving',
  };
  const createPart = (): BodyDecoder => createBody(lenientFormat(partSettings, args));
  // A MIME message is read as mail even if it holds a vCard, because the card may be only the
  // sender's signature, beside the attachment that is wanted.
  if (!(head && isMimeHead(head)) && (await hasVcard(reader)))
    return decodeVcard(reader, createPart);
  return head
    ? decodeMailPart(head, reader, createPart)
    : decodeUnlessFromPsql(reader, createBody());
}
