// Lets `sextet -d` decode a file that holds a data: URL. The result is the same as that of the
// library's `fromDataUrl`, but the URL is streamed. decode-input.ts calls `decodeUrl` when the input
// starts with "data:".
import { Buffer } from 'node:buffer';
import { UrlBody } from '../../data-url/body.js';
import { headerTooLong, LONGEST_HEADER, readHeader } from '../../data-url/header.js';
import { OpenHeader } from '../../data-url/loose-header.js';
import { READ_BYTES } from '../input.js';
import type { CommandOutput } from '../output.js';
import type { BodyDecoder } from './body.js';
import type { TextReader } from './text-reader.js';

/** Receives the URL's body once its percent escapes have been decoded. */
type UrlOutput = Pick<BodyDecoder, 'write' | 'flush'>;

/**
 * Makes the receiver for a URL that is only percent-encoded, and not Base64. The bytes that it is
 * given are already the result, so it only gathers them into larger writes.
 */
function plainOutput(output: Pick<CommandOutput, 'write'>): UrlOutput {
  const bytes = Buffer.allocUnsafeSlow(READ_BYTES);
  let length = 0;
  const flush = (): void => {
    output.write(bytes, length);
    length = 0;
  };
  return {
    write(run, start, end): void {
      for (let at = start; at < end; at++) {
        bytes[length++] = run[at];
        if (length === READ_BYTES) flush();
      }
    },
    flush,
  };
}

/**
 * Decodes the rest of the input as one data: URL. A Base64 body goes to a decoder from
 * `createBody`, and any other body to `output`. A URL that starts with "data:/" is refused: a URL
 * parser would resolve the "." and ".." segments in its body, which takes the whole URL.
 */
export async function decodeUrl(
  reader: TextReader,
  output: Pick<CommandOutput, 'write'>,
  createBody: () => BodyDecoder,
): Promise<void> {
  const start = await reader.peek(LONGEST_HEADER + 1);
  if (start.length > LONGEST_HEADER && !start.includes(','))
    throw reader.invalid('a data: URL whose header is over 64 KiB');
  const header = readHeader(start);
  if (header === undefined || header.isPath) {
    throw reader.invalid(
      'a data: URL without a media type and a ","',
      /^data:\s/i.test(start) ? 'a "name: value" line, as in YAML, and no URL' : undefined,
    );
  }
  reader.skip(header.length);
  const out = header.isBase64 ? createBody() : plainOutput(output);
  const body = new UrlBody(header.isBase64 ? 'base64' : 'plain', reader.offset, (...run) =>
    out.write(...run),
  );
  // If `isOpen` is set, the first comma may be part of a header that runs past the limit on its
  // length. The rest of the input is then watched for the end of such a header, which is an error.
  const openHeader = header.isOpen ? new OpenHeader() : undefined;
  for (; await reader.fill(1); reader.skip(reader.available)) {
    if (openHeader?.endsIn(reader.buffered.toString('latin1'))) throw headerTooLong();
    // In a body that is not Base64, a character outside ASCII stands for its UTF-8 bytes. The
    // reader narrows each UTF-16 character to one byte, which would give the wrong output.
    const nonAsciiAt =
      reader.isUtf16 && !header.isBase64 ? reader.buffered.findIndex((byte) => byte > 0x7f) : -1;
    if (nonAsciiAt >= 0)
      throw reader.invalid('a data: URL that is not ASCII', 'a file saved as UTF-16', nonAsciiAt);
    body.write(reader.buffered);
    out.flush();
  }
  body.finish();
  out.flush(true);
}
