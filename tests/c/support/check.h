/* Assertions that stay on in every build, and say what was being tried when one fails. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <stddef.h>
#include <stdint.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define CHECK(condition) ((condition) ? (void)0 : check_fail(__FILE__, __LINE__, #condition))
#define CHECK_EQUAL(actual, expected)                                                              \
  check_equal(__FILE__, __LINE__, #actual " == " #expected, (int64_t)(actual), (int64_t)(expected))

_Noreturn void check_fail(const char *file, int line, const char *condition);
void check_equal(const char *file, int line, const char *condition, int64_t actual,
                 int64_t expected);

/* Until the matching check_pop, a failure also calls describe(subject). Main thread only. */
void check_push(void (*describe)(const void *), const void *subject);
void check_pop(void);

/* Prints what has been pushed, once. For failures that are found elsewhere. */
void check_describe(void);

/* Zeroed memory, never NULL. */
void *check_alloc(size_t count, size_t size);

#endif
