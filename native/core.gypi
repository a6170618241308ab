# The C that knows nothing of Node, for the addon and for the test harness.
{
  'dependencies': ['<(DEPTH)/native/codecs.gyp:*'],
  'sources': [
    'cpu.c',
    'decode.c',
    'dispatch.c',
    'encode.c',
    'json.c',
    'lines.c',
    'parallel.c',
    'tables.c',
    'system/blocks.c',
    'system/helpers.c',
    'system/pages.c',
  ],
  'conditions': [
    ['OS=="win" or cross=="mingw"', {
      'sources': ['system/windows.c'],
    }, {
      'sources': ['system/posix.c'],
    }],
  ],
}
