#include "library.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

typedef void (*any_function)(void);

static char problem[1024];

#ifdef _WIN32
long dog_process_id(void) { return (long)GetCurrentProcessId(); }

static void *open_library(const char *path) {
  static wchar_t wide[32768];
  HMODULE library = NULL;
  if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, sizeof wide / sizeof *wide) > 0) {
    /* R's paths have forward slashes, which LoadLibrary() does not promise to take. */
    for (wchar_t *at = wide; *at != 0; at++) *at = *at == L'/' ? L'\\' : *at;
    library = LoadLibraryW(wide);
  }
  if (library != NULL) return library;
  snprintf(problem, sizeof problem, "Windows could not load %s (error %lu).", path, GetLastError());
  return NULL;
}

static any_function find_symbol(void *library, const char *name) {
  return (any_function)GetProcAddress((HMODULE)library, name);
}

static void start_runtime(any_function wake) { wake(); }
#else
long dog_process_id(void) { return (long)getpid(); }

/* The runtime aborts if it cannot reserve its heap, and by default asks for 256 GB of addresses.
   Under `ulimit -v`, ask for a share that leaves room for R and for a forked child's own core. */
static int fit_heap_to_address_limit(void) {
  const size_t least = (size_t)256 << 20;
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return 1;
  for (size_t heap = limit.rlim_cur / 4 > least ? limit.rlim_cur / 4 : least; heap >= least; heap /= 2) {
    void *volatile room = malloc(heap + heap / 8 + least);
    if (room == NULL) continue;
    free(room);
    char hex[32];
    snprintf(hex, sizeof hex, "%zx", heap);
    setenv("DOTNET_GCHeapHardLimit", hex, 1);
    setenv("DOTNET_GCRegionRange", hex, 1);
    return 1;
  }
  return 0;
}

static void *open_library(const char *path) {
  if (!fit_heap_to_address_limit()) {
    snprintf(problem, sizeof problem,
             "Too little memory is left to start DeadOrGoneR, which needs about 600 MB. Raise `ulimit -v`.");
    return NULL;
  }
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (library == NULL) snprintf(problem, sizeof problem, "The core could not be loaded: %s", dlerror());
  return library;
}

static any_function find_symbol(void *library, const char *name) {
  any_function function;
  *(void **)&function = dlsym(library, name);
  return function;
}

/* The signal with which the runtime stops its threads for a collection. */
#ifdef SIGRTMIN
#define SUSPENDING_SIGNAL SIGRTMIN
#else
#define SUSPENDING_SIGNAL SIGUSR1
#endif

/* The runtime passes that signal on to whatever handler it finds, and R's handler of SIGUSR1 quits. So it must find
   none, and no SA_SIGINFO either, under which it would call the null handler. It also takes SIGPIPE from R. */
static void start_runtime(any_function wake) {
  struct sigaction none, suspending, broken_pipe, now;
  memset(&none, 0, sizeof none);
  none.sa_handler = SIG_IGN;
  sigemptyset(&none.sa_mask);
  sigaction(SUSPENDING_SIGNAL, &none, &suspending);
  sigaction(SIGPIPE, NULL, &broken_pipe);
  wake();
  sigaction(SIGPIPE, &broken_pipe, NULL);
  /* When the package is loaded a second time the runtime is running already, and the handler was its own. */
  sigaction(SUSPENDING_SIGNAL, NULL, &now);
  if (now.sa_handler == SIG_IGN) sigaction(SUSPENDING_SIGNAL, &suspending, NULL);
}
#endif

const char *dog_open(const char *path, dog_core *core) {
  static const char *const names[] = {"dog_wake", "dog_start", "dog_wait", "dog_result", "dog_release"};
  any_function functions[sizeof names / sizeof *names];
  void *library = open_library(path);
  if (library == NULL) return problem;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    if ((functions[i] = find_symbol(library, names[i])) != NULL) continue;
    snprintf(problem, sizeof problem, "The core lacks %s. Restart R, and install DeadOrGoneR again.", names[i]);
    return problem;
  }
  start_runtime(functions[0]);
  core->start = (void *(*)(const char *, const dog_value *))functions[1];
  core->wait = (double (*)(void *, int32_t))functions[2];
  core->result = (const dog_value *(*)(void *))functions[3];
  core->release = (void (*)(void *))functions[4];
  return NULL;
}
