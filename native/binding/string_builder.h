// A string under construction in a recycled block.
#ifndef SEXTET_STRING_BUILDER_H
#define SEXTET_STRING_BUILDER_H

#include <napi.h>

#include <cstdint>

namespace sextet {

bool HasExternalStrings();

// Copies `size` characters to the JavaScript heap. Throws, and returns no value, if it cannot.
Napi::Value MakeHeapString(napi_env env, const uint8_t* characters, size_t size);

// Where a finished string lives: in its block, as an external string, or as a copy on the heap.
enum class Home { kBlock, kHeap };

class StringBuilder {
 public:
  // The engine is told of the block's size if it `is_counted`, as one that a string keeps must be.
  StringBuilder(napi_env env, bool is_counted)
      : env_(env), counting_env_(is_counted ? env : nullptr) {}
  StringBuilder(const StringBuilder&) = delete;
  StringBuilder& operator=(const StringBuilder&) = delete;
  ~StringBuilder() { Discard(); }

  // Each of these throws when it fails.
  bool Allocate(uint64_t size);
  // The caller must fill what this returns.
  uint8_t* Extend(uint64_t size);
  // Refuses a builder that is not full, whose block would show an earlier owner's bytes.
  Napi::Value Finish(Home home);

  void Discard();

 private:
  napi_env env_, counting_env_;
  uint8_t* block_ = nullptr;
  size_t capacity_ = 0, size_ = 0, filled_ = 0;
};

// The memory of all builders, and of the strings that the engine has yet to give back.
Napi::Value OutstandingBytes(const Napi::CallbackInfo& info);

// A StringBuilder that JavaScript holds between calls.
Napi::Value CreateBuilder(const Napi::CallbackInfo& info);        // (length)
Napi::Value FinishBuilder(const Napi::CallbackInfo& info);        // (builder)
Napi::Value FinishBuilderOnHeap(const Napi::CallbackInfo& info);  // (builder)
Napi::Value DiscardBuilder(const Napi::CallbackInfo& info);       // (builder)
bool ReadBuilder(napi_env env, napi_value value, StringBuilder** builder);

}  // namespace sextet

#endif
