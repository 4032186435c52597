/* The C ABI of the core. DeadOrGoneR/Abi mirrors it. */
#ifndef DEADORGONE_ABI_H
#define DEADORGONE_ABI_H

#include <stdint.h>

enum dog_kind { DOG_NULL, DOG_DOUBLES, DOG_INTEGERS, DOG_TEXTS, DOG_LIST };

/* data points to doubles, 32-bit integers, UTF-8 strings (NULL for a missing one) or dog_values. */
typedef struct dog_value {
  int64_t kind;
  int64_t length;
  const void *data;
  const char *name;
} dog_value;

/* The library exports these as dog_start and so on. It also exports dog_wake(void), which only starts its runtime. */
typedef struct dog_core {
  /* Copies the request and starts work on another thread. NULL when memory runs out. */
  void *(*start)(const char *operation, const dog_value *request);
  /* The share of the work done, or a negative number once the job has ended. */
  double (*wait)(void *job, int32_t milliseconds);
  /* Valid until release. NULL when memory runs out. */
  const dog_value *(*result)(void *job);
  /* Cancels the job if it still runs. */
  void (*release)(void *job);
} dog_core;

#endif
