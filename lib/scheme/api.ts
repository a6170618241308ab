// The type of a scheme, with the help that an editor shows for each method. `sextet` also exports
// the methods of `standard` as functions, and the build copies this help onto them.
// The test suite runs each example, and checks each result that follows "// =>" or "// throws".
import type { Transform } from 'node:stream';
import type { Bytes, Input, NewBuffer } from '../base/bytes.js';
import type { Incremental } from '../base/incremental.js';
import type { CodecName } from '../codecs/kernel.js';
import type { DecodeProgress } from '../decoding/decode.js';
import type { SchemeOptions } from '../format/options.js';
import type { Destination } from '../io/destinations/outlet.js';
import type { FileResult } from '../io/files/convert.js';
import type { FilePath } from '../io/files/paths.js';
import type { Streamed } from '../io/sources/kinds.js';
import type { AsyncOptions, FileOptions, WriteOptions } from './options.js';

/**
 * A Base64 format (its alphabet, padding, line breaks, and what decoding tolerates), with the
 * methods that write and read it. `standard`, `url`, `mime` and `pem` are schemes, and `with` makes
 * others. A scheme is immutable, and its methods need no `this`, so you can destructure them.
 */
export interface Scheme {
  /** The codec that this scheme runs on, such as `'avx2'`. It is `'js'` without the addon. */
  readonly codec: CodecName;

  /**
   * Makes a scheme like this one, with some options changed.
   * @returns The new scheme. This one is unchanged.
   * @throws A `TypeError` or `RangeError` for an unknown option or a bad value.
   * @example
   * ```js
   * import { standard } from 'sextet';
   *
   * const strict = standard.with({ decoding: 'strict', maxBytes: 1024 });
   * strict.decodeText('aGk='); // => 'hi'
   * strict.decodeText('aGk'); // throws Base64Error
   * ```
   */
  readonly with: (options: SchemeOptions) => Scheme;

  /**
   * Encodes bytes as a Base64 string, in place of `buffer.toString('base64')`.
   * @param data Bytes, or a string, which is taken as UTF-8.
   * @returns The Base64 text.
   * @throws A `TypeError` if `data` is neither bytes nor a string. A `Base64Error` if the text would
   * not fit in a string, from about 384 MiB of data: use `encodeToBuffer` or `writeEncoded` then.
   * @example
   * ```js
   * import { encode, url } from 'sextet';
   *
   * encode(Buffer.of(251, 255)); // => '+/8='
   * url.encode(Buffer.of(251, 255)); // => '-_8'
   * encode('hi'); // => 'aGk='
   * ```
   */
  readonly encode: (data: Input) => string;

  /**
   * Encodes bytes as Base64 text in a Buffer. No string is made, so the text may be longer than
   * the longest string.
   * @param data Bytes, or a string, which is taken as UTF-8.
   * @returns A new Buffer, with one ASCII byte for each character.
   * @throws A `TypeError` if `data` is neither bytes nor a string. A `RangeError` if the result
   * cannot be allocated.
   * @example
   * ```js
   * import { encodeToBuffer } from 'sextet';
   *
   * encodeToBuffer('hi'); // => Buffer.from('aGk=')
   * ```
   */
  readonly encodeToBuffer: (data: Input) => NewBuffer;

  /**
   * Encodes bytes as Base64 text into memory that you already have.
   * @param data Bytes, or a string, which is taken as UTF-8.
   * @param target Receives the text as ASCII, from its first byte on. It may overlap `data`.
   * @returns The number of bytes written.
   * @throws A `RangeError`, with nothing written, if `target` is too small: `encodedLength` gives
   * the size. A `TypeError` for an argument of the wrong type.
   * @example
   * ```js
   * import { encodeInto } from 'sextet';
   *
   * const target = Buffer.alloc(16);
   * const written = encodeInto('hi', target);
   * target.toString('ascii', 0, written); // => 'aGk='
   * ```
   */
  readonly encodeInto: (data: Input, target: Bytes) => number;

