// The four schemes that the package exports.
import { MIME_OPTIONS, STANDARD_SETTINGS, URL_OPTIONS, type Settings } from '../format/options.js';
import type { Scheme } from './api.js';
import { createScheme } from './scheme.js';

// These do not go through `with`, because compiling its checks would slow down loading the package.
const preset = (changes: Partial<Settings>): Scheme =>
  createScheme({ ...STANDARD_SETTINGS, ...changes });

/**
 * Ordinary Base64 (RFC 4648 section 4), as `buffer.toString('base64')` writes it: with `+` and `/`,
 * padded, on one line. The functions that `sextet` exports, such as `encode`, are this scheme's.
 * @example
 * ```js
 * import { standard } from 'sextet';
 *
 * standard.with({ padding: false }).encode('hi'); // => 'aGk'
 * ```
 */
export const standard: Scheme = preset({});

/**
 * Base64 for URLs and tokens (RFC 4648 section 5), as `buffer.toString('base64url')` writes it: with
 * `-` and `_`, unpadded, on one line.
 * @example
 * ```js
 * import { url } from 'sextet';
 *
 * url.encode(Buffer.of(251, 255)); // => '-_8'
 * url.decode('-_8'); // => Buffer.of(251, 255)
 * ```
 */
export const url: Scheme = preset(URL_OPTIONS);

/**
 * Base64 for mail (RFC 2045): lines of 76 characters, with CRLF between them. As the RFC requires,
 * decoding skips every character outside the alphabet, so it does not report such damage.
 * @example
 * ```js
 * import { mime } from 'sextet';
 *
 * mime.encode(Buffer.alloc(60)); // => 'A'.repeat(76) + '\r\nAAAA'
 * ```
 */
export const mime: Scheme = preset(MIME_OPTIONS);

/**
 * The body of a PEM block: lines of 64 characters, with LF between them. It neither writes nor
 * reads the `BEGIN` and `END` lines.
 * @example
 * ```js
 * import { pem } from 'sextet';
 *
 * pem.encode(Buffer.alloc(51)); // => 'A'.repeat(64) + '\nAAAA'
 * ```
 */
export const pem: Scheme = preset({ lineLength: 64 });
