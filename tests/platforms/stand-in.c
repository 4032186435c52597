/* Has the exports of the core, for a system whose core cannot be linked here. A job is the request's length. */
#include "../../src/abi.h"

static int awake;
static dog_value reply;

void dog_wake(void) { awake = 1; }

void *dog_start(const char *operation, const dog_value *request) {
  reply.length = operation[0] == 'e' && awake ? request->length : -1;
  return &reply;
}

double dog_wait(void *job, int32_t milliseconds) { return job == &reply ? -milliseconds : 0; }

const dog_value *dog_result(void *job) { return job; }

void dog_release(void *job) { ((dog_value *)job)->length = 0; }
