// A file that holds a data: URL, read as `fromDataUrl` reads a string.
import { Buffer } from 'node:buffer';
import { UrlBody } from '../../data-url/body.js';
import { headerTooLong, LONGEST_HEADER, readHeader } from '../../data-url/header.js';
import { OpenHeader } from '../../data-url/loose-header.js';
import { CHUNK_SIZE } from '../input.js';
import type { Output } from '../output.js';
import type { Body } from './body.js';
import type { TextReader } from './text-reader.js';

type UrlOutput = Pick<Body, 'write' | 'flush'>;

/** For a URL that is only percent-encoded. */
function plainOutput(output: Pick<Output, 'write'>): UrlOutput {
  const bytes = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  let length = 0;
  const flush = (): void => {
    output.write(bytes, length);
    length = 0;
  };
  return {
    write(run, start, end): void {
      for (let at = start; at < end; at++) {
        bytes[length++] = run[at];
        if (length === CHUNK_SIZE) flush();
      }
    },
    flush,
  };
}

export async function decodeUrl(
  reader: TextReader,
  output: Pick<Output, 'write'>,
  createBody: () => Body,
): Promise<void> {
  const start = await reader.peek(LONGEST_HEADER + 1);
  if (start.length > LONGEST_HEADER && !start.includes(','))
    throw reader.invalid('a data: URL whose header is over 64 KiB', 'a missing ","');
  const header = readHeader(start);
  if (header === undefined || header.isPath) {
    throw reader.invalid(
      'a data: URL without a media type and a ","',
      'a URL that was cut short or damaged',
    );
  }
  reader.skip(header.length);
  const out = header.isBase64 ? createBody() : plainOutput(output);
  const body = new UrlBody(header.isBase64, reader.offset, (...run) => out.write(...run));
  const open = header.isOpen ? new OpenHeader() : undefined;
  for (; await reader.fill(1); reader.skip(reader.available)) {
    if (open?.endsIn(reader.inHand.toString('latin1'))) throw headerTooLong();
    // The reader keeps one byte of each character, which would be the wrong bytes for these.
    const wide =
      reader.isUtf16 && !header.isBase64 ? reader.inHand.findIndex((byte) => byte > 0x7f) : -1;
    if (wide >= 0)
      throw reader.invalid('a data: URL that is not ASCII', 'a file saved as UTF-16', wide);
    body.write(reader.inHand);
    out.flush();
  }
  body.finish();
  out.flush(true);
}
