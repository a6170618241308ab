import { MIME_OPTIONS, STANDARD_SETTINGS, URL_OPTIONS, type Settings } from '../format/options.js';
import { createScheme, type Scheme } from './scheme.js';

// Not by `with`, whose checks take time to compile.
const preset = (changes: Partial<Settings>): Scheme =>
  createScheme({ ...STANDARD_SETTINGS, ...changes });

/** RFC 4648 section 4: `+/`, padded, on one line. */
export const standard: Scheme = preset({});

/** RFC 4648 section 5: `-_`, unpadded, on one line. */
export const url: Scheme = preset(URL_OPTIONS);

/** RFC 2045: 76 columns with CRLF. Decoding skips everything outside the alphabet. */
export const mime: Scheme = preset(MIME_OPTIONS);

/** The body of a PEM block: 64 columns with LF. */
export const pem: Scheme = preset({ lineLength: 64 });
