import { createFormat } from '../../format/format.js';
import type { Settings } from '../../format/options.js';
import { ASCII_WHITESPACE, valuesFor } from '../../format/rules.js';
import type { Arguments } from '../arguments.js';
import { report } from '../failure.js';
import type { Input } from '../input.js';
import type { Output } from '../output.js';
import { decodeBlocks, hasArmour } from './armour.js';
import { Body } from './body.js';
import { decodeUrl } from './saved-url.js';
import { SpaceWatcher } from './spaces.js';
import { TextReader } from './text-reader.js';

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

export async function decodeFile(
  settings: Settings,
  args: Arguments,
  input: Input,
  output: Output,
): Promise<void> {
  const reader = new TextReader(input);
  if (args.strict) {
    const format = createFormat(await strictSettings(settings, args, reader));
    return new Body(format, reader, output).takeAll(settings.lineEnding);
  }
  // GNU base64 decodes joined parts whole, and with -i still minds the padding.
  const skipping = args['ignore-garbage'] ? { values: valuesFor([settings.alphabet]) } : {};
  const format = createFormat(settings, { afterPadding: 'decoded', ...skipping });
  await reader.followByteOrderMark();
  await skipWhitespace(reader);
  if (await hasArmour(reader)) return decodeBlocks(format, reader, output);

  const { alphabet } = settings;
  const spaces =
    alphabet.includes('+') && !args['ignore-garbage']
      ? new SpaceWatcher(format.rules.values, (offset) => warnOfSpace(reader.fileOffsetOf(offset)))
      : undefined;
  const createBody = (): Body => new Body(format, reader, output, spaces);
  // In an alphabet that has ":", this is how some plain texts start.
  const isUrl = /^data:/i.test(await reader.peek('data:'.length)) && !alphabet.includes(':');
  return isUrl ? decodeUrl(reader, output, createBody) : createBody().takeAll();
}
