/* From independent runs to a value, its 95% interval, and whether those can be trusted. */
#ifndef SGE_INTERVAL_H
#define SGE_INTERVAL_H

#include "engine/estimate/beam.h"
#include "engine/estimate/estimate.h"

/* For at least one run. `ceiling` is the logarithm of a number that the count cannot exceed. */
estimate interval_of(const run *runs, size_t count, double ceiling);

#endif
