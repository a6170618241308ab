import { symbolsOf } from '../base/alphabets.js';
import type { Kernel } from '../codecs/kernel.js';
import { kernelFor } from '../codecs/registry.js';
import { builtInEncoders, type BuiltInEncoders } from '../codecs/shortcuts.js';
import { rulesFor, type Rules } from './rules.js';
import type { Settings } from './options.js';

/** A scheme's settings, worked out into what encoding and decoding run on. */
export interface Format {
  readonly settings: Settings;
  readonly symbols: Uint8Array;
  readonly rules: Rules;
  readonly kernel: Kernel;
  readonly builtIn: BuiltInEncoders;
}

/** `exceptions` is for entry points whose rules are none of the modes. */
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
