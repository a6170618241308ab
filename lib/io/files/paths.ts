// Works on file names without losing a byte of them. A name need not be UTF-8, so it is held as a
// `BytePath`, and turned back into a string or a Buffer for each call of node:fs.
import { Buffer, isUtf8 } from 'node:buffer';
import { path as nodePath, url } from '../../base/builtins.js';
import { bufferOver, isUint8Array } from '../../base/bytes.js';
import { wrongType } from '../../base/errors.js';

/** A path as `fs` takes it: a string, a Buffer or a `file:` URL. */
export type FilePath = string | Uint8Array | URL;

/** A path as a Latin-1 string, with one character for each byte, on which node:path can work. */
export type BytePath = string;

/** Checks an argument that must be a path. An error calls it `name`. */
export function readPath(name: string, path: unknown): BytePath {
  if (typeof path === 'string') return Buffer.from(path).toString('latin1');
  if (isUint8Array(path)) return bufferOver(path).toString('latin1');
  const isUrl = typeof (path as URL | null | undefined)?.href === 'string';
  if (!isUrl) throw wrongType(name, 'a path: a string, a Buffer or a file: URL', path);
  return readPath(name, url().fileURLToPath(path as URL));
}

/** Returns the path for node:fs. It is a string if it can be, since not every runtime takes a Buffer. */
export function forFs(path: BytePath): string | Buffer {
  const bytes = Buffer.from(path, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : bytes;
}

/**
 * Returns `path` as seen from `folder`. It does not remove "..", as `resolve` would, because that
 * leads elsewhere after a symbolic link. Windows removes it in any case.
 */
export function inFolder(folder: BytePath, path: BytePath): BytePath {
  const paths = nodePath();
  if (paths.sep === '\\')
    return paths.isAbsolute(folder) ? paths.resolve(folder, path) : paths.join(folder, path);
  return paths.isAbsolute(path) ? path : `${folder}/${path}`;
}
