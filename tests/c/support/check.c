#include "check.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static struct {
  void (*describe)(const void *);
  const void *subject;
} contexts[8];
static size_t depth;

void check_push(void (*describe)(const void *), const void *subject) {
  CHECK(depth < LENGTH(contexts));
  contexts[depth].describe = describe;
  contexts[depth++].subject = subject;
}

void check_pop(void) {
  depth--;
}

void check_describe(void) {
  for (size_t i = 0; i < depth; i++) contexts[i].describe(contexts[i].subject);
  depth = 0;
}

void check_fail(const char *file, int line, const char *condition) {
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
  check_describe();
  abort();
}

void check_equal(const char *file, int line, const char *condition, int64_t actual,
                 int64_t expected) {
  if (actual == expected) return;
  fprintf(stderr, "got %" PRId64 ", expected %" PRId64 "\n", actual, expected);
  check_fail(file, line, condition);
}

void *check_alloc(size_t count, size_t size) {
  void *memory = calloc(count ? count : 1, size ? size : 1);
  CHECK(memory);
  return memory;
}
