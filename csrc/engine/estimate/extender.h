/* The ways in which a partial match can take the next node, and what the guide makes of them.
 *
 * `images` is indexed by pattern node, and holds the number of target nodes for one that has none.
 * `index` tells the particles of one stage apart. */
#ifndef SGE_EXTENDER_H
#define SGE_EXTENDER_H

#include "base/kernels.h"
#include "engine/estimate/guide.h"
#include "sched/scheduler.h"

/* Masses stay within this factor of 1, so that sums and ratios of them are finite and not 0. */
#define MASS_RANGE 1e90

/* A target node, as the current stage sees it. All is 0 for one that is no candidate. */
typedef struct cell {
  float score, relief;
  uint32_t rank;
  uint32_t barred_for; /* 1 + the last particle that may not take it */
} cell;

typedef struct option {
  double score;
  uint32_t image, rank;
} option;

typedef struct extender {
  const guide *guide;
  const kernels *kernels;
  worker *worker;
  cell *cells; /* by target node */
  block *blocks[2];
  option *options;
  uint32_t *rivals, rival_count; /* of the current stage: those that come before it */
} extender;

bool extender_open(extender *e, const guide *guide, const kernels *kernels, worker *worker);

/* Fills the cells before a stage, and clears them after it. */
void extender_show(extender *e, const stage *stage, bool shown);

/* gcc takes a function that only prefetches to do nothing, and drops the call. */
#if defined(__GNUC__)
#define EXTENDER_INLINE static inline __attribute__((always_inline))
#else
#define EXTENDER_INLINE static inline
#endif

/* Asks for the images that settling a particle will read: its row is seldom in the cache. */
EXTENDER_INLINE void extender_prefetch(const extender *e, const stage *stage,
                                       const uint32_t *images) {
#if defined(__GNUC__)
  __builtin_prefetch(images + stage->node);
  __builtin_prefetch(images + (stage->arc_count ? stage->arcs->from : stage->node));
  __builtin_prefetch(images + (e->rival_count ? e->rivals[e->rival_count - 1] : stage->node));
  __builtin_prefetch(images + (e->rival_count ? e->rivals[0] : stage->node));
#else
  (void)e, (void)stage, (void)images;
#endif
}

/* Bars what a particle may not take, and returns its mass without the forecast for this node. */
double extender_settle(extender *e, const stage *stage, uint32_t index, const uint32_t *images,
                       double mass);

/* Lists the valid extensions of the particle just settled in `options`, and returns their number.
 */
uint32_t extender_list(extender *e, const stage *stage, uint32_t index, const uint32_t *images);

static inline double mass_in_range(double mass) {
  return MIN(MAX(mass, 1 / MASS_RANGE), MASS_RANGE);
}

#endif
