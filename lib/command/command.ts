// Does what the parsed command line asks for: encodes, decodes, runs the benchmark or prints
// information. cli.ts calls `runCommand`. A "codec" is one implementation of Base64: the native
// code for an instruction set, or the JavaScript fallback.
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
import { decodeInput } from './decoding/decode-input.js';
import { encodeInput } from './encode-input.js';
import { pathOf } from './file-names.js';
import { openInput } from './input.js';
import { openCommandOutput, print } from './output.js';
import { withProgress } from './progress.js';

/** The characters in a line when -w is not given, as in GNU base64. */
const DEFAULT_WRAP = 76;
/** The largest value of -w that does not overflow GNU base64's signed 64-bit integer. */
const WIDEST_WRAP = 2n ** 63n - 1n;

/** Converts the value of -w to a line length, where 0 means that lines are not wrapped. */
function readWrap(wrap: string | undefined): number {
  if (wrap === undefined) return DEFAULT_WRAP;
  if (!/^\s*(\+?\d+|-0+)$/.test(wrap)) throw new Error(`invalid wrap size: '${wrap}'`);
  // GNU base64 does not wrap at all when the width overflows.
  return BigInt(wrap) > WIDEST_WRAP ? 0 : Math.min(Number(wrap), Number.MAX_SAFE_INTEGER);
}

/** Starts from the preset that --url or --mime names, and applies the other options on top. */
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

/** Returns the text of --codecs, which ends with the error if the native addon did not load. */
function describeCodecs(settings: Settings): string {
  const inUse = createFormat(settings).kernel.codec;
  const lines = availableCodecs().map((codec) => (codec === inUse ? `${codec} (in use)` : codec));
  if (nativeLoadError) lines.push('', nativeLoadError.message);
  return `${lines.join('\n')}\n`;
}

/** Streams the input to the output. A file that -o names is replaced only on success. */
async function encodeOrDecode(args: Arguments, settings: Settings): Promise<void> {
  const file = await openInput(pathOf(args, 0));
  const output = await openCommandOutput(pathOf(args, 'output'));
  const { input, clear } = withProgress(file, output);
  try {
    await (args.decode
      ? decodeInput(settings, args, input, output)
      : encodeInput(settings, input, output));
    file.close();
    await output.commit();
  } finally {
    clear();
    await output.discard();
  }
}

/**
 * Runs any command line but --rebuild, which cli.ts handles. Rejects with an error whose message is
 * meant for the user.
 */
export async function runCommand(args: Arguments): Promise<void> {
  const settings = settingsFor(args);
  if (args.help) {
    print(HELP);
  } else if (args.version) {
    print(`sextet ${manifest.version}\n`);
  } else if (args.codecs) {
    print(describeCodecs(settings));
  } else if (args.compare) {
    await (await import('./bench/compare.js')).runCompare(args);
  } else if (args.bench) {
    await (await import('./bench/bench.js')).runBench(args, settings);
  } else {
    await encodeOrDecode(args, settings);
  }
}
