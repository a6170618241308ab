// Gathers the code that simple calls of `encode` and `decode` do not need. The build makes it a file of
// its own, which loads on first use, because compiling is most of the time that loading takes.
export { fromDataUrl, toDataUrl } from '../data-url/data-url.js';
export { decodeText } from '../decoding/charset.js';
export { decodeAsync } from '../decoding/decode-async.js';
export { createDecoder } from '../decoding/incremental.js';
export { encodeAsync } from '../encoding/encode-async.js';
export { createEncoder } from '../encoding/encoder.js';
export { sendParts } from '../io/send.js';
export { releaseSource } from '../io/sources/open.js';
export { checkSource } from '../io/sources/kinds.js';
export { warnOfIgnoredArguments } from './ignored-arguments.js';
export { decodeInt, encodeInt } from './integers.js';
export { createStream } from './streams.js';
