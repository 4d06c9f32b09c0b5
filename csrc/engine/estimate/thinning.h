/* Draws a bounded number of children from a stream, without repeats (Fearnhead and Clifford).
 *
 * A child whose mass is at least a threshold stays. A lighter one stays with the chance mass over
 * threshold, and then has the threshold for its mass, so every expected mass is kept. The draws are
 * systematic: children that lie together get their due almost exactly. */
#ifndef SGE_THINNING_H
#define SGE_THINNING_H

#include <stddef.h>
#include <stdint.h>

typedef struct child {
  double mass, offered; /* their ratio is one over its chance to have stayed */
  uint32_t parent, image;
} child;

typedef struct brood {
  child *children;
  size_t count, capacity;
  double threshold; /* for children yet to come; 0 until some were dropped */
  double gap;       /* the mass of light children to pass over before one stays */
  uint64_t random;
} brood;

/* Leaves at most `most` + 1 children, in their order. */
void brood_thin(brood *brood, size_t most);

static inline void brood_offer(brood *b, double mass, uint32_t parent, uint32_t image) {
  double kept = mass;
  if (mass < b->threshold) {
    if ((b->gap -= mass) >= 0) return;
    b->gap += kept = b->threshold;
  }
  b->children[b->count++] = (child){kept, mass, parent, image};
  if (b->count == b->capacity) brood_thin(b, b->capacity / 4);
}

#endif
