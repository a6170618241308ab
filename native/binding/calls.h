// The calls that run a kernel. lib/codecs/addon.ts documents their arguments.
#ifndef SEXTET_CALLS_H
#define SEXTET_CALLS_H

#include <napi.h>

#include <memory>

extern "C" {
#include "../kernel.h"
}

namespace sextet {

// One for each environment, so workers share nothing. It holds a short string on its way to or
// from the JavaScript heap; the extra byte is for the terminator that Node-API writes.
constexpr size_t kScratchSize = 128 * 1024;
// lib/codecs/native.ts has the same.
constexpr size_t kLongestShortString = 512;
struct Scratch {
  static constexpr size_t kPage = 4096;
  char16_t short_string[kLongestShortString + 1] = {};
  char16_t wide_string[kScratchSize + 1];
  uint8_t bytes[kScratchSize + 1 + kPage];

  // The block starts in the middle of a page. Long strings start just after the start of one, and
  // on AMD's Zen 3, `memcpy` runs at a tenth of its speed if its target is 1 to 31 bytes further
  // into a page than its source.
  uint8_t* Aligned() { return bytes + (kPage / 2 - reinterpret_cast<uintptr_t>(bytes)) % kPage; }
};

// The data of each call's function. Finding it there is faster than unwrapping an argument.
struct BoundKernel {
  sextet_kernel kernel;
  size_t threads;
  Scratch* scratch;
  unsigned owners;
  std::unique_ptr<int16_t[]> pair_values;
};

// The most characters in one decode call, so that both counts of its result fit one number.
constexpr size_t kLongestDecode = size_t{1} << 26;

Napi::Value EncodeBytes(const Napi::CallbackInfo& info);
Napi::Value EncodeString(const Napi::CallbackInfo& info);
Napi::Value EncodeHeapString(const Napi::CallbackInfo& info);
Napi::Value AppendToBuilder(const Napi::CallbackInfo& info);
Napi::Value DecodeBytes(const Napi::CallbackInfo& info);
Napi::Value DecodeBytesInParallel(const Napi::CallbackInfo& info);
Napi::Value DecodeString(const Napi::CallbackInfo& info);
Napi::Value DecodeWideString(const Napi::CallbackInfo& info);
Napi::Value DecodeShortString(const Napi::CallbackInfo& info);
Napi::Value UnescapeJson(const Napi::CallbackInfo& info);
Napi::Value CopyPlainString(const Napi::CallbackInfo& info);

}  // namespace sextet

#endif
