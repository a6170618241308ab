import { MIME_OPTIONS, STANDARD_SETTINGS, URL_OPTIONS } from '../format/options.js';
import { createScheme, type Scheme } from './scheme.js';

/** RFC 4648 section 4: `+/`, padded, on one line. */
export const standard: Scheme = createScheme(STANDARD_SETTINGS);

/** RFC 4648 section 5: `-_`, unpadded, on one line. */
export const url: Scheme = standard.with(URL_OPTIONS);

/** RFC 2045: 76 columns with CRLF. Decoding skips everything outside the alphabet. */
export const mime: Scheme = standard.with(MIME_OPTIONS);

/** The body of a PEM block: 64 columns with LF. */
export const pem: Scheme = standard.with({ lineLength: 64 });
