#include "plan/symmetry.h"

/* Refuses `unique` until the search for symmetries is in. */
bool symmetry_find(symmetry *symmetry, const problem *problem, const uint32_t *base, pool *pool,
                   pulse *pulse) {
  (void)symmetry, (void)problem, (void)base, (void)pool;
  control_stop(pulse->control, SGE_ERROR_OPTIONS);
  return false;
}
