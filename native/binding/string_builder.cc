#include "string_builder.h"

#include <new>

#include "arguments.h"

extern "C" {
#include "../system/blocks.h"
}

// node_api_create_external_string_latin1 is looked up, not linked, so that one binary also loads
// in runtimes that lack it.
using CreateExternalString = napi_status NAPI_CDECL(napi_env env, char* characters, size_t length,
                                                    napi_finalize finalize, void* hint,
                                                    napi_value* result, bool* copied);
#if defined(_WIN32)
#include <windows.h>
static CreateExternalString* const create_external_string =
    reinterpret_cast<CreateExternalString*>(reinterpret_cast<void*>(
        GetProcAddress(GetModuleHandleW(nullptr), "node_api_create_external_string_latin1")));
#elif defined(__APPLE__)
#include <dlfcn.h>
static CreateExternalString* const create_external_string = reinterpret_cast<CreateExternalString*>(
    dlsym(RTLD_DEFAULT, "node_api_create_external_string_latin1"));
#else
extern "C" __attribute__((
    weak, visibility("default"))) CreateExternalString node_api_create_external_string_latin1;
static CreateExternalString* const create_external_string = node_api_create_external_string_latin1;
#endif

namespace sextet {
namespace {

constexpr napi_type_tag kBuilderTag = {0x9d3c5e0b71a24f68, 0xb4e7c2195fa0836d};

bool ThrowTooLong(napi_env env) { return ThrowRangeError(env, "The string would be too long"); }

// The engine does not count external strings. Unless told, it never collects them. With a null
// `env`, there is no engine to tell.
void Account(napi_env env, int64_t change) {
  int64_t total;
  if (env != nullptr) napi_adjust_external_memory(env, change, &total);
}

// As a string's finalizer this runs inside garbage collection, where it may not touch JavaScript
// values, and with a null `env` once the environment is gone.
void NAPI_CDECL ReleaseBlock(napi_env env, void* block, void* capacity_as_hint) {
  const size_t capacity = reinterpret_cast<size_t>(capacity_as_hint);
  sextet_give_back_block({static_cast<uint8_t*>(block), capacity});
  Account(env, -static_cast<int64_t>(capacity));
}

void NAPI_CDECL DeleteBuilder(napi_env, void* builder, void*) {
  delete static_cast<StringBuilder*>(builder);
}

}  // namespace

bool HasExternalStrings() { return create_external_string != nullptr; }

Napi::Value MakeHeapString(napi_env env, const uint8_t* characters, size_t size) {
  napi_value string = nullptr;
  if (napi_create_string_latin1(env, reinterpret_cast<const char*>(characters), size, &string) !=
      napi_ok) {
    ThrowTooLong(env);
    return {};
  }
  return {env, string};
}

bool StringBuilder::Allocate(uint64_t size) {
  if (size > INT32_MAX) return ThrowTooLong(env_);
  size_ = static_cast<size_t>(size);
  // Counted first, because the collection that this may start can free a block for us.
  Account(counting_env_, static_cast<int64_t>(size));
  const sextet_block block = sextet_take_block(size_);
  block_ = block.memory;
  capacity_ = block_ != nullptr ? block.capacity : 0;
  Account(counting_env_, static_cast<int64_t>(capacity_) - static_cast<int64_t>(size));
  return block_ != nullptr || ThrowOutOfMemory(env_);
}

uint8_t* StringBuilder::Extend(uint64_t size) {
  if (block_ == nullptr || size > size_ - filled_) {
    ThrowRangeError(env_, "The string has no room left");
    return nullptr;
  }
  uint8_t* const start = block_ + filled_;
  filled_ += static_cast<size_t>(size);
  return start;
}

Napi::Value StringBuilder::Finish(Home home) {
  if (block_ == nullptr || filled_ < size_) {
    ThrowRangeError(env_, "The string is not complete");
    return {};
  }
  napi_value string;
  bool copied;
  if (home == Home::kBlock && HasExternalStrings() && size_ > 0 &&
      create_external_string(env_, reinterpret_cast<char*>(block_), size_, ReleaseBlock,
                             reinterpret_cast<void*>(capacity_), &string, &copied) == napi_ok) {
    // The finalizer owns the block now. If the engine `copied` it, the finalizer has already run.
    block_ = nullptr;
    return {env_, string};
  }
  const Napi::Value copy = MakeHeapString(env_, block_, size_);
  Discard();
  return copy;
}

void StringBuilder::Discard() {
  if (block_ != nullptr) ReleaseBlock(counting_env_, block_, reinterpret_cast<void*>(capacity_));
  block_ = nullptr;
}

Napi::Value OutstandingBytes(const Napi::CallbackInfo& info) {
  return MakeNumber(info.Env(), sextet_outstanding_bytes());
}

Napi::Value CreateBuilder(const Napi::CallbackInfo& info) {
  const napi_env env = info.Env();
  uint64_t size;
  if (!ReadInteger(env, info[0], kLargestSafeInteger, &size)) return {};
  StringBuilder* const builder = new (std::nothrow) StringBuilder(env, /* is_counted= */ true);
  napi_value handle;
  if (builder == nullptr ||
      napi_create_external(env, builder, DeleteBuilder, nullptr, &handle) != napi_ok) {
    delete builder;
    ThrowOutOfMemory(env);
    return {};
  }
  if (napi_type_tag_object(env, handle, &kBuilderTag) != napi_ok || !builder->Allocate(size))
    return {};
  return {env, handle};
}

bool ReadBuilder(napi_env env, napi_value value, StringBuilder** builder) {
  napi_valuetype type;
  bool is_builder = false;
  void* data;
  if (napi_typeof(env, value, &type) != napi_ok || type != napi_external ||
      napi_check_object_type_tag(env, value, &kBuilderTag, &is_builder) != napi_ok || !is_builder ||
      napi_get_value_external(env, value, &data) != napi_ok) {
    return ThrowTypeError(env, "Expected a builder from createBuilder");
  }
  *builder = static_cast<StringBuilder*>(data);
  return true;
}

Napi::Value FinishBuilder(const Napi::CallbackInfo& info) {
  StringBuilder* builder;
  return ReadBuilder(info.Env(), info[0], &builder) ? builder->Finish(Home::kBlock) : Napi::Value();
}

Napi::Value FinishBuilderOnHeap(const Napi::CallbackInfo& info) {
  StringBuilder* builder;
  return ReadBuilder(info.Env(), info[0], &builder) ? builder->Finish(Home::kHeap) : Napi::Value();
}

Napi::Value DiscardBuilder(const Napi::CallbackInfo& info) {
  StringBuilder* builder;
  if (ReadBuilder(info.Env(), info[0], &builder)) builder->Discard();
  return {};
}

}  // namespace sextet
