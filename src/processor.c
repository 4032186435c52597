#include "processor.h"

#ifdef __x86_64__
#include <cpuid.h>
#ifdef _WIN32
#include <windows.h>
#endif
#endif

#define BIT(n) (UINT32_C(1) << (n))

enum { SSE3 = 0, SSSE3 = 9, FMA = 12, SSE41 = 19, SSE42 = 20, MOVBE = 22, POPCNT = 23 };
enum { XGETBV = 27, AVX = 28, F16C = 29 };
enum { BMI1 = 3, AVX2 = 5, BMI2 = 8, AVX512F = 16, AVX512DQ = 17, AVX512CD = 28, AVX512BW = 30, AVX512VL = 31 };
enum { LZCNT = 5 };
enum { YMM_STATE = 0x06, ZMM_STATE = 0xE6 };

static int has_all(uint64_t bits, uint64_t wanted) { return (bits & wanted) == wanted; }

dog_processor dog_this_processor(void) {
  dog_processor processor = {0};
#ifdef __x86_64__
  unsigned a, b, c, d;
  if (__get_cpuid(1, &a, &b, &c, &d)) processor.basic_ecx = c;
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d)) processor.structured_ebx = b;
  if (__get_cpuid(0x80000001, &a, &b, &c, &d)) processor.extended_ecx = c;
  if (has_all(processor.basic_ecx, BIT(XGETBV))) {
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    processor.saved_state = a;
  }
#ifdef _WIN32
  /* Looked up by name, since the headers of older toolchains hide it. */
  FARPROC found = GetProcAddress(GetModuleHandleW(L"kernel32"), "GetEnabledXStateFeatures");
  DWORD64(WINAPI * enabled)(void) = (DWORD64(WINAPI *)(void))(void (*)(void))found;
  processor.saved_state &= enabled == NULL ? 0 : enabled();
#endif
#endif
#ifdef __APPLE__
  processor.is_mac = 1;
#endif
  return processor;
}

enum dog_build dog_widest_build(dog_processor processor) {
  int avx2 = has_all(processor.basic_ecx, BIT(SSE3) | BIT(SSSE3) | BIT(SSE41) | BIT(SSE42) | BIT(POPCNT) | BIT(XGETBV) |
                                              BIT(AVX) | BIT(F16C) | BIT(FMA) | BIT(MOVBE)) &&
             has_all(processor.structured_ebx, BIT(AVX2) | BIT(BMI1) | BIT(BMI2)) &&
             has_all(processor.extended_ecx, BIT(LZCNT)) && has_all(processor.saved_state, YMM_STATE);
  int avx512 = !processor.is_mac && has_all(processor.saved_state, ZMM_STATE) &&
               has_all(processor.structured_ebx,
                       BIT(AVX512F) | BIT(AVX512DQ) | BIT(AVX512CD) | BIT(AVX512BW) | BIT(AVX512VL));
  return !avx2 ? DOG_PORTABLE : avx512 ? DOG_AVX512 : DOG_AVX2;
}

const char *dog_build_name(enum dog_build build) {
  static const char *const names[] = {"portable", "avx2", "avx512"};
  return names[build];
}
