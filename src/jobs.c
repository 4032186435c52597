/* R's entry points: start a job in the core, wait for it, take its result, release it. */
#include "host.h"

#include <R_ext/Rdynload.h>

static const dog_core *require_core(void) {
  const dog_core *core = dog_current_core();
  if (core == NULL) Rf_error("The core is not loaded in this process.");
  return core;
}

static void *require_job(SEXP handle) {
  void *job = TYPEOF(handle) == EXTPTRSXP ? R_ExternalPtrAddr(handle) : NULL;
  if (job == NULL) Rf_error("This job has been released.");
  return job;
}

static void out_of_memory(void) { Rf_error("Out of memory. Use fewer records or draws, or allow R more memory."); }

static SEXP start_job(SEXP operation, SEXP request) {
  dog_value value;
  dog_from_r(request, &value);
  SEXP handle = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
  void *job = require_core()->start(CHAR(Rf_asChar(operation)), &value);
  if (job == NULL) out_of_memory();
  R_SetExternalPtrAddr(handle, job);
  UNPROTECT(1);
  return handle;
}

static SEXP wait_for_job(SEXP handle, SEXP milliseconds) {
  double done = require_core()->wait(require_job(handle), Rf_asInteger(milliseconds));
  if (done >= 0) R_CheckUserInterrupt();
  return Rf_ScalarReal(done);
}

static SEXP job_result(SEXP handle) {
  const dog_value *result = require_core()->result(require_job(handle));
  if (result == NULL) out_of_memory();
  return dog_to_r(result);
}

static SEXP release_job(SEXP handle) {
  require_core()->release(require_job(handle));
  R_ClearExternalPtr(handle);
  return R_NilValue;
}

#define ROUTINE(name, function, arguments) {name, (DL_FUNC)(void (*)(void))function, arguments}

void R_init_DeadOrGoneR(DllInfo *info) {
  static const R_CallMethodDef routines[] = {
      ROUTINE("hostLoad", dog_load, 1),       ROUTINE("hostRunnableBuilds", dog_runnable_builds, 0),
      ROUTINE("hostStart", start_job, 2),     ROUTINE("hostWait", wait_for_job, 2),
      ROUTINE("hostResult", job_result, 1),   ROUTINE("hostRelease", release_job, 1),
      {NULL, NULL, 0}};
  R_registerRoutines(info, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(info, FALSE);
}
