// Loads the native addon, or keeps an error that says why it did not load, in which case
// registry.ts falls back to JavaScript. The types here describe what native/binding/ implements.
//
// A codec is one implementation of Base64, such as `avx2`. A kernel is a codec set up for one
// alphabet and line layout; kernel.ts explains the arguments of its calls. A block is memory that
// the addon owns, outside the V8 heap, and a builder is a string that is being written in a block.
import { createRequire } from 'node:module';
import type * as Sea from 'node:sea';
import { fs } from '../base/builtins.js';
import type { BulkDecode, CodecName, Kernel, Progress } from './kernel.js';

/** Must equal `kInterfaceVersion` in native/binding/addon.cc, or the addon is refused. */
const INTERFACE_VERSION = 4;

/** An opaque reference to a builder in the addon. */
export type BuilderHandle = { readonly __brand: 'BuilderHandle' };

/** The native functions of one kernel, each bound to its lookup tables and its limit on threads. */
export interface KernelCalls extends Pick<Kernel, 'encodeBytes'> {
  /** Encodes to a string. A result over 128 Ki characters is an external string in a block. */
  encodeString: (source: Uint8Array, groups: number, tail: number) => string;
  /** Encodes to a string on the V8 heap. A long result is encoded in a block, and then copied. */
  encodeHeapString: (source: Uint8Array, groups: number, tail: number) => string;
  appendToBuilder: (
    source: Uint8Array,
    groups: number,
    tail: number,
    column: number,
    builder: BuilderHandle,
  ) => void;
  decodeBytes: BulkDecode<Uint8Array>;
  /** Like `decodeBytes`, but may use threads, and may change bytes past those that it reports. */
  decodeBytesInParallel: BulkDecode<Uint8Array>;
  /** Decodes a string. Reads only the first 128 Ki characters, and only the low byte of each. */
  decodeString: (text: string, target: Uint8Array, offset: number, limit: number) => Progress;
  /** Like `decodeString`, but reads whole characters, and takes any above U+00FF for that one. */
  decodeWideString: KernelCalls['decodeString'];
  /** Decodes a string to the start of `target`. Reads whole characters, but only the first 512. */
  decodeShortString: (text: string, target: Uint8Array, limit: number) => Progress;
}

/** The exports of the native addon. */
export interface Addon {
  readonly interfaceVersion: number;
  /** The native codecs that run on this CPU, fastest first. */
  readonly codecs: readonly CodecName[];
  /** Whether the runtime lets an addon make a string whose characters stay outside the heap. */
  readonly hasExternalStrings: boolean;
  /**
   * Sets up `codecs[codecIndex]`. `symbols` is the table for encoding, and `values` for decoding.
   */
  createKernel(
    codecIndex: number,
    symbols: Uint8Array,
    values: Uint8Array,
    lineLength: number,
    crlf: boolean,
    threads: number,
  ): KernelCalls;
  /** Takes a block for a string of exactly `length` characters. */
  createBuilder(length: number): BuilderHandle;
  /** Turns a full builder into an external string, which then owns the block. */
  finishBuilder(builder: BuilderHandle): string;
  /** Copies a full builder to a string on the V8 heap, and gives the block back. */
  finishBuilderOnHeap(builder: BuilderHandle): string;
  /** Gives the block back. Does nothing if the builder has been finished. */
  discardBuilder(builder: BuilderHandle): void;
  /** Returns the size of all blocks that have yet to be given back. */
  outstandingBytes(): number;
  /** Copies part of a JSON string and undoes its escapes. See native/json.h. */
  readonly unescapeJson: BulkDecode<Uint8Array>;
  /**
   * Copies the low byte of each character to `target`, and returns whether JSON writes all those bytes
   * as they are. Reads only the first 128 Ki characters.
   */
  copyPlainString(text: string, target: Uint8Array, offset: number): boolean;
  /** Asks Linux for huge pages under a large array, so that filling it takes fewer page faults. */
  preparePages(aboutToBeWritten: Uint8Array): void;
}

const BUNDLED_MESSAGE =
  'sextet is bundled, and no installed copy lies beside the bundle. Leave it out of the bundle, ' +
  'and ship node_modules/sextet and node_modules/node-gyp-build: in esbuild, pass --external:sextet; ' +
  'in Next.js, list it in serverExternalPackages';

// A single executable needs other advice: it could not start if sextet were left out of its bundle.
const IN_EXECUTABLE_MESSAGE =
  'sextet is bundled in a single executable, and no installed copy lies beside it. ' +
  "Keep it in the bundle, and also run `npm install sextet` in the executable's folder";

function isSingleExecutable(): boolean {
  // A bundler would try to resolve a `require` here, and other runtimes have no such module.
  const sea = process.getBuiltinModule?.('node:sea') as typeof Sea | undefined;
  return sea?.isSea() ?? false;
}

/** Loads the addon from an installed copy of the package, because a bundle cannot hold an addon. */
function loadInstalledCopy(): unknown {
  const isExecutable = isSingleExecutable();
  let load, manifest;
  try {
    // A bundle that is an ES module has no `__filename`, but is usually the program itself.
    // Turbopack's bundles have a `__filename` that does not exist, so `realpathSync` throws.
    const bundle = typeof __filename === 'string' ? __filename : process.argv[1];
    // In a single executable, `argv[1]` is the command as it was typed, which may have been found
    // on the PATH. So `execPath` is used there.
    load = createRequire(fs().realpathSync(isExecutable ? process.execPath : bundle));
    manifest = load.resolve('sextet/package.json');
  } catch (cause) {
    throw new Error(isExecutable ? IN_EXECUTABLE_MESSAGE : BUNDLED_MESSAGE, { cause });
  }
  return load(manifest.replace(/package\.json$/, 'addon.cjs'));
}

function load(): Addon {
  // Bundlers give each file a `module` of their own making, which has no file name.
  const isBundled = typeof module !== 'object' || typeof module.filename !== 'string';
  const loaded = (isBundled ? loadInstalledCopy() : require('../../addon.cjs')) as Addon;
  if (loaded.interfaceVersion !== INTERFACE_VERSION) {
    throw new Error('It was built for another version of sextet');
  }
  return loaded;
}

/** Returns the message of a failure to load, with advice that suits its cause. */
function explainLoadFailure(cause: unknown): string {
  const { message, code, name, permission, resource } = Object(cause) as Record<string, string>;
  const reason = String(message ?? cause)
    .trim()
    .replace(/\.$/, '');
  if (code === 'ERR_DLOPEN_DISABLED') {
    return `${reason}. Run without --no-addons, or with --allow-addons under the permission model.`;
  }
  if (code === 'ERR_ACCESS_DENIED') return `${reason}. Denied: ${permission} ${resource}`;
  // Deno's NotCapable error names the permission and its flag, and the messages about bundles hold
  // their own advice.
  if (name === 'NotCapable' || reason.includes('bundled')) return `${reason}.`;
  return `${reason}\nTo build it from source, run: npx sextet --rebuild`;
}

function tryToLoad(): { addon?: Addon; error?: Error } {
  try {
    return { addon: load() };
  } catch (cause) {
    return {
      error: new Error(`The sextet addon did not load: ${explainLoadFailure(cause)}`, { cause }),
    };
  }
}

const outcome = tryToLoad();

/** The native addon, or undefined if it did not load. */
export const addon: Addon | undefined = outcome.addon;

/**
 * The reason that the native addon did not load, or undefined if it did. Without the addon, every
 * call still works, on the slower `js` codec.
 */
export const nativeLoadError: Error | undefined = outcome.error;
