import { Buffer } from 'node:buffer';
import { encodedLength } from '../encoding/encode.js';
import { Encoder } from '../encoding/encoder.js';
import { createFormat } from '../format/format.js';
import type { Settings } from '../format/options.js';
import { CHUNK_SIZE, type Input } from './input.js';
import type { Output } from './output.js';

export async function encodeFile(settings: Settings, input: Input, output: Output): Promise<void> {
  const format = createFormat(settings);
  const encoder = new Encoder(format);
  const chunk = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  // A chunk's text is longest with two bytes held back, at the end of a line.
  const text = Buffer.allocUnsafeSlow(encodedLength(format, CHUNK_SIZE + 2, settings.lineLength));
  let isEmpty = true;
  for (let count; (count = await input.read(chunk, 0)) > 0; isEmpty = false) {
    output.write(text, encoder.write(chunk, count, text, 0));
  }
  let end = encoder.finish(text, 0);
  // Unlike a scheme, GNU base64 ends the last line too, if it wraps at all.
  if (settings.lineLength > 0 && !isEmpty) end += text.write(settings.lineEnding, end);
  output.write(text, end);
}
