// Implements the `writeEncoded` method. The build makes this a file of its own, which loads on the
// first call: the code for streams is a third of the package's, and no other method needs it.
import type { Format } from '../format/format.js';
import { sendParts } from '../io/send.js';
import { checkSource } from '../io/sources/kinds.js';
import { releaseSource } from '../io/sources/open.js';

/** Writes the text of `data` to `destination`. `readArguments` throws if the call's options are bad. */
export function writeEncoded(
  destination: unknown,
  data: unknown,
  readArguments: () => [Format, AbortSignal | undefined],
): Promise<void> {
  try {
    const source = checkSource(data);
    const [format, signal] = readArguments();
    return sendParts(destination, [{ source, format, isInJson: false }], undefined, signal);
  } catch (error) {
    // The caller handed the stream over, so a call that never starts must still close it.
    releaseSource(data, error);
    throw error;
  }
}
