#include "api/choose.h"

#include "engine/counting/counting.h"
#include "engine/decision/decision.h"
#include "engine/listing/listing.h"
#include "engine/motif/motif.h"
#include "engine/walk.h"
#include "plan/space.h"

enum {
  /* The first plain walk gets about what a candidate space would cost: some steps for each pattern
   * node, and this many bytes of the space's bound buy one more. */
  WALK_STEPS_A_NODE = 64,
  BYTES_A_WALK_STEP = 64,
  /* A count lists for about as long as the counting engine takes to get going. */
  LISTING_STEPS_A_CANDIDATE = 16,
  /* Up to this limit, finding the matches one by one takes milliseconds. */
  MOST_COUNTED_BY_LISTING = 1000000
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
  case SGE_ALGORITHM_MOTIF:
    if (!motif_applies(job)) return false;
    motif_search(job, NULL);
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

/* Listing goes first, as it is the quicker where domains are large and matches few. */
static void count(job *job) {
  space space;
  job->chosen = SGE_ALGORITHM_LISTING;
  if (!space_build(&space, job->problem, job->pool, &job->pulse) || space.empty) return;
  int64_t steps = WALK_STEPS_A_NODE * (int64_t)job->problem->pattern->nodes;
  for (uint32_t node = 0; node < job->problem->pattern->nodes; node++)
    steps += LISTING_STEPS_A_CANDIDATE * (int64_t)space.nodes[node].size;
  if (!job_try(job, listing_search, &space, steps)) counting_search(job, &space);
}

static void find_motif(job *job) {
  int64_t steps = motif_rival_steps(job);
  if (steps > 0 && space_fits(job->problem) && job_try(job, counting_search, NULL, steps)) return;
  motif_search(job, NULL);
}

static void run_auto(job *job) {
  if (decision_applies(job)) {
    decide(job);
    return;
  }
  if (job_try(job, walk_search, &plain_walk, walk_steps(job->problem))) return;
  if (motif_pays(job))
    find_motif(job);
  else if (!space_fits(job->problem))
    walk_search(job, &plain_walk);
  else if (job->tally->deliver || job->tally->limit <= MOST_COUNTED_BY_LISTING)
    listing_search(job, NULL);
  else
    count(job);
}

void choose_engine(job *job) {
  if (job->algorithm != SGE_ALGORITHM_AUTO)
    walk_search(job, &job->algorithm);
  else if (!run_preferred(job))
    run_auto(job);
}
