// Stands in for native/cpu.c: the emulated avx512 codec runs anywhere.
#include "cpu.h"

unsigned sextet_cpu_features(void) { return SEXTET_CPU_AVX512; }
