// What plain `encode` and `decode` can do without. It is built as a file of its own, and loaded by its
// first use, because compiling is most of the time that loading the package takes.
export { fromDataUrl, toDataUrl } from '../data-url/data-url.js';
export { decodeText } from '../decoding/charset.js';
export { decodeAsync } from '../decoding/decode-async.js';
export { createDecoder } from '../decoding/incremental.js';
export { encodeAsync } from '../encoding/encode-async.js';
export { createEncoder } from '../encoding/encoder.js';
export { sendParts } from '../io/send.js';
export { releaseSource } from '../io/sources/open.js';
export { readSource } from '../io/sources/kinds.js';
export { warnOfIgnoredArguments } from './ignored-arguments.js';
export { decodeInt, encodeInt } from './integers.js';
export { createStream } from './streams.js';
