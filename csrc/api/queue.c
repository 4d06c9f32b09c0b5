#include "api/queue.h"

#include "base/system.h"
#include "base/words.h"

#include <string.h>

enum {
  /* A longer ring lets workers run further ahead of the puller; a shorter one stays in cache. */
  RING_WORDS = 1 << 18,
  /* A cancel cannot signal a condition from a signal handler, so waiting workers look this often.
   */
  STOP_CHECK_NS = 10000000,
  /* How long the puller lingers for a fuller batch once there are matches. Waking it for each
   * flush would take a core from the workers. */
  LINGER_NS = 1000000
};

bool queue_start(queue *queue, control *control, size_t width, bool listing, uint64_t limit,
                 pool *pool) {
  *queue = (struct queue){.control = control, .width = width};
  if (listing) {
    queue->capacity = MAX((size_t)MIN(RING_WORDS / MAX(width, 1), limit), 1);
    queue->ring = POOL_ARRAY(pool, uint32_t, queue->capacity * width);
    if (!queue->ring) return false;
  }
  if (pthread_mutex_init(&queue->mutex, NULL) != 0) return false;
  if (system_start_condition(&queue->filled)) {
    if (system_start_condition(&queue->drained)) return true;
    pthread_cond_destroy(&queue->filled);
  }
  pthread_mutex_destroy(&queue->mutex);
  return false;
}

void queue_finish(queue *queue) {
  pthread_cond_destroy(&queue->drained);
  pthread_cond_destroy(&queue->filled);
  pthread_mutex_destroy(&queue->mutex);
}

size_t queue_put(void *context, const uint32_t *matches, size_t count) {
  queue *q = context;
  size_t put = 0;
  pthread_mutex_lock(&q->mutex);
  while (put < count) {
    if (q->size == q->capacity) {
      if (control_check(q->control)) break;
      system_wait_until(&q->drained, &q->mutex, deadline_after(STOP_CHECK_NS));
      continue;
    }
    size_t place = (q->first + q->size) % q->capacity;
    size_t run = MIN(count - put, MIN(q->capacity - q->size, q->capacity - place));
    memcpy(q->ring + place * q->width, matches + put * q->width, run * q->width * sizeof *matches);
    put += run;
    q->size += run;
    if (q->size >= q->wanted) pthread_cond_signal(&q->filled);
  }
  pthread_mutex_unlock(&q->mutex);
  return put;
}

void queue_wake_workers(queue *queue) {
  pthread_mutex_lock(&queue->mutex);
  pthread_cond_broadcast(&queue->drained);
  pthread_mutex_unlock(&queue->mutex);
}

void queue_close(queue *queue) {
  pthread_mutex_lock(&queue->mutex);
  queue->closed = true;
  pthread_cond_signal(&queue->filled);
  pthread_mutex_unlock(&queue->mutex);
}

static void await_size(queue *q, size_t size, int64_t deadline) {
  enum { LONGEST_WAIT_NS = 1000000000 };
  q->wanted = size;
  while (q->size < size && !q->closed) {
    int64_t now = system_now();
    if (now >= deadline) break;
    system_wait_until(&q->filled, &q->mutex, MIN(deadline, now + LONGEST_WAIT_NS));
  }
}

bool queue_take(queue *q, uint32_t *matches, size_t capacity, int64_t deadline, size_t *taken) {
  pthread_mutex_lock(&q->mutex);
  await_size(q, 1, deadline);
  await_size(q, MIN(capacity, q->capacity / 2), MIN(deadline, deadline_after(LINGER_NS)));
  size_t count = MIN(capacity, q->size), first = q->first;
  *taken = count;
  if (count > 0) {
    /* Workers write only past `size`, so the copy needs no lock. */
    pthread_mutex_unlock(&q->mutex);
    size_t run = MIN(count, q->capacity - first), bytes = q->width * sizeof *matches;
    if (bytes > 0) {
      memcpy(matches, q->ring + first * q->width, run * bytes);
      memcpy(matches + run * q->width, q->ring, (count - run) * bytes);
    }
    pthread_mutex_lock(&q->mutex);
    q->first = (first + count) % q->capacity;
    q->size -= count;
    pthread_cond_broadcast(&q->drained);
  }
  bool ended = q->closed && q->size == 0;
  pthread_mutex_unlock(&q->mutex);
  return ended;
}
