import { ALPHABETS } from '../../base/alphabets.js';
import type { Settings } from '../../format/options.js';
import { createScheme, type Scheme } from '../../scheme/scheme.js';

/**
 * The nearest that Node's own calls come to a format: they know two alphabets, write no line breaks,
 * and skip those that they read. `scheme` writes the text for them to decode.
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
