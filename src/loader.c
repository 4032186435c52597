/* R's side of choosing and loading a build of the core. */
#include "host.h"
#include "library.h"
#include "processor.h"

static dog_core core;
static long owner = -1;

SEXP dog_load(SEXP path) {
#ifdef _WIN32
  const char *file = Rf_translateCharUTF8(Rf_asChar(path));
#else
  const char *file = Rf_translateChar(Rf_asChar(path));
#endif
  const char *problem = dog_open(file, &core);
  if (problem != NULL) Rf_error("%s", problem);
  owner = dog_process_id();
  return R_NilValue;
}

const dog_core *dog_current_core(void) { return owner == dog_process_id() ? &core : NULL; }

/* Fastest first. */
SEXP dog_runnable_builds(void) {
  int widest = (int)dog_widest_build(dog_this_processor());
  SEXP names = PROTECT(Rf_allocVector(STRSXP, widest + 1));
  for (int i = 0; i <= widest; i++) SET_STRING_ELT(names, i, Rf_mkChar(dog_build_name((enum dog_build)(widest - i))));
  UNPROTECT(1);
  return names;
}
