/* Finds which builds of the core this CPU can run, and loads one. A loaded core is never unloaded. */
#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#include <sys/resource.h>
#include <unistd.h>
#endif
#ifdef __x86_64__
#include <cpuid.h>
#endif

#include "host.h"

typedef void (*any_function)(void);

static dog_core core;
static long owner = -1;

#ifdef _WIN32
static long process_id(void) { return (long)GetCurrentProcessId(); }

static void *open_library(SEXP path) {
  const char *utf8 = Rf_translateCharUTF8(path);
  int length = MultiByteToWideChar(CP_UTF8, 0, utf8, -1, NULL, 0);
  wchar_t *wide = (wchar_t *)R_alloc(length, sizeof *wide);
  MultiByteToWideChar(CP_UTF8, 0, utf8, -1, wide, length);
  HMODULE library = LoadLibraryW(wide);
  if (library == NULL) Rf_error("Windows could not load %s (error %lu).", Rf_translateChar(path), GetLastError());
  return library;
}

static any_function find_symbol(void *library, const char *name) {
  return (any_function)GetProcAddress((HMODULE)library, name);
}
#else
static long process_id(void) { return (long)getpid(); }

/* The runtime aborts if it cannot reserve its heap, and by default asks for 256 GB of addresses.
   Under `ulimit -v`, ask for a share that leaves room for R and for a forked child's own core. */
static void fit_heap_to_address_limit(void) {
  const size_t least = (size_t)256 << 20;
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  for (size_t heap = limit.rlim_cur / 4 > least ? limit.rlim_cur / 4 : least; heap >= least; heap /= 2) {
    void *volatile room = malloc(heap + heap / 8 + least);
    if (room == NULL) continue;
    free(room);
    char hex[32];
    snprintf(hex, sizeof hex, "%zx", heap);
    setenv("DOTNET_GCHeapHardLimit", hex, 1);
    setenv("DOTNET_GCRegionRange", hex, 1);
    return;
  }
  Rf_error("Too little memory is left to start DeadOrGoneR, which needs about 600 MB. Raise `ulimit -v`.");
}

static void *open_library(SEXP path) {
  fit_heap_to_address_limit();
  void *library = dlopen(Rf_translateChar(path), RTLD_NOW | RTLD_LOCAL);
  if (library == NULL) Rf_error("The core could not be loaded: %s", dlerror());
  return library;
}

static any_function find_symbol(void *library, const char *name) {
  any_function function;
  *(void **)&function = dlsym(library, name);
  return function;
}
#endif

static any_function require_symbol(void *library, const char *name) {
  any_function function = find_symbol(library, name);
  if (function == NULL) Rf_error("The core lacks %s. Install DeadOrGoneR again.", name);
  return function;
}

SEXP dog_load(SEXP path) {
  void *library = open_library(Rf_asChar(path));
  owner = -1;
  core.start = (void *(*)(const char *, const dog_value *))require_symbol(library, "dog_start");
  core.wait = (double (*)(void *, int32_t))require_symbol(library, "dog_wait");
  core.result = (const dog_value *(*)(void *))require_symbol(library, "dog_result");
  core.release = (void (*)(void *))require_symbol(library, "dog_release");
  owner = process_id();
  return R_NilValue;
}

const dog_core *dog_current_core(void) { return owner == process_id() ? &core : NULL; }

#ifdef __x86_64__
/* Neither LZCNT nor MOVBE has a name that every compiler's __builtin_cpu_supports() knows. */
static int has_lzcnt_and_movbe(void) {
  unsigned a, b, c, d;
  if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !(c & bit_LZCNT)) return 0;
  return __get_cpuid(1, &a, &b, &c, &d) && (c & bit_MOVBE);
}

static int widest_level(void) {
  int v3 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && has_lzcnt_and_movbe();
  int v4 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  return v3 ? (v4 ? 2 : 1) : 0;
}
#else
static int widest_level(void) { return 0; }
#endif

/* Fastest first. */
SEXP dog_runnable_builds(void) {
  static const char *const builds[] = {"portable", "avx2", "avx512"};
  int level = widest_level();
  SEXP names = PROTECT(Rf_allocVector(STRSXP, level + 1));
  for (int i = 0; i <= level; i++) SET_STRING_ELT(names, i, Rf_mkChar(builds[level - i]));
  UNPROTECT(1);
  return names;
}
