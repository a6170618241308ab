// The addon's exports. lib/codecs/addon.ts documents them.
#include <napi.h>

#include <new>

#include "arguments.h"
#include "calls.h"
#include "string_builder.h"

extern "C" {
#include "../dispatch.h"
#include "../system/os.h"
#include "../system/pages.h"
}

namespace sextet {
namespace {

// Raised whenever a call changes, so that lib/ refuses a stale binary.
constexpr int kInterfaceVersion = 4;
constexpr uint64_t kMostThreads = 64;

void Release(Napi::Env, BoundKernel* bound) {
  if (--bound->owners == 0) delete bound;
}

// A function may outlive the object that it came on, so each one keeps the kernel alive.
template <Napi::Function::Callback call>
bool Bind(Napi::Object calls, const char* name, BoundKernel* bound) {
  const Napi::Function function = Napi::Function::New<call>(calls.Env(), name, bound);
  if (function.IsEmpty()) return false;
  bound->owners++;
  function.AddFinalizer(Release, bound);
  return calls.DefineProperty(Napi::PropertyDescriptor::Value(name, function, napi_enumerable));
}

// (codec, symbols, values, lineLength, crlf, threads)
bool ReadKernel(const Napi::CallbackInfo& info, BoundKernel* bound) {
  const napi_env env = info.Env();
  sextet_named_codec codecs[SEXTET_MOST_CODECS];
  const size_t scalar = sextet_available_codecs(codecs) - 1;
  size_t codec;
  Bytes symbols, values;
  if (!ReadInteger(env, info[0], scalar, &codec) || !ReadBytes(env, info[1], &symbols) ||
      !ReadBytes(env, info[2], &values) ||
      !ReadInteger(env, info[3], kLargestSafeInteger, &bound->kernel.line_length) ||
      !ReadFlag(env, info[4], &bound->kernel.crlf) ||
      !ReadInteger(env, info[5], kMostThreads, &bound->threads)) {
    return false;
  }
  bound->kernel.codec = codecs[codec].codec;
  bound->scratch = info.Env().GetInstanceData<Scratch>();
  if (symbols.size != 64 || values.size != 256 ||
      !sextet_tables_init(&bound->kernel.tables, symbols.data, values.data)) {
    return ThrowRangeError(env, "The symbols and values do not form an alphabet");
  }
  if (codec != scalar) return true;
  bound->pair_values.reset(new (std::nothrow) int16_t[SEXTET_PAIRS]);
  if (bound->pair_values == nullptr) return ThrowOutOfMemory(env);
  sextet_tables_add_pair_values(&bound->kernel.tables, bound->pair_values.get());
  return true;
}

Napi::Value CreateKernel(const Napi::CallbackInfo& info) {
  BoundKernel* const bound = new (std::nothrow) BoundKernel;
  if (bound == nullptr) {
    ThrowOutOfMemory(info.Env());
    return {};
  }
  bound->owners = 1;
  const Napi::Object calls = Napi::Object::New(info.Env());
  const bool complete = ReadKernel(info, bound) && Bind<EncodeBytes>(calls, "encodeBytes", bound) &&
                        Bind<EncodeString>(calls, "encodeString", bound) &&
                        Bind<EncodeHeapString>(calls, "encodeHeapString", bound) &&
                        Bind<AppendToBuilder>(calls, "appendToBuilder", bound) &&
                        Bind<DecodeBytes>(calls, "decodeBytes", bound) &&
                        Bind<DecodeBytesInParallel>(calls, "decodeBytesInParallel", bound) &&
                        Bind<DecodeString>(calls, "decodeString", bound) &&
                        Bind<DecodeWideString>(calls, "decodeWideString", bound) &&
                        Bind<DecodeShortString>(calls, "decodeShortString", bound);
  Release(info.Env(), bound);
  return complete ? calls : Napi::Object();
}

Napi::Value PreparePages(const Napi::CallbackInfo& info) {
  Bytes bytes;
  if (ReadBytes(info.Env(), info[0], &bytes)) sextet_prepare_pages(bytes.data, bytes.size);
  return {};
}

Napi::Array CodecNames(Napi::Env env) {
  sextet_named_codec codecs[SEXTET_MOST_CODECS];
  const size_t count = sextet_available_codecs(codecs);
  Napi::Array names = Napi::Array::New(env);
  for (uint32_t i = 0; i < count; i++) names.Set(i, codecs[i].name);
  return names;
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  sextet_stay_loaded();
  Scratch* const scratch = new (std::nothrow) Scratch;
  if (scratch == nullptr) {
    ThrowOutOfMemory(env);
    return exports;
  }
  env.SetInstanceData(scratch);
  exports.Set("interfaceVersion", kInterfaceVersion);
  exports.Set("codecs", CodecNames(env));
  exports.Set("hasExternalStrings", HasExternalStrings());
  exports.Set("createKernel", Napi::Function::New<CreateKernel>(env));
  exports.Set("createBuilder", Napi::Function::New<CreateBuilder>(env));
  exports.Set("finishBuilder", Napi::Function::New<FinishBuilder>(env));
  exports.Set("finishBuilderOnHeap", Napi::Function::New<FinishBuilderOnHeap>(env));
  exports.Set("discardBuilder", Napi::Function::New<DiscardBuilder>(env));
  exports.Set("outstandingBytes", Napi::Function::New<OutstandingBytes>(env));
  exports.Set("unescapeJson", Napi::Function::New<UnescapeJson>(env));
  exports.Set("copyPlainString", Napi::Function::New<CopyPlainString>(env));
  exports.Set("preparePages", Napi::Function::New<PreparePages>(env));
  return exports;
}

}  // namespace
}  // namespace sextet

using sextet::Init;
NODE_API_MODULE(sextet, Init)
