#include "calls.h"

#include <cstdlib>
#include <cstring>

#include "arguments.h"
#include "string_builder.h"

extern "C" {
#include "../json.h"
#include "../parallel.h"
}

namespace sextet {
namespace {

const BoundKernel& KernelOf(const Napi::CallbackInfo& info) {
  return *static_cast<BoundKernel*>(info.Data());
}

// Kernels may not write where they have yet to read, so an input that overlaps the output is
// copied.
class SeparateInput {
 public:
  SeparateInput(napi_env env, const uint8_t* input, size_t size, Bytes output) : data_(input) {
    const uintptr_t from = reinterpret_cast<uintptr_t>(input);
    const uintptr_t to = reinterpret_cast<uintptr_t>(output.data);
    if (size == 0 || from >= to + output.size || to >= from + size) return;
    data_ = copy_ = static_cast<uint8_t*>(std::malloc(size));
    if (copy_ == nullptr) {
      ThrowOutOfMemory(env);
    } else {
      std::memcpy(copy_, input, size);
    }
  }
  SeparateInput(const SeparateInput&) = delete;
  SeparateInput& operator=(const SeparateInput&) = delete;
  ~SeparateInput() {
    if (copy_ != nullptr) std::free(copy_);
  }

  // Null after a failure, which has thrown.
  const uint8_t* data() const { return data_; }

