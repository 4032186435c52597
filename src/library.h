/* Loads a build of the core and starts its runtime. Knows nothing of R. A loaded core is never unloaded. */
#ifndef DEADORGONE_LIBRARY_H
#define DEADORGONE_LIBRARY_H

#include "abi.h"

/* The path is in UTF-8 on Windows, and elsewhere in the native encoding. Returns NULL, or what went wrong. */
const char *dog_open(const char *path, dog_core *core);

long dog_process_id(void);

#endif
