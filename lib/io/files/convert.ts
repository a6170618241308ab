// Implements `encodeFile` and `decodeFile`. The input is read ahead (sources/file.ts) and the output
// is written behind (destinations/file-outlet.ts), so the codec runs while both are under way.
import { bufferOver, lengthOf, type Characters } from '../../base/bytes.js';
import { FieldEncoder } from '../../encoding/field.js';
import type { Format } from '../../format/format.js';
import { FileOutlet } from '../destinations/file-outlet.js';
import { TextDecoding } from '../send-decoded.js';
import { Sender } from '../sender.js';
import { readAhead } from '../sources/file.js';
import { Transfer } from '../transfer.js';
import { findTarget, openOutput, type Output } from './output.js';
import type { BytePath } from './paths.js';
import { openPipeToWrite, openToRead } from './pipes.js';
import { SavedText } from './saved-text.js';
import { waitBriefly } from './waiting.js';

/** How many bytes a call of `encodeFile` or `decodeFile` has moved. */
export interface FileResult {
  /** The number of bytes that were read from the input. */
  read: number;
  /** The number of bytes that were written to the output. */
  written: number;
}

/** What `onProgress` is given. */
export interface FileProgress extends FileResult {
  /** The size of the input in bytes. It is undefined for a pipe or a device. */
  size: number | undefined;
}

/** The checked arguments of one call. */
export interface FileCall {
  readonly from: BytePath;
  readonly to: BytePath;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: ((progress: FileProgress) => unknown) | undefined;
}

/** Converts chunks of input, and gives the output to a Sender. */
interface Converter {
  write(bytes: Uint8Array): Promise<void> | undefined;
  finish(): Promise<void> | undefined;
}

/** The least time between two calls of `onProgress`, apart from the last. */
const PROGRESS_MILLISECONDS = 250;

async function convertFile(
  { from, to, signal, onProgress }: FileCall,
  converterFor: (sender: Sender) => Converter,
): Promise<FileResult> {
  signal?.throwIfAborted();
  // The output is looked at meanwhile, because trips to the thread pool are most of a small file's time.
  const finding = findTarget(to);
  finding.catch(() => undefined);
  const [input, extent] = await openToRead(from, signal);
  let output: Output | undefined;
  try {
    output = await openOutput(await finding, {
      openDirectly: (path, isNamedPipe) => openPipeToWrite(path, isNamedPipe, signal),
    });
    const transfer = new Transfer();
    const outlet = new FileOutlet(output.file, transfer, false);
    const sender = new Sender(outlet, transfer);
    const converter = converterFor(sender);
    let read = 0;
    let reportedAt = performance.now();
    const report = (): unknown => onProgress?.({ read, written: outlet.total, size: extent.size });

    async function consume(bytes: Uint8Array): Promise<void> {
      read += lengthOf(bytes);
      await converter.write(bytes);
      // The next bytes of a pipe may be long in coming, and another pipe's reader waits for these.
      if (!extent.isRegular) await sender.flush();
      if (onProgress === undefined || performance.now() - reportedAt < PROGRESS_MILLISECONDS)
        return;
      reportedAt = performance.now();
      transfer.throwIfFailed();
      Promise.resolve(report()).catch(transfer.fail);
    }

    await transfer.run(signal, async () => {
      await readAhead(input, extent, null, transfer, consume);
      await converter.finish();
      // The input is closed before the rename, because it may be the file that is replaced.
      await Promise.all([outlet.end(sender.takeFilled()), input.close()]);
      transfer.throwIfFailed();
      await report();
    });
    await output.commit(() => signal?.throwIfAborted());
    return { read, written: outlet.total };
  } catch (error) {
    const closing = input.close().catch(() => undefined);
    await Promise.all([extent.isRegular ? closing : waitBriefly(closing), output?.discard()]);
    throw error;
  }
}

/** Writes the text of one file to another. */
export function encodeFile(format: Format, call: FileCall): Promise<FileResult> {
  return convertFile(call, (sender) => {
    const encoder = new FieldEncoder(format, false);
    return {
      write: (bytes) => sender.putEncoded(encoder, bytes, lengthOf(bytes)),
      finish: () => sender.putFieldEnd(encoder),
    };
  });
}

/** Writes the bytes that one file's text stands for to another. */
export function decodeFile(format: Format, call: FileCall): Promise<FileResult> {
  return convertFile(call, (sender) => {
    const saved = new SavedText(format.settings.decoding === 'strict');
    const decoding = new TextDecoding(format, sender, (fault) => saved.errorFor(fault));
    async function decodeAll(texts: Iterable<Characters>): Promise<void> {
      for (const text of texts) await decoding.write(text);
    }
    return {
      write: (bytes) => decodeAll(saved.take(bufferOver(bytes))),
      finish: () => decodeAll(saved.finish()).then(() => decoding.finish()),
    };
  });
}