 private:
  const uint8_t* data_;
  uint8_t* copy_ = nullptr;
};

// (source, groups, tail). The column is 0.
bool ReadEncoding(const Napi::CallbackInfo& info, sextet_encoding* work) {
  const napi_env env = info.Env();
  Bytes source;
  if (!ReadBytes(env, info[0], &source)) return false;
  work->bytes = source.data;
  work->column = 0;
  return ReadInteger(env, info[1], source.size / 3, &work->groups) &&
         ReadInteger(env, info[2], UINT32_MAX, &work->tail);
}

// (source, groups, tail, column)
bool ReadEncodingAtColumn(const Napi::CallbackInfo& info, sextet_encoding* work) {
  return ReadEncoding(info, work) &&
         ReadInteger(info.Env(), info[3], KernelOf(info).kernel.line_length, &work->column);
}

bool Append(const BoundKernel& bound, const sextet_encoding& work, StringBuilder* builder) {
  uint8_t* const characters = builder->Extend(sextet_encoded_size(&bound.kernel, &work));
  if (characters == nullptr) return false;
  sextet_encode_in_parallel(&bound.kernel, &work, characters, bound.threads);
  return true;
}

// (source, groups, tail). A string that fits the scratch block always goes to the heap.
Napi::Value EncodeStringIn(Home home, const Napi::CallbackInfo& info) {
  const BoundKernel& bound = KernelOf(info);
  sextet_encoding work;
  if (!ReadEncoding(info, &work)) return {};
  const uint64_t size = sextet_encoded_size(&bound.kernel, &work);
  if (size <= kScratchSize) {
    uint8_t* const characters = bound.scratch->Aligned();
    sextet_encode(&bound.kernel, &work, characters);
    return MakeHeapString(info.Env(), characters, static_cast<size_t>(size));
  }
  // A block that is given back within this call is no reason for the engine to collect.
  StringBuilder builder(info.Env(), /* is_counted= */ home == Home::kBlock);
  const bool is_full = builder.Allocate(size) && Append(bound, work, &builder);
  return is_full ? builder.Finish(home) : Napi::Value();
}

// (target, start, end), from the given argument.
bool ReadTarget(const Napi::CallbackInfo& info, size_t first, Bytes* target) {
  return ReadBytes(info.Env(), info[first], target) &&
         ReadWindow(info.Env(), info[first + 1], info[first + 2], target);
}

// Usually everything is read, so the number is small and needs no allocation.
Napi::Value PackProgress(napi_env env, size_t length, sextet_progress progress) {
  return MakeNumber(env, uint64_t{length - progress.read} * kLongestDecode + progress.written);
}

// (text, start, end, target, offset, limit)
template <typename Convert>
Napi::Value ConvertWindow(const Napi::CallbackInfo& info, Convert convert) {
  const napi_env env = info.Env();
  Bytes text, target;
  if (!ReadBytes(env, info[0], &text) || !ReadWindow(env, info[1], info[2], &text) ||
      !ReadTarget(info, 3, &target)) {
    return {};
  }
  if (text.size > kLongestDecode) {
    ThrowRangeError(env, "Too much text for one call");
    return {};
  }
  const SeparateInput input(env, text.data, text.size, target);
  if (input.data() == nullptr) return {};
  return PackProgress(env, text.size, convert(input.data(), text.size, target.data, target.size));
}

Napi::Value DecodeOn(size_t threads, const Napi::CallbackInfo& info) {
  return ConvertWindow(info, [&](const uint8_t* text, size_t length, uint8_t* bytes, size_t room) {
    return sextet_decode_in_parallel(&KernelOf(info).kernel, text, length, bytes, room, threads);
  });
}

// Characters above U+00FF become that one, which is never a symbol. Whole blocks compile to vector
// steps, so it may pass `length`.
void Narrow(char16_t* __restrict wide, size_t length, uint8_t* __restrict text) {
  constexpr size_t kBlock = 16;
  static_assert(kLongestShortString % kBlock == 0, "The last block must fit");
  const size_t end = (length + kBlock - 1) / kBlock * kBlock;
  char16_t all = 0;
  for (size_t i = 0; i < end; i++) {
    all |= wide[i];
    text[i] = static_cast<uint8_t>(wide[i]);
  }
  if (all <= 0xff) return;
  for (size_t i = 0; i < length; i++) {
    if (wide[i] > 0xff) text[i] = 0xff;
  }
  // Or what is left here would slow the shorter strings that follow.
  std::memset(wide, 0, end * sizeof *wide);
}

// Narrows a long string, in a loop that compiles to vector steps.
void NarrowLong(const char16_t* __restrict wide, size_t length, uint8_t* __restrict text) {
  for (size_t i = 0; i < length; i++) {
    // All ones if the high byte is set. This form needs no more than SSE2 or NEON.
    const uint8_t is_wide = static_cast<uint8_t>(wide[i] >> 8) != 0 ? 0xff : 0;
    text[i] = static_cast<uint8_t>(wide[i]) | is_wide;
  }
}

// (text, target, offset, limit), where the text has been copied to the scratch block.
Napi::Value DecodeScratch(const Napi::CallbackInfo& info, napi_status copying, size_t length) {
  const BoundKernel& bound = KernelOf(info);
  Bytes target;
  if (copying != napi_ok) {
    ThrowTypeError(info.Env(), "Expected a string");
    return {};
  }
  if (!ReadTarget(info, 1, &target)) return {};
  const uint8_t* const text = bound.scratch->Aligned();
  return PackProgress(info.Env(), length,
                      sextet_decode(&bound.kernel, text, length, target.data, target.size));
}

}  // namespace

Napi::Value EncodeBytes(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const BoundKernel& bound = KernelOf(info);
  sextet_encoding work;
  Bytes target;
  size_t offset;
  if (!ReadEncodingAtColumn(info, &work) || !ReadBytes(env, info[4], &target) ||
      !ReadInteger(env, info[5], target.size, &offset)) {
    return {};
  }
  const uint64_t size = sextet_encoded_size(&bound.kernel, &work);
  if (size > target.size - offset) {
    ThrowRangeError(env, "The target is too small");
    return {};
  }
  target = {target.data + offset, static_cast<size_t>(size)};
  const SeparateInput input(env, work.bytes, work.groups * 3, target);
  work.bytes = input.data();
  if (work.bytes == nullptr) return {};
  sextet_encode_in_parallel(&bound.kernel, &work, target.data, bound.threads);
  return MakeNumber(env, size);
}

Napi::Value EncodeString(const Napi::CallbackInfo& info) {
  return EncodeStringIn(Home::kBlock, info);
}

Napi::Value EncodeHeapString(const Napi::CallbackInfo& info) {
  return EncodeStringIn(Home::kHeap, info);
}

Napi::Value AppendToBuilder(const Napi::CallbackInfo& info) {
  sextet_encoding work;
  StringBuilder* builder;
  if (ReadEncodingAtColumn(info, &work) && ReadBuilder(info.Env(), info[4], &builder)) {
    Append(KernelOf(info), work, builder);
  }
  return {};
}

Napi::Value DecodeBytes(const Napi::CallbackInfo& info) { return DecodeOn(1, info); }

Napi::Value DecodeBytesInParallel(const Napi::CallbackInfo& info) {
  return DecodeOn(KernelOf(info).threads, info);
}

Napi::Value DecodeString(const Napi::CallbackInfo& info) {
  char* const text = reinterpret_cast<char*>(KernelOf(info).scratch->Aligned());
  size_t length = 0;
  const napi_status copying =
      napi_get_value_string_latin1(info.Env(), info[0], text, kScratchSize + 1, &length);
  return DecodeScratch(info, copying, length);
}

Napi::Value DecodeWideString(const Napi::CallbackInfo& info) {
  Scratch* const scratch = KernelOf(info).scratch;
  size_t length = 0;
  const napi_status copying = napi_get_value_string_utf16(info.Env(), info[0], scratch->wide_string,
                                                          kScratchSize + 1, &length);
  NarrowLong(scratch->wide_string, length, scratch->Aligned());
  return DecodeScratch(info, copying, length);
}

// (text, target, limit). The calls to Node-API are most of its time, so it makes as few as it can.
Napi::Value DecodeShortString(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  const BoundKernel& bound = KernelOf(info);
  char16_t* const wide = bound.scratch->short_string;
  size_t length, elements;
  void* target;
  uint32_t limit;
  // Any typed array has as many bytes as elements, so its type need not be asked for.
  if (napi_get_value_string_utf16(env, info[0], wide, kLongestShortString + 1, &length) !=
          napi_ok ||
      napi_get_typedarray_info(env, info[1], nullptr, &elements, &target, nullptr, nullptr) !=
          napi_ok ||
      napi_get_value_uint32(env, info[2], &limit) != napi_ok) {
    ThrowTypeError(env, "Expected a string, a typed array and a number");
    return {};
  }
  if (limit > elements) {
    ThrowRangeError(env, "The target is too small");
    return {};
  }
  uint8_t* const text = bound.scratch->Aligned();
  Narrow(wide, length, text);
  return PackProgress(
      env, length,
      sextet_decode(&bound.kernel, text, length, static_cast<uint8_t*>(target), limit));
}

Napi::Value UnescapeJson(const Napi::CallbackInfo& info) {
  return ConvertWindow(info, sextet_unescape_json);
}

// (text, target, offset). Node-API shows an addon no string's characters, and only copies them.
// That copy goes to the scratch block, which stays in the cache.
Napi::Value CopyPlainString(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  uint8_t* const text = info.Env().GetInstanceData<Scratch>()->Aligned();
  Bytes target;
  size_t offset, length;
  if (napi_get_value_string_latin1(env, info[0], reinterpret_cast<char*>(text), kScratchSize + 1,
                                   &length) != napi_ok) {
    ThrowTypeError(env, "Expected a string");
    return {};
  }
  if (!ReadBytes(env, info[1], &target) || !ReadInteger(env, info[2], target.size, &offset))
    return {};
  if (length > target.size - offset) {
    ThrowRangeError(env, "The target is too small");
    return {};
  }
  return Napi::Boolean::New(env, sextet_copy_plain_json(text, length, target.data + offset));
}

}  // namespace sextet
