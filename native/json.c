#include "json.h"

#include <string.h>

#include "bits.h"

enum { BLOCK = 64, RUN = 256 };

static bool is_plain(uint8_t character) {
  return character >= ' ' && character < 0x80 && character != '"' && character != '\\';
}

// Each `copy_block` copies a block, and returns how many plain characters it starts with. Each
// `copy_run` copies RUN characters, and returns whether all are plain. SSE2 and NEON are part of
// their 64-bit architectures, so they need no dispatch.
#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>

// Gives all ones for each plain character.
SEXTET_INLINE __m128i mark_plain(__m128i characters) {
  // Flipping one bit puts the quote (00100010) right after the controls (000xxxxx), and bytes
  // over 0x7f are negative, so one signed comparison rules out all three.
  const __m128i flipped = _mm_xor_si128(characters, _mm_set1_epi8(2));
  return _mm_andnot_si128(_mm_cmpeq_epi8(characters, _mm_set1_epi8('\\')),
                          _mm_cmpgt_epi8(flipped, _mm_set1_epi8(' ')));
}

SEXTET_INLINE size_t copy_block(const uint8_t* json, uint8_t* text) {
  uint64_t plain = 0;
  for (int at = 0; at < BLOCK; at += 16) {
    const __m128i characters = _mm_loadu_si128((const __m128i*)(json + at));
    _mm_storeu_si128((__m128i*)(text + at), characters);
    plain |= (uint64_t)(unsigned)_mm_movemask_epi8(mark_plain(characters)) << at;
  }
  return plain == UINT64_MAX ? BLOCK : sextet_trailing_zeros(~plain);
}

SEXTET_INLINE bool copy_run(const uint8_t* text, uint8_t* json) {
  __m128i plain = _mm_set1_epi8(-1);
  for (int at = 0; at < RUN; at += 16) {
    const __m128i characters = _mm_loadu_si128((const __m128i*)(text + at));
    _mm_storeu_si128((__m128i*)(json + at), characters);
    plain = _mm_and_si128(plain, mark_plain(characters));
  }
  return _mm_movemask_epi8(plain) == 0xffff;
}
#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>

// Gives all ones for each character that is not plain, by the comparisons of SSE2 above.
SEXTET_INLINE uint8x16_t mark_others(uint8x16_t characters) {
  const int8x16_t flipped = vreinterpretq_s8_u8(veorq_u8(characters, vdupq_n_u8(2)));
  return vorrq_u8(vceqq_u8(characters, vdupq_n_u8('\\')), vcleq_s8(flipped, vdupq_n_s8(' ')));
}

SEXTET_INLINE size_t copy_block(const uint8_t* json, uint8_t* text) {
  for (size_t at = 0; at < BLOCK; at += 16) {
    const uint8x16_t characters = vld1q_u8(json + at);
    vst1q_u8(text + at, characters);
    // Each pair of marks  bbbbbbbb aaaaaaaa  narrows to  bbbbaaaa
    const uint8x8_t nibbles = vshrn_n_u16(vreinterpretq_u16_u8(mark_others(characters)), 4);
    const uint64_t others = vget_lane_u64(vreinterpret_u64_u8(nibbles), 0);
    if (others != 0) return at + sextet_trailing_zeros(others) / 4;
  }
  return BLOCK;
}

SEXTET_INLINE bool copy_run(const uint8_t* text, uint8_t* json) {
  uint8x16_t others = vdupq_n_u8(0);
  for (size_t at = 0; at < RUN; at += 16) {
    const uint8x16_t characters = vld1q_u8(text + at);
    vst1q_u8(json + at, characters);
    others = vorrq_u8(others, mark_others(characters));
  }
  return vmaxvq_u8(others) == 0;
}
#else
SEXTET_INLINE size_t copy_block(const uint8_t* json, uint8_t* text) {
  size_t count = 0;
  while (count < BLOCK && is_plain(text[count] = json[count])) count++;
  return count;
}

// This loop has no branch, so that a compiler can make vector steps of it.
SEXTET_INLINE bool copy_run(const uint8_t* text, uint8_t* json) {
  uint8_t plain = 1;
  for (size_t at = 0; at < RUN; at++) plain &= (uint8_t)is_plain(json[at] = text[at]);
  return plain;
}
#endif

bool sextet_copy_plain_json(const uint8_t* text, size_t length, uint8_t* json) {
  size_t at = 0;
  while (at + RUN <= length && copy_run(text + at, json + at)) at += RUN;
  while (at < length && is_plain(json[at] = text[at])) at++;
  return at == length;
}

static int hex_value(uint8_t character) {
  const unsigned digit = (unsigned)character - '0', letter = (character | 0x20u) - 'a';
  return digit < 10 ? (int)digit : letter < 6 ? (int)letter + 10 : -1;
}

// Returns how many bytes stood for the character, or 0 if they are not ours to read.
SEXTET_INLINE size_t take_one(const uint8_t* json, size_t length, uint8_t* character) {
  static const uint8_t unescaped[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                         ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};
  if (is_plain(*character = json[0])) return 1;
  if (*character != '\\' || length < 2) return 0;
  if ((*character = unescaped[json[1]]) != 0) return 2;
  if (length < 6 || memcmp(json + 1, "u00", 3) != 0) return 0;
  const int high = hex_value(json[4]), low = hex_value(json[5]);
  if (high < 0 || high > 7 || low < 0) return 0;
  *character = (uint8_t)(high << 4 | low);
  return 6;
}

sextet_progress sextet_unescape_json(const uint8_t* json, size_t length, uint8_t* text,
                                     size_t room) {
  sextet_progress at = {0, 0};
  while (at.read < length && at.written < room) {
    size_t blocks = sextet_min(length - at.read, room - at.written) / BLOCK, plain = BLOCK;
    for (; blocks > 0 && (plain = copy_block(json + at.read, text + at.written)) == BLOCK;
         blocks--) {
      at.read += BLOCK;
      at.written += BLOCK;
    }
    if (plain < BLOCK) {
      at.read += plain;
      at.written += plain;
    } else if (at.read == length || at.written == room) {
      break;
    }
    const size_t size = take_one(json + at.read, length - at.read, text + at.written);
    if (size == 0) break;
    at.read += size;
    at.written++;
  }
  return at;
}
