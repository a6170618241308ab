// Works out how the Fastify plugin encodes and decodes a field. The field's schema gives the alphabet,
// and the plugin's `scheme` option gives the decoding mode, `maxBytes` and the codec.
import { STOP } from '../../codecs/kernel.js';
import { createFormat, type Format } from '../../format/format.js';
import type { Scheme } from '../../scheme/api.js';
import { standard, url } from '../../scheme/presets.js';
import { formatOf } from '../../scheme/scheme.js';

/** The format of a field, by the `contentEncoding` of its schema. */
export type Formats = Readonly<Record<'base64' | 'base64url', Format>>;

/** Returns the formats for the plugin's `scheme`. Throws a TypeError if that is no scheme. */
export function formatsFor(scheme: Scheme = standard): Formats {
  const { decoding, maxBytes, codec } = formatOf(scheme).settings;
  const formatIn = (preset: Scheme): Format =>
    createFormat({ ...formatOf(preset).settings, decoding, maxBytes, codec });
  return { base64: formatIn(standard), base64url: formatIn(url) };
}

const formFormats = new WeakMap<Format, Format>();

/**
 * Returns the format for a field of a form, which never skips a space. Form decoding turns an unescaped
 * `+` into one, so skipping it would silently damage the data.
 */
export function inForm(format: Format): Format {
  if (!formFormats.has(format)) {
    const values = format.rules.values.slice();
    values[' '.charCodeAt(0)] = STOP;
    formFormats.set(format, createFormat(format.settings, { values }));
  }
  return formFormats.get(format) as Format;
}
