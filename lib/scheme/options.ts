// The types of the options that a scheme's asynchronous methods take.
import type { FileProgress } from '../io/files/convert.js';

/** The options of `encodeAsync` and `decodeAsync`. */
export interface AsyncOptions {
  /**
   * Cancels the call, which then rejects with `signal.reason`.
   * @default undefined, so the call runs to its end
   */
  signal?: AbortSignal | undefined;
}

/** The options of `writeEncoded` and `writeDecoded`. */
export interface WriteOptions extends AsyncOptions {
  /**
   * `false` leaves the destination open, even after a failure, and gives it no `Content-Length`.
   * @default true
   */
  end?: boolean | undefined;
}

/** The options of `encodeFile` and `decodeFile`. */
export interface FileOptions extends AsyncOptions {
  /**
   * Is called four times a second at most, and once at the end, just before the output is moved into
   * place. If it throws, the call fails.
   * @default undefined
   */
  onProgress?: ((progress: FileProgress) => unknown) | undefined;
}
