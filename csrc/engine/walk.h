/* RI's depth-first walk, which visits every match, in the order of a route. */
#ifndef SGE_WALK_H
#define SGE_WALK_H

#include "engine/job.h"
#include "plan/route.h"

/* An engine_fn whose plan is an sge_algorithm that route_plan takes. */
void walk_search(job *job, const void *algorithm);

/* One worker's walk. A scan keeps one from target to target. */
typedef struct walker walker;

walker *walker_open(const route *route, uint32_t pattern_nodes, worker *worker);

/* Counts the matches of a bound problem, up to `limit`, without the scheduler. False if that takes
 * more than about `steps`, or the search must stop. */
bool walker_count(walker *walker, const problem *problem, uint64_t limit, int64_t steps,
                  uint64_t *count);

#endif
