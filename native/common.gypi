{
  'variables': {
    # Leave a codec out with, for example: node-gyp rebuild -- -Dwith_avx512=0
    'with_avx512%': 1,
    'with_avx2%': 1,
    'with_sse41%': 1,
    'with_ssse3%': 1,
    'with_neon64%': 1,
    'with_neon32%': 1,
    # Off by default, so that a new compiler's new warning cannot cost a user the addon.
    'warnings_as_errors%': 0,
    # Set by scripts/: the binary must run on older systems than the one that builds it.
    'prebuild%': 0,
    # Set by scripts/toolchains.ts, for a cross-build whose target gyp does not know: mingw or musl.
    'cross%': '',
  },
  'target_defaults': {
    # GCC's merging of neighbouring struct fields into vectors stalls on the stores just before.
    'cflags': ['-O3', '-Wall', '-Wextra', '-fvisibility=hidden', '-fno-tree-slp-vectorize'],
    'cflags!': ['-Wno-unused-parameter', '-fno-omit-frame-pointer'],
    'cflags_c': ['-std=c11'],
    'xcode_settings': {
      'GCC_OPTIMIZATION_LEVEL': '3',
      'GCC_C_LANGUAGE_STANDARD': 'c11',
      'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      'WARNING_CFLAGS': ['-Wall', '-Wextra'],
    },
    'conditions': [
      ['warnings_as_errors==1', {
        'cflags': ['-Werror'],
        'xcode_settings': {'GCC_TREAT_WARNINGS_AS_ERRORS': 'YES'},
      }],
      ['prebuild==1', {'defines': ['SEXTET_PREBUILD']}],
      ['cross=="mingw"', {
        'cflags!': ['-fPIC', '-pthread'],
        'ldflags!': ['-rdynamic', '-pthread'],
      }],
    ],
  },
}
