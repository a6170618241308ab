// Loads the addon, or keeps the reason why not. native/binding/ implements these types.
import { createRequire } from 'node:module';
import type * as Sea from 'node:sea';
import { fs } from '../base/builtins.js';
import type { BulkDecode, CodecName, Kernel, Progress } from './kernel.js';

const INTERFACE_VERSION = 3;

export type BuilderHandle = { readonly __brand: 'BuilderHandle' };

export interface KernelCalls extends Pick<Kernel, 'encodeBytes'> {
  /** A result over 128 Ki characters is an external string in a block. */
  encodeString: (source: Uint8Array, groups: number, tail: number) => string;
  /** The result is on the heap at any length. A long one is encoded in a block, and copied. */
  encodeHeapString: (source: Uint8Array, groups: number, tail: number) => string;
  appendToBuilder: (
    source: Uint8Array,
    groups: number,
    tail: number,
    column: number,
    builder: BuilderHandle,
  ) => void;
  decodeBytes: BulkDecode<Uint8Array>;
  decodeBytesInParallel: BulkDecode<Uint8Array>;
  /** Sees only the low byte of each character, and only the first 128 Ki of them. */
  decodeString: (text: string, target: Uint8Array, offset: number, limit: number) => Progress;
  /** Sees whole characters, but only the first 512. It writes from the start of `target`. */
  decodeShortString: (text: string, target: Uint8Array, limit: number) => Progress;
}

export interface Addon {
  readonly interfaceVersion: number;
  /** Those that run on this CPU, fastest first. */
  readonly codecs: readonly CodecName[];
  readonly hasExternalStrings: boolean;
  createKernel(
    codecIndex: number,
    symbols: Uint8Array,
    values: Uint8Array,
    lineLength: number,
    crlf: boolean,
    threads: number,
  ): KernelCalls;
  createBuilder(length: number): BuilderHandle;
  finishBuilder(builder: BuilderHandle): string;
  finishBuilderOnHeap(builder: BuilderHandle): string;
  discardBuilder(builder: BuilderHandle): void;
  outstandingBytes(): number;
  readonly unescapeJson: BulkDecode<Uint8Array>;
  preparePages(aboutToBeWritten: Uint8Array): void;
}

const BUNDLED =
  'sextet is bundled, and no installed copy lies beside the bundle. Leave it out of the bundle: ' +
  'in Next.js, list it in serverExternalPackages';

// Leaving the package out, as above, would stop such a program from starting.
const IN_EXECUTABLE =
  'sextet is bundled in a single executable, and no installed copy lies beside it. ' +
  "Keep it in the bundle, and also run `npm install sextet` in the executable's folder";

function isSingleExecutable(): boolean {
  // Not `require`, which a bundler would try to resolve. Other runtimes have no such module.
  const sea = process.getBuiltinModule?.('node:sea') as typeof Sea | undefined;
  return sea?.isSea() ?? false;
}

/** A bundle cannot hold the addon, so it looks for an installed copy of the package. */
function loadInstalledCopy(): unknown {
  const isExecutable = isSingleExecutable();
  let load, manifest;
  try {
    // A bundle that is an ES module has no __filename, and is usually the program itself. Turbopack's
    // has one that does not exist.
    const bundle = typeof __filename === 'string' ? __filename : process.argv[1];
    // An executable's argv[1] is the command as it was typed, which may have been found on the PATH.
    load = createRequire(fs().realpathSync(isExecutable ? process.execPath : bundle));
    manifest = load.resolve('sextet/package.json');
  } catch (cause) {
    throw new Error(isExecutable ? IN_EXECUTABLE : BUNDLED, { cause });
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

function explain(cause: unknown): string {
  const { message, code, name, permission, resource } = Object(cause) as Record<string, string>;
  const reason = String(message ?? cause)
    .trim()
    .replace(/\.$/, '');
  if (code === 'ERR_DLOPEN_DISABLED') {
    return `${reason}. Run without --no-addons, or with --allow-addons under the permission model.`;
  }
  if (code === 'ERR_ACCESS_DENIED') return `${reason}. Denied: ${permission} ${resource}`;
  // Deno's own message names the permission and its flag.
  if (name === 'NotCapable' || reason.includes('bundled')) return `${reason}.`;
  return `${reason}\nTo build it from source, run: npx sextet --rebuild`;
}

function tryToLoad(): { addon?: Addon; error?: Error } {
  try {
    return { addon: load() };
  } catch (cause) {
    return { error: new Error(`The sextet addon did not load: ${explain(cause)}`, { cause }) };
  }
}

const outcome = tryToLoad();

export const addon: Addon | undefined = outcome.addon;

/** Why the addon did not load, or undefined if it did. */
export const nativeLoadError: Error | undefined = outcome.error;
