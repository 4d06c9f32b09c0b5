/* Shards: parts of a problem that are disjoint and cover every match.
 *
 * A box is the problem with fewer candidates for some pattern nodes. A cut makes two boxes of one
 * by dealing out the candidates of one node, and a shard is what is left after a few cuts. The odd
 * factor of the number of shards is cut first and then each part is halved, so shards nest.
 *
 * With `unique`, a cut must not tear a class apart. So it falls on a node that no symmetry moves,
 * or else on the leader of an orbit, whose image is to have the least rank in that orbit. No box
 * can say that, so such a shard has one box for each of the leader's candidates. */
#ifndef SGE_SHARD_H
#define SGE_SHARD_H

#include "plan/problem.h"

typedef struct shard {
  uint32_t boxes;
  /* The rest serves shard_box. */
  problem problem;
  span *allowed;
  uint32_t leader;    /* SGE_NONE if there is none */
  bool *follows;      /* by pattern node: whether it is another node of the leader's orbit */
  span leads, orbits; /* the candidates of the leader, and those of the whole orbit */
  uint32_t *spare;    /* as long as `orbits` */
} shard;

/* Plans shard `index` of `count` of a problem that is not bound, but has its target. */
bool shard_plan(shard *shard, const problem *whole, uint64_t index, uint64_t count, pool *pool,
                pulse *pulse);

/* One box, not bound. It is valid until the next call. */
problem shard_box(shard *shard, uint32_t box);

#endif
