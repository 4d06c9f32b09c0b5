/* Listing over the candidate space: forward checking, an adaptive order, failing sets, an
 * all-different look-ahead, and the nodes that no longer constrain each other last. */
#ifndef SGE_LISTING_H
#define SGE_LISTING_H

#include "engine/job.h"

/* An engine_fn without a plan. It is sound for every job whose candidate space fits in memory. */
void listing_search(job *job, const void *unused);

#endif
