// Lets `sextet --bench` compare sextet with Node's own Base64 calls, even when the command line
// asks for a format that those calls do not support.
import { ALPHABETS } from '../../base/alphabets.js';
import type { Settings } from '../../format/options.js';
import type { Scheme } from '../../scheme/api.js';
import { createScheme } from '../../scheme/scheme.js';

/**
 * Returns the encoding of Node's that comes nearest to `settings`. Node's calls know only the
 * standard and URL alphabets, write no line breaks, and skip the breaks that they read. `scheme` is
 * a sextet encoder with `settings` but that encoding's alphabet, to write text for them to decode.
 */
export function nearestBuiltIn(settings: Settings): {
  encoding: 'base64' | 'base64url';
  scheme: Scheme;
} {
  const isUrl = settings.alphabet === ALPHABETS.url;
  return {
    encoding: isUrl ? 'base64url' : 'base64',
    scheme: createScheme({ ...settings, alphabet: isUrl ? ALPHABETS.url : ALPHABETS.standard }),
  };
}
