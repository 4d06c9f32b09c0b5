/* RI's depth-first walk, which visits every match, as an engine on the scheduler. */
#ifndef SGE_WALK_H
#define SGE_WALK_H

#include "engine/job.h"

/* An engine_fn whose plan is an sge_algorithm that route_plan takes. */
void walk_search(job *job, const void *algorithm);

#endif
