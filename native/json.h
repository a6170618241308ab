// The part of a JSON string that Base64 can be written in: printable ASCII, and escapes of ASCII.
#ifndef SEXTET_JSON_H
#define SEXTET_JSON_H

#include "codec.h"

// Copies characters and undoes escapes, until the end of `json` or `room`, a quote, or anything
// else, which it leaves to the caller. It may change all `room` bytes of `text`.
sextet_progress sextet_unescape_json(const uint8_t* json, size_t length, uint8_t* text,
                                     size_t room);

// Copies `text` to `json`, and returns whether JSON writes it as it is: whether it is ASCII with no
// control, quote or backslash. If it is not, the copy may be incomplete.
bool sextet_copy_plain_json(const uint8_t* text, size_t length, uint8_t* json);

#endif
