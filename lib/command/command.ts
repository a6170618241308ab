// Decides what the command line asks for, and does it.
import manifest from '../../package.json' with { type: 'json' };
import { nativeLoadError } from '../codecs/addon.js';
import type { CodecName } from '../codecs/kernel.js';
import { availableCodecs } from '../codecs/registry.js';
import { createFormat } from '../format/format.js';
import {
  applyOptions,
  MIME_OPTIONS,
  STANDARD_SETTINGS,
  URL_OPTIONS,
  type Settings,
} from '../format/options.js';
import { HELP, type Arguments } from './arguments.js';
import { decodeFile } from './decoding/decode-file.js';
import { encodeFile } from './encode-file.js';
import { pathOf } from './file-names.js';
import { openInput } from './input.js';
import { openOutput, print } from './output.js';
import { withProgress } from './progress.js';

const DEFAULT_WRAP = 76;
const WIDEST_WRAP = 2n ** 63n - 1n;

function readWrap(wrap: string | undefined): number {
  if (wrap === undefined) return DEFAULT_WRAP;
  if (!/^\s*(\+?\d+|-0+)$/.test(wrap)) throw new Error(`invalid wrap size: '${wrap}'`);
  // GNU takes a width that overflows as no wrapping.
  return BigInt(wrap) > WIDEST_WRAP ? 0 : Math.min(Number(wrap), Number.MAX_SAFE_INTEGER);
}

function settingsFor(args: Arguments): Settings {
  const preset = applyOptions(
    STANDARD_SETTINGS,
    args.url ? URL_OPTIONS : args.mime ? MIME_OPTIONS : {},
  );
  return applyOptions(preset, {
    alphabet: args.alphabet,
    padding: args['no-padding'] && false,
    lineLength: readWrap(args.wrap),
    decoding: args.strict && 'strict',
    codec: args.codec as CodecName | undefined,
  });
}

function describeCodecs(settings: Settings): string {
  const inUse = createFormat(settings).kernel.codec;
  const lines = availableCodecs().map((codec) => (codec === inUse ? `${codec} (in use)` : codec));
  if (nativeLoadError) lines.push('', nativeLoadError.message);
  return `${lines.join('\n')}\n`;
}

async function convert(args: Arguments, settings: Settings): Promise<void> {
  const file = openInput(pathOf(args, 'file'));
  const output = openOutput(pathOf(args, 'output'));
  const { input, clear } = withProgress(file, output);
  try {
    await (args.decode
      ? decodeFile(settings, args, input, output)
      : encodeFile(settings, input, output));
    output.commit();
  } finally {
    clear();
    output.discard();
  }
}

export async function runCommand(args: Arguments): Promise<void> {
  const settings = settingsFor(args);
  if (args.help) {
    print(HELP);
  } else if (args.version) {
    print(`sextet ${manifest.version}\n`);
  } else if (args.codecs) {
    print(describeCodecs(settings));
  } else if (args.bench) {
    await (await import('./bench/bench.js')).runBench(args, settings);
  } else {
    await convert(args, settings);
  }
}
