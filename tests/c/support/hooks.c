#include "hooks.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "check.h"
#include "dice.h"
#include "forking.h"

enum { NS_A_SECOND = 1000000000, LONGEST_DELAY_US = 200 };

static Hooks active;
static _Atomic int64_t requests[RESOURCES], held[RESOURCES], gained_ns, delay_draws;

/* Relaxed, or the hooks would order the library's threads and hide races from the sanitizer. */
static int64_t add(_Atomic int64_t *counter, int64_t amount) {
  return atomic_fetch_add_explicit(counter, amount, memory_order_relaxed) + amount;
}

void hooks_set(Hooks hooks) {
  active = hooks;
  for (int r = 0; r < RESOURCES; r++) requests[r] = 0;
  gained_ns = 0;
}

bool hooks_failed(void) {
  return active.fail_at && (uint64_t)add(&requests[active.failing], 0) >= active.fail_at;
}

int64_t hooks_held(Resource resource) {
  return held[resource];
}

void sleep_us(uint32_t microseconds) {
  struct timespec time = {microseconds / 1000000, microseconds % 1000000 * 1000L};
  nanosleep(&time, NULL);
}

static bool refuse(Resource resource) {
  uint64_t number = (uint64_t)add(&requests[resource], 1);
  if (!active.fail_at || resource != active.failing) return false;
  return active.keep_failing ? number >= active.fail_at : number == active.fail_at;
}

static void delay(void) {
  if (!active.delay_odds) return;
  Dice dice = {.state = (uint64_t)add(&delay_draws, 1)};
  if (roll(&dice, active.delay_odds)) return;
  if (chance(&dice, 50))
    sched_yield();
  else
    sleep_us(roll(&dice, LONGEST_DELAY_US));
}

static void *hold(void *block) {
  if (block) add(&held[RESOURCE_MEMORY], 1);
  return block;
}

void *__wrap_malloc(size_t size) {
  bool guarded = forking_hold();
  void *block = refuse(RESOURCE_MEMORY) ? NULL : hold(malloc(size));
  forking_release(guarded);
  return block;
}

void *__wrap_calloc(size_t count, size_t size) {
  bool guarded = forking_hold();
  void *block = refuse(RESOURCE_MEMORY) ? NULL : hold(calloc(count, size));
  forking_release(guarded);
  return block;
}

void *__wrap_realloc(void *block, size_t size) {
  CHECK(size || !block); /* C leaves open whether that frees the block */
  if (refuse(RESOURCE_MEMORY)) return NULL;
  bool guarded = forking_hold();
  block = block ? realloc(block, size) : hold(malloc(size));
  forking_release(guarded);
  return block;
}

void __wrap_free(void *block) {
  if (block) add(&held[RESOURCE_MEMORY], -1);
  bool guarded = forking_hold();
  free(block);
  forking_release(guarded);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument) {
  if (refuse(RESOURCE_THREAD)) return EAGAIN;
  int error = forking_start_thread(thread, attributes, start, argument);
  if (!error) add(&held[RESOURCE_THREAD], 1);
  delay();
  return error;
}

int __wrap_pthread_join(pthread_t thread, void **value) {
  CHECK_EQUAL(forking_join_thread(thread, value), 0);
  add(&held[RESOURCE_THREAD], -1);
  return 0;
}

int __wrap_pthread_mutex_lock(pthread_mutex_t *mutex) {
  delay();
  return pthread_mutex_lock(mutex);
}

int __wrap_sched_yield(void) {
  delay();
  return sched_yield();
}

static struct timespec shifted(struct timespec time, int64_t ns) {
  int64_t within = time.tv_nsec + ns % NS_A_SECOND + NS_A_SECOND;
  time.tv_sec += ns / NS_A_SECOND + within / NS_A_SECOND - 1;
  time.tv_nsec = within % NS_A_SECOND;
  return time;
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time) {
  delay();
  int error = clock_gettime(clock, time);
  if (active.tick_ns) *time = shifted(*time, add(&gained_ns, active.tick_ns));
  return error;
}

int __wrap_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  const struct timespec *until) {
  struct timespec true_time = shifted(*until, -add(&gained_ns, 0));
  return pthread_cond_timedwait(condition, mutex, &true_time);
}
