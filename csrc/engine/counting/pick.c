/* A good member has few candidates, settles many edges and rivalries, and cuts the part in two. */
#include "engine/counting/pick.h"

#include <math.h>

/* What a member settles, in edges: each rival, each rival of a neighbour, and each halving of a
 * neighbour's domain. Counts took about as long for any weights within a factor of two of these. */
#define RIVAL_WORTH 0.3F
#define NEIGHBOURS_RIVAL_WORTH 0.1F
#define NEIGHBOURS_BIT_WORTH 0.15F
/* Higher values favour what a member settles, and its cut, over a small domain. */
#define SETTLING_POWER 1.1F
#define CUT_WEIGHT 3.0F

/* Ties are looked at only in parts of these sizes: smaller ones have no real choice, and a larger
 * one does not fit a word. */
enum { FEWEST_SURVEYED = 4, MOST_SURVEYED = 64 };

typedef struct survey {
  uint64_t neighbours[MOST_SURVEYED], rivals[MOST_SURVEYED];
  uint64_t all, bound;
} survey;

static void join(uint64_t *ties, uint32_t i, uint32_t j) {
  ties[i] |= UINT64_C(1) << j;
  ties[j] |= UINT64_C(1) << i;
}

static void take_survey(survey *s, workshop *shop, part part) {
  const member *members = part.members;
  s->all = s->bound = 0;
  for (uint32_t i = 0; i < part.count; i++) {
    s->all |= UINT64_C(1) << i;
    s->neighbours[i] = s->rivals[i] = 0;
    if (members[i].degree == 0) continue;
    s->bound |= UINT64_C(1) << i;
    shop->places[members[i].node] = i;
    span row = graph_row(shop->space->problem->pattern, members[i].node);
    for (const uint32_t *at = row.begin; at != row.end; at++)
      if (shop->places[*at] != SGE_NONE) join(s->neighbours, i, shop->places[*at]);
  }
  for (uint32_t i = 0; i < part.count; i++) {
    shop->places[members[i].node] = SGE_NONE;
    uint32_t last_rival = shop->rivalries[members[i].node];
    for (uint32_t j = i + 1; j < part.count && members[j].node <= last_rival; j++)
      if (!(s->neighbours[i] >> j & 1) && set_meets(members[i].domain, members[j].domain))
        join(s->rivals, i, j);
  }
  worker_spend(shop->worker, (uint64_t)part.count * part.count);
}

/* The most bound members that stay tied together without this one. */
static uint32_t largest_rest(const survey *s, uint32_t index) {
  uint32_t largest = 0;
  for (uint64_t rest = s->all ^ UINT64_C(1) << index; rest;) {
    uint64_t before = rest, waiting = rest & -rest;
    for (rest ^= waiting; waiting && rest;) {
      uint32_t next = lowest_bit(waiting);
      uint64_t reached = (s->neighbours[next] | s->rivals[next]) & rest;
      rest ^= reached;
      waiting = (waiting & (waiting - 1)) | reached;
    }
    largest = MAX(largest, bit_count((before ^ rest) & s->bound));
  }
  return largest;
}

/* Exact only if below `least`. */
static float surveyed_cost(const survey *s, part part, uint32_t index, const float *bits,
                           float least) {
  float settled =
      (float)part.members[index].degree + RIVAL_WORTH * (float)bit_count(s->rivals[index]);
  for (uint64_t rest = s->neighbours[index]; rest; rest &= rest - 1)
    settled += NEIGHBOURS_RIVAL_WORTH * (float)bit_count(s->rivals[lowest_bit(rest)]) +
               NEIGHBOURS_BIT_WORTH * bits[lowest_bit(rest)];
  float cost = logf(bits[index]) - SETTLING_POWER * logf(settled);
  if (cost >= least) return cost;
  return cost + CUT_WEIGHT * (float)largest_rest(s, index) / (float)part.bound;
}

static float plain_cost(const member *m) {
  float degree = (float)MAX(m->degree, 1);
  return log2f((float)m->size) / (degree * sqrtf(degree));
}

uint32_t pick_member(workshop *shop, part part) {
  bool surveyed = part.bound >= FEWEST_SURVEYED && part.count <= MOST_SURVEYED;
  survey s;
  float bits[MOST_SURVEYED], least = INFINITY;
  if (surveyed) {
    take_survey(&s, shop, part);
    for (uint32_t i = 0; i < part.count; i++) bits[i] = log2f((float)part.members[i].size);
  }
  uint32_t best = 0;
  for (uint32_t i = 0; i < part.count; i++) {
    if (part.bound > 0 && part.members[i].degree == 0) continue;
    float cost = surveyed ? surveyed_cost(&s, part, i, bits, least) : plain_cost(&part.members[i]);
    if (cost >= least) continue;
    least = cost;
    best = i;
  }
  return best;
}
