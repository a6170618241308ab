// Checks the arguments of a scheme's methods that write to a destination or a file, and starts them.
// The build makes this a file of its own, which loads on the first such call: the code for streams and
// files is nearly half of the package's, and no other method needs it.
import { checkEnd, checkOptionNames, checkSignal } from '../base/arguments.js';
import { isBytes, readText } from '../base/bytes.js';
import { wrongType, wrongValue } from '../base/errors.js';
import type { Format } from '../format/format.js';
import * as files from '../io/files/convert.js';
import { readPath } from '../io/files/paths.js';
import { sendDecoded } from '../io/send-decoded.js';
import { sendParts } from '../io/send.js';
import { checkSource, checkUnread, isFileHandle, isStreamed } from '../io/sources/kinds.js';
import { releaseSource } from '../io/sources/open.js';
import type { Sending } from '../io/steps.js';
import type { FileOptions, WriteOptions } from './options.js';

function readWriteOptions(options: WriteOptions = {}): Sending {
  checkOptionNames(options, ['signal', 'end']);
  return { signal: checkSignal(options.signal), end: checkEnd(options.end) };
}

/** Calls `start`. The caller handed `source` over, so a call that never starts must still close it. */
function closingSourceOnError(source: unknown, start: () => Promise<void>): Promise<void> {
  try {
    return start();
  } catch (error) {
    releaseSource(source, error);
    throw error;
  }
}

/** Writes the text of `data` to `destination`. */
export function writeEncoded(
  format: Format,
  destination: unknown,
  data: unknown,
  options: WriteOptions | undefined,
): Promise<void> {
  return closingSourceOnError(data, () => {
    const field = { source: checkSource(data), format, isInJson: false };
    return sendParts(destination, [field], readWriteOptions(options));
  });
}

/** Writes the bytes of `text` to `destination`. */
export function writeDecoded(
  format: Format,
  destination: unknown,
  text: unknown,
  options: WriteOptions | undefined,
): Promise<void> {
  return closingSourceOnError(text, () => {
    const source = !isBytes(text) && isStreamed(text) ? checkUnread(text) : readText(text);
    if (text === destination && isFileHandle(text))
      throw wrongValue('One FileHandle cannot be both read and written. Use decodeFile');
    return sendDecoded(destination, source, format, readWriteOptions(options));
  });
}

function readFileCall(from: unknown, to: unknown, options: FileOptions = {}): files.FileCall {
  const paths = { from: readPath('from', from), to: readPath('to', to) };
  checkOptionNames(options, ['signal', 'onProgress']);
  const { signal, onProgress } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw wrongType('onProgress', 'a function', onProgress);
  return { ...paths, signal: checkSignal(signal), onProgress };
}

/** Writes the text of the file `from` to the file `to`. */
export function encodeFile(
  format: Format,
  from: unknown,
  to: unknown,
  options: FileOptions | undefined,
): Promise<files.FileResult> {
  return files.encodeFile(format, readFileCall(from, to, options));
}

/** Writes the bytes that the text in the file `from` stands for to the file `to`. */
export function decodeFile(
  format: Format,
  from: unknown,
  to: unknown,
  options: FileOptions | undefined,
): Promise<files.FileResult> {
  return files.decodeFile(format, readFileCall(from, to, options));
}
