// The rules for reading an open file, which the library and the command share: how large it is, and
// what counts as its end. The library reads through a FileHandle, and the command with blocking calls.
import { Buffer } from 'node:buffer';
import type { Stats } from 'node:fs';
import { codeOf } from '../../base/error-code.js';
import { whenReady, type Stopper } from './waiting.js';

/** The methods of a FileHandle that reading needs. */
export interface ReadableFile {
  stat(): Promise<Stats> | Stats;
  read(
    buffer: Uint8Array,
    offset: number,
    length: number,
    position: number | null,
  ): Promise<{ bytesRead: number }> | { bytesRead: number };
}

/** A file that its reader has opened, and must close. */
export interface ClosableFile extends ReadableFile {
  close(): Promise<void>;
}

/** What is known of a file before it is read. */
export interface Extent {
  /** False for a pipe, a terminal or a device. */
  readonly isRegular: boolean;
  /** The size in bytes, if it is known. */
  readonly size: number | undefined;
}

/**
 * Whether the file ends where its status says. The files of /proc and /sys report a size of 0 or of
 * one page, whatever they hold.
 */
async function endsAt(file: ReadableFile, size: number): Promise<boolean> {
  try {
    const { bytesRead } = await file.read(Buffer.alloc(2), 0, 2, Math.max(size - 1, 0));
    return bytesRead === Math.min(size, 1);
  } catch {
    // Such a file may refuse to be read at a position. Any other error comes again when it is read.
    return false;
  }
}

/** Finds the file's kind and size. Only a file that takes no room on a disk has its size checked. */
export async function extentOf(file: ReadableFile): Promise<Extent> {
  const status = await file.stat();
  const isRegular = status.isFile();
  const hasSize = isRegular && (status.blocks > 0 || (await endsAt(file, status.size)));
  return { isRegular, size: hasSize ? status.size : undefined };
}

/**
 * Reads into `buffer` from index `offset`, and may not fill it. Resolves with the number of bytes,
 * which is 0 only at the end. A `position` of null means the file's current one.
 */
export async function readSome(
  file: ReadableFile,
  buffer: Uint8Array,
  offset: number,
  position: number | null,
  stopper?: Stopper,
): Promise<number> {
  try {
    const read = (): ReturnType<ReadableFile['read']> =>
      file.read(buffer, offset, buffer.length - offset, position);
    return (await whenReady(read, 'EAGAIN', stopper)).bytesRead;
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if (codeOf(error) === 'EOF') return 0;
    throw error;
  }
}
