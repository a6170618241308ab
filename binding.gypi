# Build options, such as leaving a codec out, are listed in native/common.gypi.
{
  'includes': ['native/common.gypi'],
  'targets': [
    {
      'target_name': 'sextet',
      'includes': ['native/core.gypi'],
      'sources': [
        'native/binding/addon.cc',
        'native/binding/calls.cc',
        'native/binding/string_builder.cc',
      ],
      'include_dirs': ["<!(node -p \"require('node-addon-api').include_dir\")"],
      'defines': [
        'NAPI_VERSION=8',
        'NAPI_DISABLE_CPP_EXCEPTIONS',
        'NODE_ADDON_API_DISABLE_DEPRECATED',
        # Leaves out the async workers, which we do not use and which need std::mutex.
        'NAPI_HAS_THREADS=0',
        # Without this, an error thrown in a worker that is being terminated aborts the process.
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'conditions': [
        ['cross=="mingw"', {
          'ldflags': ['-static'],
          'sources': ['native/binding/host_imports.c'],
        }],
        ['cross=="musl"', {
          'sources': ['native/binding/allocation.cc'],
          'ldflags': ['-Wl,--version-script=../native/binding/exports.map'],
        }],
        ['cross!="mingw" and OS not in ("win", "mac", "aix", "os400", "zos")', {
          # See sextet_stay_loaded.
          'ldflags': ['-Wl,-z,nodelete'],
        }],
        ['OS=="linux" and target_arch=="arm"', {
          # As Node's own binary. The linker's default is 4 KiB, and a Raspberry Pi 5's pages are 16.
          'ldflags': ['-Wl,-z,max-page-size=65536'],
        }],
      ],
    },
  ],
}