  /**
   * Works out how long the Base64 text of `byteCount` bytes is, as for a `Content-Length`.
   * @returns The exact number of characters, with padding and line breaks.
   * @throws A `TypeError` or `RangeError` unless `byteCount` is a whole number, 0 or more.
   * @example
   * ```js
   * import { encodedLength, mime } from 'sextet';
   *
   * encodedLength(100); // => 136
   * mime.encodedLength(100); // => 138
   * ```
   */
  readonly encodedLength: (byteCount: number) => number;

  /**
   * Encodes as `encode` does, in slices of about a millisecond, so that the event loop keeps
   * turning. The work stays on this thread.
   * @param data Bytes, or a UTF-8 string. It is not copied, so leave it unchanged until the end.
   * @returns A promise of the Base64 text.
   * @throws Rejects where `encode` throws, with `signal.reason` after an abort, and with a
   * `TypeError` if `data` is detached or shrinks meanwhile.
   * @example
   * ```js
   * import { encodeAsync } from 'sextet';
   *
   * await encodeAsync('hi', { signal: AbortSignal.timeout(60_000) }); // => 'aGk='
   * ```
   */
  readonly encodeAsync: (data: Input, options?: AsyncOptions) => Promise<string>;

  /**
   * Makes an encoder for data that comes in chunks of any size. For a Node stream, use
   * `createEncodeStream`.
   * @returns An object whose `update` and `final` return the text, as Buffers of ASCII.
   * @throws A `TypeError`, from `update`, for a chunk that is neither bytes nor a string.
   * @example
   * ```js
   * import { createEncoder } from 'sextet';
   *
   * const encoder = createEncoder();
   * const parts = [encoder.update('he'), encoder.update('llo'), encoder.final()];
   * Buffer.concat(parts).toString(); // => 'aGVsbG8='
   * ```
   */
  readonly createEncoder: () => Incremental<Input>;

  /**
   * Makes a Node stream that encodes, in constant memory.
   * @returns A `Transform` that takes bytes, and gives the text as Buffers of ASCII.
   * @throws Nothing itself. Run the stream in `pipeline`, which reports a failure of any step.
   * @example
   * ```js
   * import { createReadStream, createWriteStream } from 'node:fs';
   * import { pipeline } from 'node:stream/promises';
   * import { createEncodeStream } from 'sextet';
   *
   * const input = createReadStream('video.mp4', { highWaterMark: 1 << 20 });
   * await pipeline(input, createEncodeStream(), createWriteStream('video.b64'));
   * ```
   */
  readonly createEncodeStream: () => Transform;

  /**
   * Writes the Base64 text of `data` to a file, socket or HTTP response, and ends it. No string is
   * made, and a Blob or stream is read only as fast as the destination takes the text.
   * @param destination A writable stream, an HTTP message, a FileHandle or a `WritableStream`.
   * @param data Bytes, a UTF-8 string, a Blob, a FileHandle, a stream, or an async iterable of bytes.
   * @returns A promise that resolves once every byte has been written.
   * @throws Rejects with the error of the source or the destination, or with `signal.reason`, and
   * then closes both. Rejects with a `TypeError`, before it writes, for a bad argument.
   * @example
   * ```js
   * import { open } from 'node:fs/promises';
   * import { writeEncoded } from 'sextet';
   *
   * await writeEncoded(await open('video.b64', 'w'), await open('video.mp4'));
   * ```
   */
  readonly writeEncoded: (
    destination: Destination,
    data: Input | Streamed,
    options?: WriteOptions,
  ) => Promise<void>;

  /**
   * Writes the Base64 text of one file to another, in constant memory. The text is what `encode` would
   * give for the whole file.
   * @param from The path of the data: a string, a Buffer or a `file:` URL.
   * @param to The path for the text. The file changes only on success, so it may be `from`.
   * @returns A promise of how many bytes were `read` and `written`.
   * @throws Rejects with the file system's error, with `signal.reason`, or with a `TypeError` for a bad
   * argument or a file that changes its size meanwhile. No temporary file is left.
   * @example
   * ```js
   * import { encodedLength, encodeFile } from 'sextet';
   *
   * const { read, written } = await encodeFile('video.mp4', 'video.b64');
   * written; // => encodedLength(read)
   * ```
   */
  readonly encodeFile: (from: FilePath, to: FilePath, options?: FileOptions) => Promise<FileResult>;

