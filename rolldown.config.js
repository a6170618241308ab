// The package is CommonJS, so that `require` works everywhere. Each ES module entry re-exports it, so
// both kinds of program share one instance. Node loads a few files faster than one for each module.
import { defineConfig } from 'rolldown';
import { declarationsOf, describeStandardMethods } from './scripts/declarations.js';

const ENTRIES = ['index', 'json', 'express', 'fastify', 'register', 'polyfill'];

/** Returns the ES module that re-exports an entry's CommonJS file. */
function moduleOf(name, exports) {
  const code = `'./${name}.cjs'`;
  if (exports.length === 0) return `import ${code};\n`;
  const named = exports.filter((each) => each !== 'default');
  const source = `import entry from ${code};\nexport const { ${named.join(', ')} } = entry;\n`;
  return named.length < exports.length ? `${source}export default entry;\n` : source;
}

const moduleEntries = {
  name: 'module-entries',
  generateBundle(_options, bundle) {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source });
    emit('types/package.json', '{ "type": "commonjs" }\n');
    // Scripts and service files may name the command by this path.
    emit('cli/main.js', "import '../cli.cjs';\n");
    describeStandardMethods();
    for (const name of ENTRIES) {
      const { exports } = bundle[`${name}.cjs`];
      const files = {
        js: moduleOf(name, exports),
        ...declarationsOf(name, exports),
      };
      for (const [extension, source] of Object.entries(files)) emit(`${name}.${extension}`, source);
    }
  },
};

// An application bundled as an ES module has no `require`. Node 22.0 to 22.2 have nothing else.
const builtinsWithoutRequire = {
  name: 'builtins-without-require',
  renderChunk: (code) =>
    code.replace(/require\(("node:[\w/]+")\)/g, '(process.getBuiltinModule?.($1) ?? $&)'),
};

// What lib/ loads with `require` stays a file of its own, which is read only if that call runs.
const ON_DEMAND = {
  './transfers.js': 'transfers',
  './json.js': 'json',
  '../../addon.cjs': '../addon',
};
const onDemand = {
  name: 'on-demand',
  resolveId: (id, _importer, { kind }) =>
    kind === 'require-call' && id in ON_DEMAND
      ? { id: `./${ON_DEMAND[id]}.cjs`, external: true }
      : null,
};

// Nothing that lib/ exports is ever reassigned, and a getter for each takes time to compile.
const plainExports = {
  name: 'plain-exports',
  renderChunk: (code) =>
    code.replace(
      /Object\.defineProperty\(exports, "(\w+)", {\s*enumerable: true,\s*get: function\(\) {\s*return ([\w$]+);\s*}\s*}\);/g,
      'exports.$1 = $2;',
    ),
};

// Not a `browser` condition in `exports`, which Jest's jsdom and Cloudflare's bundler also choose.
const NOT_IN_BROWSERS = `if (typeof process === "undefined") throw new Error("sextet runs on servers, and not in browsers. Use Uint8Array.fromBase64 and toBase64 there.");`;

export default defineConfig({
  input: {
    ...Object.fromEntries([...ENTRIES, 'cli', 'bench-job'].map((name) => [name, `lib/${name}.ts`])),
    transfers: 'lib/scheme/transfers.ts',
  },
  platform: 'node',
  external: ['express', 'express/package.json'],
  plugins: [moduleEntries, builtinsWithoutRequire, onDemand, plainExports],
  tsconfig: 'tsconfig.json',
  output: {
    format: 'cjs',
    dir: 'dist',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'chunk-[name].cjs',
    // All that `sextet` itself imports is one file.
    codeSplitting: {
      groups: [
        {
          name: 'core',
          test: /lib[\\/](?:scheme[\\/](?:presets|data-url-options)|data-url[\\/]data-url)/,
        },
      ],
    },
    strict: true,
    intro: ({ name }) => (ENTRIES.includes(name) ? NOT_IN_BROWSERS : ''),
    exports: 'named',
    // `require` gives the default plugin itself, as it does for any Fastify plugin.
    outro: ({ name }) =>
      name === 'fastify' ? 'module.exports = Object.assign(exports.default, { fastReplies });' : '',
    comments: false,
    // V8 inlines calls through a `const`, and not through a `var`.
    topLevelVar: false,
    minifyInternalExports: false,
  },
});
