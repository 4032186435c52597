/* Which builds of the core a processor can run. Knows nothing of R. */
#ifndef DEADORGONE_PROCESSOR_H
#define DEADORGONE_PROCESSOR_H

#include <stdint.h>

enum dog_build { DOG_PORTABLE, DOG_AVX2, DOG_AVX512 };

/* What CPUID and the system say of an x86-64 processor. */
typedef struct dog_processor {
  uint32_t basic_ecx;      /* leaf 1 */
  uint32_t structured_ebx; /* leaf 7 */
  uint32_t extended_ecx;   /* leaf 0x80000001 */
  uint64_t saved_state;    /* the registers that the system saves, as in XCR0 */
  int is_mac;
} dog_processor;

dog_processor dog_this_processor(void);

/* The runtime aborts the process if it is built for more than it finds, so these rules must be its own. */
enum dog_build dog_widest_build(dog_processor processor);

const char *dog_build_name(enum dog_build build);

#endif
