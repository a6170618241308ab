// The encoding half of the `sextet` command, which command.ts runs unless -d is given.
import { Buffer } from 'node:buffer';
import { encodedLength } from '../encoding/encode.js';
import { Encoder } from '../encoding/encoder.js';
import { createFormat } from '../format/format.js';
import type { Settings } from '../format/options.js';
import { READ_BYTES, type CommandInput } from './input.js';
import type { CommandOutput } from './output.js';

/**
 * Writes all of `input` to `output` as Base64. Two buffers are reused for every chunk, so memory
 * use does not grow with the input.
 */
export async function encodeInput(
  settings: Settings,
  input: CommandInput,
  output: CommandOutput,
): Promise<void> {
  const format = createFormat(settings);
  const encoder = new Encoder(format);
  const chunk = Buffer.allocUnsafeSlow(READ_BYTES);
  // This buffer is sized for the worst case: the encoder holds two bytes left over from the
  // previous chunk, and the current line is already full.
  const text = Buffer.allocUnsafeSlow(encodedLength(format, READ_BYTES + 2, settings.lineLength));
  let isEmpty = true;
  for (let count; (count = await input.read(chunk, 0)) > 0; isEmpty = false) {
    output.write(text, encoder.write(chunk, count, text, 0));
  }
  let end = encoder.finish(text, 0);
  // When GNU base64 wraps lines, it also puts a line break after the last one. The library's
  // encoder does not, so that break is added here.
  if (settings.lineLength > 0 && !isEmpty) end += text.write(settings.lineEnding, end);
  output.write(text, end);
}
