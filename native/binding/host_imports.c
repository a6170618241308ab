// For MinGW: takes Node-API from the program that loads the addon, whatever its name. An import
// library would name node.exe, and in any other program load a second Node from PATH. MSVC builds
// get the same from node-gyp's delay-load hook.
#include <windows.h>

// A function that is missing here fails the link.
// clang-format off
#define EACH_IMPORT(X) \
  X(napi_add_finalizer) \
  X(napi_adjust_external_memory) \
  X(napi_async_destroy) \
  X(napi_check_object_type_tag) \
  X(napi_close_callback_scope) \
  X(napi_close_handle_scope) \
  X(napi_create_array) \
  X(napi_create_double) \
  X(napi_create_error) \
  X(napi_create_external) \
  X(napi_create_function) \
  X(napi_create_int32) \
  X(napi_create_object) \
  X(napi_create_reference) \
  X(napi_create_string_latin1) \
  X(napi_create_string_utf8) \
  X(napi_create_type_error) \
  X(napi_define_properties) \
  X(napi_delete_reference) \
  X(napi_fatal_error) \
  X(napi_get_and_clear_last_exception) \
  X(napi_get_boolean) \
  X(napi_get_cb_info) \
  X(napi_get_instance_data) \
  X(napi_get_last_error_info) \
  X(napi_get_property) \
  X(napi_get_reference_value) \
  X(napi_get_typedarray_info) \
  X(napi_get_undefined) \
  X(napi_get_value_bool) \
  X(napi_get_value_double) \
  X(napi_get_value_external) \
  X(napi_get_value_string_latin1) \
  X(napi_get_value_string_utf16) \
  X(napi_get_value_uint32) \
  X(napi_has_property) \
  X(napi_is_exception_pending) \
  X(napi_open_handle_scope) \
  X(napi_set_element) \
  X(napi_set_instance_data) \
  X(napi_set_named_property) \
  X(napi_throw) \
  X(napi_throw_range_error) \
  X(napi_throw_type_error) \
  X(napi_type_tag_object) \
  X(napi_typeof)
// clang-format on

// A call to a `dllimport` function goes through a pointer of this name.
#define DEFINE(name) FARPROC __imp_##name;
EACH_IMPORT(DEFINE)

__attribute__((constructor)) static void find_imports(void) {
  const HMODULE host = GetModuleHandleW(NULL);
#define FIND(name) __imp_##name = GetProcAddress(host, #name);
  EACH_IMPORT(FIND)
}
