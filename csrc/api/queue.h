/* A bounded queue of matches from the workers to the thread that pulls them. */
#ifndef SGE_QUEUE_H
#define SGE_QUEUE_H

#include "sched/control.h"

#include <pthread.h>

typedef struct queue {
  pthread_mutex_t mutex;
  pthread_cond_t filled, drained;
  control *control;
  uint32_t *ring;
  size_t width, capacity;
  size_t first, size; /* in matches */
  size_t wanted;      /* the size at which the waiting puller is worth waking */
  bool closed;
} queue;

/* Without `listing` it only tells when the search has ended. */
bool queue_start(queue *queue, control *control, size_t width, bool listing, uint64_t limit,
                 pool *pool);
void queue_finish(queue *queue);

/* A deliver_fn. Waits for room, unless the search is stopped. */
size_t queue_put(void *context, const uint32_t *matches, size_t count);

/* Has waiting workers notice a stop at once. */
void queue_wake_workers(queue *queue);

/* No more will come. */
void queue_close(queue *queue);

/* Waits for matches until `deadline`. Returns whether the queue is closed and now empty. */
bool queue_take(queue *queue, uint32_t *matches, size_t capacity, int64_t deadline, size_t *taken);

#endif
