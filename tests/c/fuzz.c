/* A libFuzzer target: its input makes the choices of one round of the suite FUZZ_ROUND. */
#include "suites.h"
#include "support/check.h"
#include "support/hooks.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  Dice dice = {.bytes = bytes, .bytes_left = size};
  hooks_set((Hooks){0});
  FUZZ_ROUND(&dice);
  CHECK_EQUAL(hooks_held(RESOURCE_MEMORY), 0);
  return 0;
}