  /**
   * Writes an integer in base 64, with the alphabet's characters as digits, as for a short id. This
   * is not the Base64 of the integer's bytes.
   * @param n A safe integer or a bigint, 0 or more.
   * @returns The digits, most significant first, with no padding or line breaks.
   * @throws A `RangeError` for a negative, fractional or unsafe number, and a `TypeError` for
   * any other type.
   * @example
   * ```js
   * import { encodeInt } from 'sextet';
   *
   * encodeInt(0); // => 'A'
   * encodeInt(64); // => 'BA'
   * ```
   */
  readonly encodeInt: (n: number | bigint) => string;

  /**
   * Decodes Base64 text, in place of `Buffer.from(text, 'base64')`. Unlike that, it refuses text that
   * the scheme's `decoding` mode does not allow. By default, it allows whitespace and missing
   * padding. For text with `-` and `_`, use `url.decode`.
   * @param text A string, or bytes that hold the text.
   * @returns A new Buffer.
   * @throws A `Base64Error`, with a `code` and an `offset`, for bad text or a result over the
   * scheme's `maxBytes`. A `TypeError` if `text` is neither a string nor bytes.
   * @example
   * ```js
   * import { decode } from 'sextet';
   *
   * decode('aGk='); // => Buffer.from('hi')
   * decode('aGk%3D'); // throws Base64Error
   * ```
   */
  readonly decode: (text: Input) => NewBuffer;

  /**
   * Decodes Base64 text, and reads the bytes as a string.
   * @param text A string, or bytes that hold the Base64 text.
   * @param encoding How to read the decoded bytes: any `TextDecoder` label. The default is `'utf-8'`.
   * @returns The string. A byte-order mark is kept.
   * @throws What `decode` throws. A `TypeError` if the bytes are malformed in `encoding`, and a
   * `RangeError` for an unknown label.
   * @example
   * ```js
   * import { decodeText } from 'sextet';
   *
   * decodeText('Y2Fmw6k='); // => 'café'
   * decodeText('Y2Fm6Q==', 'latin1'); // => 'café'
   * decodeText('Y2Fm6Q=='); // throws TypeError
   * ```
   */
  readonly decodeText: (text: Input, encoding?: string) => string;

  /**
   * Decodes Base64 text into memory that you already have. It stops before a group of four
   * characters whose bytes do not fit. To go on, pass the text from `read`.
   * @param text A string, or bytes that hold the text.
   * @param target Receives the bytes, from its first byte on. It may overlap `text`.
   * @returns How many characters were `read`, and how many bytes were `written`.
   * @throws What `decode` throws. The bytes before the fault may have been written by then.
   * @example
   * ```js
   * import { decodeInto } from 'sextet';
   *
   * decodeInto('aGVsbG8=', Buffer.alloc(16)); // => { read: 8, written: 5 }
   * decodeInto('aGVsbG8=', Buffer.alloc(4)); // => { read: 4, written: 3 }
   * ```
   */
  readonly decodeInto: (text: Input, target: Bytes) => DecodeProgress;

  /**
   * Checks Base64 text without allocating its bytes.
   * @returns Whether `decode` would succeed.
   * @throws A `TypeError` if `text` is neither a string nor bytes.
   * @example
   * ```js
   * import { isValid } from 'sextet';
   *
   * isValid('aGk='); // => true
   * isValid('aGk!'); // => false
   * ```
   */
  readonly isValid: (text: Input) => boolean;

  /**
   * Checks Base64 text and counts its bytes, without allocating them.
   * @returns The exact length of what `decode` would return, even if that is over `maxBytes`.
   * @throws A `Base64Error` for bad text. A `TypeError` if `text` is neither a string nor bytes.
   * @example
   * ```js
   * import { decodedLength } from 'sextet';
   *
   * decodedLength('aGVs\nbG8='); // => 5
   * ```
   */
  readonly decodedLength: (text: Input) => number;

  /**
   * Decodes as `decode` does, in slices of about a millisecond, so that the event loop keeps
   * turning. The work stays on this thread.
   * @param text A string, or bytes. They are not copied, so leave them unchanged until the end.
   * @returns A promise of a new Buffer.
   * @throws Rejects where `decode` throws, with `signal.reason` after an abort, and with a
   * `TypeError` if `text` is detached or shrinks meanwhile.
   * @example
   * ```js
   * import { decodeAsync } from 'sextet';
   *
   * await decodeAsync('aGk='); // => Buffer.from('hi')
   * ```
   */
  readonly decodeAsync: (text: Input, options?: AsyncOptions) => Promise<NewBuffer>;

