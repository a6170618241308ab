// The package is CommonJS, so that `require` works everywhere. Each ES module entry re-exports it, so
// both kinds of program share one instance. Node loads a few files faster than one for each module.
import { defineConfig } from 'rolldown';

const ENTRIES = ['index', 'json', 'register', 'polyfill'];

const moduleEntries = {
  name: 'module-entries',
  generateBundle(_options, bundle) {
    const emit = (fileName, source) => this.emitFile({ type: 'asset', fileName, source });
    emit('types/package.json', '{ "type": "commonjs" }\n');
    for (const name of ENTRIES) {
      const names = bundle[`${name}.cjs`].exports.join(', ');
      emit(
        `${name}.js`,
        names
          ? `import entry from './${name}.cjs';\nexport const { ${names} } = entry;\n`
          : `import './${name}.cjs';\n`,
      );
      for (const extension of ['d.ts', 'd.cts']) {
        emit(`${name}.${extension}`, `export * from './types/lib/${name}.js';\n`);
      }
    }
  },
};

// An application bundled as an ES module has no `require`. Node 22.0 to 22.2 have nothing else.
const builtinsWithoutRequire = {
  name: 'builtins-without-require',
  renderChunk: (code) =>
    code.replace(/require\(("node:[\w/]+")\)/g, '(process.getBuiltinModule?.($1) ?? $&)'),
};

const addonBesideDist = {
  name: 'addon-beside-dist',
  resolveId: (id) => (id.endsWith('/addon.cjs') ? { id: '../addon.cjs', external: true } : null),
};

export default defineConfig({
  input: Object.fromEntries([...ENTRIES, 'cli'].map((name) => [name, `lib/${name}.ts`])),
  platform: 'node',
  plugins: [moduleEntries, builtinsWithoutRequire, addonBesideDist],
  tsconfig: 'tsconfig.json',
  output: {
    format: 'cjs',
    dir: 'dist',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'chunk-[name].cjs',
    codeSplitting: {
      groups: [
        {
          name: 'core',
          test: /lib[\\/](base|codecs|format|encoding|decoding|io|data-url|scheme)[\\/]/,
        },
      ],
    },
    strict: true,
    // V8 inlines calls through a `const`, and not through a `var`.
    topLevelVar: false,
    minifyInternalExports: false,
  },
});
