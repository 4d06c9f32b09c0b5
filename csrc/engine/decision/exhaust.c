/* Every match in a dense target: the sweep alone, going on after each match that it finds. */
#include "engine/decision/decision.h"
#include "engine/decision/sweep.h"

#include <math.h>

/* From here on, a row of bits has no more words than a row of neighbours. */
#define LEAST_DENSITY (1.0 / 64)

typedef struct crew {
  job *job;
  model model;
  uint32_t free_seats;
  atomic_uint roots_taken;
} crew;

typedef struct sweeper {
  crew *crew;
  worker *worker;
  solver solver; /* only lends its domains */
  sweep sweep;
  outlet outlet;
  uint32_t *match;
} sweeper;

static void *open_sweeper(void *shared, worker *worker) {
  crew *crew = shared;
  sweeper *self = POOL_ZEROS(&worker->pool, sweeper, 1);
  uint32_t *match = POOL_ARRAY(&worker->pool, uint32_t, crew->model.size);
  if (!self || !match) return NULL;
  *self = (sweeper){.crew = crew, .worker = worker, .match = match};
  self->sweep = (sweep){.solver = &self->solver, .roots_taken = &crew->roots_taken};
  return outlet_open(&self->outlet, crew->job->tally, &worker->pool) ? self : NULL;
}

static bool pass_on_match(sweeper *self) {
  if (!self->outlet.listing) return outlet_count(&self->outlet, 1);
  const model *m = &self->crew->model;
  for (uint32_t depth = 0; depth < m->size; depth++) {
    const sweep_level *level = &self->sweep.levels[depth];
    self->match[m->problem->pattern->original[level->node]] =
        m->problem->target->original[m->targets[level->image]];
  }
  worker_spend(self->worker, m->size);
  return outlet_match(&self->outlet, self->match);
}

static void work(void *state, const words *parcel) {
  (void)parcel;
  sweeper *self = state;
  const crew *crew = self->crew;
  if (!solver_open(&self->solver, &crew->model, crew->job->kernel, self->worker) ||
      !sweep_plan(&self->sweep))
    return;
  for (;;) {
    int64_t steps = INT64_MAX / 2;
    literal root;
    outcome outcome = sweep_run(&self->sweep, &steps, &root);
    if (outcome == EXHAUSTED) continue;
    if (outcome != FOUND || !pass_on_match(self)) return;
    self->sweep.depth = crew->model.size - 1;
  }
}

/* Workers draw roots from one counter, so all that one needs is a seat, which the first deals. */
static bool give_seat(void *state, words *parcel) {
  (void)parcel;
  sweeper *self = state;
  if (!self->worker->dealing || self->crew->free_seats == 0) return false;
  self->crew->free_seats--;
  return true;
}

static void flush(void *state) {
  outlet_flush(&((sweeper *)state)->outlet);
}

bool exhaust_applies(const job *job) {
  return !job->problem->unique && job->problem->pattern->nodes >= 2 && model_fits(job->problem);
}

bool exhaust_pays(const job *job) {
  const sge_graph *pattern = job->problem->pattern, *target = job->problem->target;
  double nodes = target->nodes, density = (double)target->row_starts[target->nodes] / nodes / nodes;
  double pairs = (double)pattern->row_starts[pattern->nodes] / 2;
  /* The sweep has no shortcut for many matches, so a random target should hold none. */
  return density >= LEAST_DENSITY && pattern->nodes * log(nodes) + pairs * log(density) < 0 &&
         exhaust_applies(job);
}

void exhaust_search(job *job, const void *plan) {
  (void)plan;
  static const engine_calls calls = {open_sweeper, work, give_seat, flush};
  job->chosen = SGE_ALGORITHM_DECISION;
  crew crew = {.job = job};
  if (!model_build(&crew.model, job->problem, job->pool, &job->pulse) || crew.model.empty) return;
  crew.free_seats = model_most_workers(&crew.model) - 1;
  job_run(job, &calls, &crew);
}
