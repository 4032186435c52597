/* Tests the parts of the host that know nothing of R, and prints the build that it chooses. */
#include <stdio.h>
#include <string.h>

#include "../../src/library.h"
#include "../../src/processor.h"

static int failures;

static void expect(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "Failed: %s\n", what);
  failures++;
}

static void test_choice(void) {
  const dog_processor all = {UINT32_MAX, UINT32_MAX, UINT32_MAX, 0xE7, 0};
  dog_processor some = all;
  expect(dog_widest_build(all) == DOG_AVX512, "AVX-512 with every feature");
  some.is_mac = 1;
  expect(dog_widest_build(some) == DOG_AVX2, "no AVX-512 on a Mac");
  some = all, some.saved_state = 0x07;
  expect(dog_widest_build(some) == DOG_AVX2, "no AVX-512 unless the system saves its registers");
  some.saved_state = 0x03;
  expect(dog_widest_build(some) == DOG_PORTABLE, "no AVX unless the system saves its registers");
  some = all, some.basic_ecx ^= UINT32_C(1) << 29;
  expect(dog_widest_build(some) == DOG_PORTABLE, "no AVX2 without F16C");
  some = all, some.structured_ebx ^= UINT32_C(1) << 31;
  expect(dog_widest_build(some) == DOG_AVX2, "no AVX-512 without its VL part");
}

static void test_loading(void) {
  dog_core core;
  dog_value request = {DOG_LIST, 42, NULL, NULL};
  const char *problem = dog_open("./Mes donn\xc3\xa9" "es/\xc5\x81o\xc5\x9b \xe7\x8d\x85/stand-in.dll", &core);
  expect(problem == NULL, problem);
  if (problem == NULL) {
    void *job = core.start("echo", &request);
    expect(core.wait(job, 7) == -7 && core.result(job)->length == 42, "calls reach a library that has been woken");
    core.release(job);
  }
  problem = dog_open("./absent.dll", &core);
  expect(problem != NULL && strstr(problem, "absent.dll") != NULL, "a missing library is named");
}

int main(void) {
  test_choice();
  test_loading();
  printf("%s", dog_build_name(dog_widest_build(dog_this_processor())));
  return failures > 0;
}
