#include "api/choose.h"

#include "engine/counting/counting.h"
#include "engine/decision/decision.h"
#include "engine/listing/listing.h"
#include "engine/walk.h"
#include "plan/space.h"

enum {
  /* The first plain walk gets about what a candidate space would cost: some steps for each pattern
   * node, and this many bytes of the space's bound buy one more. */
  WALK_STEPS_A_NODE = 64,
  BYTES_A_WALK_STEP = 64
};

/* A candidate space may take this much, or as much as the target's rows take times the factor. */
#define LARGEST_SPACE (UINT64_C(1) << 30)
enum { SPACE_OVER_TARGET = 16 };

static const sge_algorithm plain_walk = SGE_ALGORITHM_WALK;

static bool space_fits(const problem *problem) {
  uint64_t rows = problem->target->row_starts[problem->target->nodes] * sizeof(uint32_t);
  return space_bytes_bound(problem) <= MAX(LARGEST_SPACE, SPACE_OVER_TARGET * rows);
}

static int64_t walk_steps(const problem *problem) {
  return (int64_t)(WALK_STEPS_A_NODE * (uint64_t)problem->pattern->nodes +
                   MIN(space_bytes_bound(problem), LARGEST_SPACE) / BYTES_A_WALK_STEP);
}

/* Runs the strategy that the caller prefers, if there is one and it is sound for the job. */
static bool run_preferred(job *job) {
  switch (job->preferred) {
  case SGE_ALGORITHM_WALK:
    walk_search(job, &plain_walk);
    return true;
  case SGE_ALGORITHM_LISTING:
    listing_search(job, NULL);
    return true;
  case SGE_ALGORITHM_COUNTING:
    if (job->tally->deliver) return false;
    counting_search(job, NULL);
    return true;
  case SGE_ALGORITHM_DECISION:
    if (!decision_applies(job)) return false;
    decision_search(job, NULL);
    return true;
  default:
    return false;
  }
}

/* The lighter engines first get about as long as the solver's matrices would take to build. */
static void decide(job *job) {
  int64_t steps = decision_setup_steps(job);
  if (job_try(job, walk_search, &plain_walk, MIN(walk_steps(job->problem), steps / 2))) return;
  if (space_fits(job->problem) && job_try(job, listing_search, NULL, steps)) return;
  decision_search(job, NULL);
}

static void run_auto(job *job) {
  if (decision_applies(job)) {
    decide(job);
    return;
  }
  if (job_try(job, walk_search, &plain_walk, walk_steps(job->problem))) return;
  if (space_fits(job->problem))
    listing_search(job, NULL);
  else
    walk_search(job, &plain_walk);
}

void choose_engine(job *job) {
  if (job->algorithm != SGE_ALGORITHM_AUTO)
    walk_search(job, &job->algorithm);
  else if (!run_preferred(job))
    run_auto(job);
}
