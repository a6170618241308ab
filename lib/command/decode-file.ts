import { Buffer } from 'node:buffer';
import { Decoder } from '../decoding/decoder.js';
import { errorFor } from '../decoding/faults.js';
import { valuesFor } from '../format/rules.js';
import { createFormat, type Format } from '../format/format.js';
import type { Settings } from '../format/options.js';
import type { Arguments } from './arguments.js';
import { CHUNK_SIZE, type Input } from './input.js';
import type { Output } from './output.js';
import { TextReader } from './text-reader.js';
import { unwrap } from './wrappers.js';

/** Decodes one body: the whole input, or a PEM block. */
class Body {
  private static readonly bytes = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  private readonly decoder: Decoder;

  constructor(
    format: Format,
    private readonly reader: TextReader,
    private readonly output: Output,
  ) {
    this.decoder = new Decoder(format);
    this.decoder.offset = reader.offset;
  }

  /** Takes the reader's next `count` characters. As in GNU base64, bytes before a fault go out. */
  take(count: number, isLast = false): void {
    const { decoder, reader } = this;
    decoder.setTarget(Body.bytes, CHUNK_SIZE, true);
    decoder.write(reader.buffer, reader.start, reader.start + count);
    if (isLast) decoder.finish();
    reader.skip(count);
    this.output.write(Body.bytes, decoder.written);
    if (decoder.fault === undefined) return;
    const { offset, character } = decoder.fault;
    throw errorFor({
      ...decoder.fault,
      offset: reader.fileOffsetOf(offset),
      character: reader.originalOf(offset, character),
    });
  }

  /** Takes everything before `terminator`, or everything if it is absent. */
  async takeUntil(terminator = ''): Promise<void> {
    const { reader } = this;
    while (await reader.fill(terminator.length + 1)) {
      const found = terminator
        ? reader.buffer.subarray(reader.start, reader.end).indexOf(terminator)
        : -1;
      if (found >= 0) return this.take(found, true);
      this.take(reader.available - terminator.length);
    }
    this.take(reader.available, true);
  }

  /** Takes everything but one line ending at the very end. */
  async takeAllLines(ending: string): Promise<void> {
    const { reader } = this;
    while (await reader.fill(ending.length + 1)) this.take(reader.available - ending.length);
    this.take((await reader.peek(ending.length)) === ending ? 0 : reader.available, true);
  }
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
    return new Body(format, reader, output).takeAllLines(settings.lineEnding);
  }
  // GNU base64 decodes joined parts whole, and with -i still minds the padding.
  const skipping = args['ignore-garbage'] ? { values: valuesFor([settings.alphabet]) } : {};
  const format = createFormat(settings, { afterPadding: 'decoded', ...skipping });
  await unwrap(reader, settings.alphabet, (terminator) =>
    new Body(format, reader, output).takeUntil(terminator),
  );
}
