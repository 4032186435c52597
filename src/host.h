#ifndef DEADORGONE_HOST_H
#define DEADORGONE_HOST_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "abi.h"

/* loader.c */
SEXP dog_load(SEXP path);
SEXP dog_runnable_builds(void);
/* The core that this process loaded, or NULL: one inherited through fork() must never be called. */
const dog_core *dog_current_core(void);

/* values.c */
void dog_from_r(SEXP from, dog_value *to);
SEXP dog_to_r(const dog_value *from);

#endif
