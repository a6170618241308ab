// Turns settings (alphabet, padding, line breaks, decoding mode) into a Format, the object that the
// functions in encoding/ and decoding/ take as their first argument. Each scheme, such as
// `standard` or `url`, makes its Format on first use.
import { symbolsOf } from '../base/alphabets.js';
import type { Kernel } from '../codecs/kernel.js';
import { kernelFor } from '../codecs/registry.js';
import { builtInEncoders, type BuiltInEncoders } from '../codecs/shortcuts.js';
import { rulesFor, type Rules } from './rules.js';
import type { Settings } from './options.js';

/** One kind of Base64: its settings, and the tables and functions that are derived from them. */
export interface Format {
  readonly settings: Settings;
  /** The character code for each 6-bit value. */
  readonly symbols: Uint8Array;
  /** What decoding accepts. */
  readonly rules: Rules;
  /** The codec, set up for this format, which encodes and decodes whole groups of 3 bytes. */
  readonly kernel: Kernel;
  /** Node's own encoders, where they may be used in place of the kernel. */
  readonly builtIn: BuiltInEncoders;
}

/**
 * Makes the Format for valid settings. `exceptions` overrides single decoding rules, for callers
 * such as the polyfill and the command, whose rules match none of the decoding modes.
 */
export function createFormat(settings: Settings, exceptions?: Partial<Rules>): Format {
  const { alphabet, lineLength, lineEnding, codec } = settings;
  const rules = { ...rulesFor(settings), ...exceptions };
  const spec = { alphabet, values: rules.values, lineLength, lineEnding };
  const kernel = kernelFor(codec, spec);
  return {
    settings,
    symbols: symbolsOf(alphabet),
    rules,
    kernel,
    builtIn: builtInEncoders(kernel, spec, settings.padding),
  };
}
