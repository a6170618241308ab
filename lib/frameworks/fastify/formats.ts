import { lazy } from '../../base/lazy.js';
import type { Format } from '../../format/format.js';
import { standard, url } from '../../scheme/presets.js';
import { formatOf } from '../../scheme/scheme.js';
import type { SchemaNode } from './schema.js';

export function formatAt({ encoding }: SchemaNode): Format {
  return formatOf(encoding === 'base64url' ? url : standard);
}

/** All that it accepts, `format: 'byte'` accepts too. */
export const strictFormat = lazy(() => formatOf(standard.with({ decoding: 'strict' })));