  /**
   * Makes a decoder for Base64 text that comes in chunks, split anywhere. For a Node stream, use
   * `createDecodeStream`.
   * @returns An object whose `update` and `final` return the bytes.
   * @throws What `decode` throws, from `update` or `final`. Always call `final`: only it can tell
   * that the text ends badly.
   * @example
   * ```js
   * import { createDecoder } from 'sextet';
   *
   * const decoder = createDecoder();
   * const parts = [decoder.update('aGV'), decoder.update('sbG8='), decoder.final()];
   * Buffer.concat(parts).toString(); // => 'hello'
   * ```
   */
  readonly createDecoder: () => Incremental<Input>;

  /**
   * Makes a Node stream that decodes, in constant memory.
   * @returns A `Transform` that takes Base64 text, and gives its bytes.
   * @throws Nothing itself. Bad text fails the stream with a `Base64Error`, whose `offset` counts
   * from the start of the stream.
   * @example
   * ```js
   * import { createReadStream, createWriteStream } from 'node:fs';
   * import { pipeline } from 'node:stream/promises';
   * import { createDecodeStream } from 'sextet';
   *
   * const input = createReadStream('video.b64', { highWaterMark: 1 << 20 });
   * await pipeline(input, createDecodeStream(), createWriteStream('copy.mp4'));
   * ```
   */
  readonly createDecodeStream: () => Transform;

  /**
   * Writes the bytes that Base64 text stands for to a file, socket or HTTP response, and ends it. A Blob
   * or stream is read only as fast as the destination takes the bytes.
   * @param destination A writable stream, an HTTP message, a FileHandle or a `WritableStream`.
   * @param text A string, bytes, a Blob, a FileHandle, a stream, or an async iterable of bytes or strings.
   * @returns A promise that resolves once every byte has been written.
   * @throws Rejects where `decode` throws, with the error of the source or the destination, or with
   * `signal.reason`, and then closes both. Bytes from before the fault may have been written by then.
   * @example
   * ```js
   * import { createWriteStream, readFileSync } from 'node:fs';
   * import { writeDecoded } from 'sextet';
   *
   * await writeDecoded(createWriteStream('greeting.txt'), 'aGk=');
   * readFileSync('greeting.txt', 'utf8'); // => 'hi'
   * ```
   */
  readonly writeDecoded: (
    destination: Destination,
    text: Input | Streamed | AsyncIterable<string>,
    options?: WriteOptions,
  ) => Promise<void>;

  /**
   * Decodes one file into another, in constant memory. It takes what `decode` takes, and also a byte-order
   * mark, UTF-16 with one, and a last line break. Armour and `data:` URLs are for the `sextet` command.
   * @param from The path of the text: a string, a Buffer or a `file:` URL.
   * @param to The path for the bytes. The file changes only on success, so it may be `from`.
   * @returns A promise of how many bytes were `read` and `written`.
   * @throws Rejects where `encodeFile` does, and for bad text with a `Base64Error`, whose `offset` counts
   * bytes from the start of the file.
   * @example
   * ```js
   * import { writeFileSync } from 'node:fs';
   * import { decodeFile } from 'sextet';
   *
   * writeFileSync('greeting.b64', 'aGk=\n');
   * await decodeFile('greeting.b64', 'greeting.txt'); // => { read: 5, written: 2 }
   * ```
   */
  readonly decodeFile: (from: FilePath, to: FilePath, options?: FileOptions) => Promise<FileResult>;

  /**
   * Reads an integer that `encodeInt` wrote.
   * @returns The integer, as a bigint.
   * @throws A `Base64Error` for empty text, or any character that is no digit, whitespace and `=`
   * included. A `TypeError` if `text` is neither a string nor bytes.
   * @example
   * ```js
   * import { decodeInt } from 'sextet';
   *
   * decodeInt('BA'); // => 64n
   * ```
   */
  readonly decodeInt: (text: Input) => bigint;
}
