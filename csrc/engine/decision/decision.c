/* Restarts, and the team. Workers do not split the search: each takes a seat and runs all of it in
 * its own random order, skipping what the others' nogoods rule out. The first to finish ends it. */
#include "engine/decision/decision.h"

#include "engine/decision/sweep.h"

enum {
  FAILURES_A_RUN = 100, /* times Luby's sequence: fewer escape sooner, more lose less */
  /* The sweep is planned only once the solver has taken about as long as that does. */
  STEPS_BEFORE_SWEEP = 1000000,
  /* It is promising while it seems to need at most this many times the solver's steps so far. */
  PROMISING_OUTLOOK = 1000
};

/* The sweep's steps for each of the solver's. */
#define PROMISING_SHARE 4.0
#define LEAST_SHARE 0.125
/* By this factor each failure counts for more than the one before. */
#define FAILURE_GROWTH 1.002
#define LARGEST_BUMP 1e100

typedef struct team {
  job *job;
  model model;
  control control; /* stopped by the first worker that has the answer */
  nogood_log log;
  uint32_t free_seats;
  /* For tests, which ask for it by preferring this engine eagerly: restarts, symmetry and the sweep
   * come into play at once, so that small cases meet them. */
  bool hasty;
  atomic_uint roots_taken; /* by the sweeps */
  atomic_bool answered;
  uint32_t *match; /* NULL unless the answer is one */
} team;

typedef struct seat {
  team *team;
  worker *worker;
  solver solver;
  sweep sweep;
  uint64_t swept; /* steps of the sweep */
} seat;

static void fade_weights(solver *s) {
  s->bump *= FAILURE_GROWTH;
  if (s->bump < LARGEST_BUMP) return;
  for (uint32_t node = 0; node < s->model->size; node++) s->weights[node] /= s->bump;
  s->bump = 1;
}

/* Searches from the root, until it has the answer or has met `failures` dead ends. */
static outcome run(solver *s, uint64_t failures, bool hasty) {
  for (;;) {
    if (worker_poll(s->worker, 1)) return HALTED;
    if (failures == 0) return GIVEN_UP;
    literal decision = solver_choose(s);
    if (decision == NO_LITERAL) return FOUND;
    bool consistent = solver_decide(s, decision) && solver_propagate(s);
    while (!consistent) {
      if (s->halted) return HALTED;
      if (s->depth == 0) return EXHAUSTED;
      failures -= failures > 0;
      fade_weights(s);
      choice failed = solver_undo(s);
      uint64_t cost = hasty ? INT32_MAX : s->steps - failed.steps;
      consistent = solver_learn(s, failed.literal, cost) && solver_propagate(s);
    }
  }
}

/* Luby's sequence 1 1 2 1 1 2 4 ..., by Knuth's reluctant doubling. */
typedef struct luby {
  uint64_t round, term;
} luby;

static luby luby_next(luby l) {
  return (l.round & (0 - l.round)) == l.term ? (luby){l.round + 1, 1} : (luby){l.round, 2 * l.term};
}

static outcome failure(const solver *s) {
  return s->halted ? HALTED : EXHAUSTED;
}

/* The steps that the sweep is owed: the more, the nearer its end seems. */
static int64_t sweep_allowance(const seat *self) {
  double steps = (double)self->solver.steps, swept = (double)self->swept;
  if (self->team->hasty ? self->solver.watches.read == 0 : steps < STEPS_BEFORE_SWEEP) return 0;
  bool promising =
      self->sweep.levels && sweep_outlook(&self->sweep) * swept < PROMISING_OUTLOOK * steps;
  return (int64_t)((promising ? PROMISING_SHARE : LEAST_SHARE) * steps - swept);
}

static outcome take_sweep_turn(seat *self) {
  solver *s = &self->solver;
  int64_t granted = sweep_allowance(self), steps = granted;
  if (steps <= 0 || s->model->size < 2) return GIVEN_UP;
  if (!self->sweep.levels && !sweep_plan(&self->sweep)) return HALTED;
  outcome outcome;
  literal root;
  while ((outcome = sweep_run(&self->sweep, &steps, &root)) == EXHAUSTED) {
    if (s->images[literal_node(root)] == literal_value(root)) return EXHAUSTED;
    if (!solver_learn(s, root, 0) || !solver_propagate(s)) return failure(s);
  }
  self->swept += (uint64_t)(granted - steps);
  return outcome;
}

static void note_image(const team *team, uint32_t node, uint32_t value) {
  const problem *problem = team->model.problem;
  team->match[problem->pattern->original[node]] =
      problem->target->original[team->model.targets[value]];
}

static void answer(seat *self, outcome outcome, bool swept) {
  team *team = self->team;
  if (outcome == HALTED || atomic_exchange(&team->answered, true)) return;
  control_stop(&team->control, SGE_STOPPED);
  if (outcome == EXHAUSTED) team->match = NULL;
  const solver *s = &self->solver;
  for (uint32_t i = 0; team->match && i < team->model.size; i++) {
    if (swept)
      note_image(team, self->sweep.levels[i].node, self->sweep.levels[i].image);
    else
      note_image(team, i, s->images[i] != SGE_NONE ? s->images[i] : s->partners[i]);
  }
}

static void solve(seat *self) {
  solver *s = &self->solver;
  nogood_log *log = &self->team->log;
  outcome outcome = GIVEN_UP;
  bool swept = false, hasty = self->team->hasty;
  for (luby l = {1, 1}; outcome == GIVEN_UP; l = luby_next(l)) {
    outcome = nogoods_adopt(s, log) && solver_propagate(s) ? take_sweep_turn(self) : failure(s);
    swept = outcome == FOUND;
    if (outcome == GIVEN_UP) outcome = run(s, (hasty ? 1 : FAILURES_A_RUN) * l.term, hasty);
    if (outcome != GIVEN_UP) break;
    nogoods_publish(s, log);
    while (s->depth > 0) solver_undo(s);
    s->refuted.size = 0;
  }
  answer(self, outcome, swept);
}

static void *open_seat(void *shared, worker *worker) {
  seat *self = POOL_ZEROS(&worker->pool, seat, 1);
  if (self) *self = (seat){.team = shared, .worker = worker};
  return self;
}

static void work(void *state, const words *parcel) {
  (void)parcel;
  seat *self = state;
  team *team = self->team;
  if (!solver_open(&self->solver, &team->model, team->job->kernel, self->worker)) return;
  self->sweep = (sweep){.solver = &self->solver, .roots_taken = &team->roots_taken};
  solve(self);
}

/* Only the first worker deals, so the count of seats needs no lock. */
static bool give_seat(void *state, words *parcel) {
  (void)parcel;
  seat *self = state;
  if (!self->worker->dealing || self->team->free_seats == 0) return false;
  self->team->free_seats--;
  return true;
}

bool decision_applies(const job *job) {
  return job->tally->limit == 1 && model_fits(job->problem);
}

int64_t decision_setup_steps(const job *job) {
  return model_steps(job->problem);
}

void decision_search(job *job, const void *plan) {
  (void)plan;
  static const engine_calls calls = {open_seat, work, give_seat, NULL};
  job->chosen = SGE_ALGORITHM_DECISION;
  team team = {.job = job,
               .hasty = job->preferred == SGE_ALGORITHM_DECISION && job->schedule.eager};
  if (!model_build(&team.model, job->problem, job->pool, &job->pulse) || team.model.empty) return;
  team.match = POOL_ARRAY(job->pool, uint32_t, team.model.size);
  if (!team.match) return;
  if (pthread_mutex_init(&team.log.mutex, NULL) != 0) {
    control_stop(job->control, SGE_ERROR_MEMORY);
    return;
  }
  pool log_pool = {.meter = job->pool->meter};
  team.log.entries.pool = &log_pool;
  team.free_seats = model_most_workers(&team.model) - 1;
  control_start(&team.control, job->pool->meter, job->control);
  schedule_run(&job->schedule, &team.control, job->ledger, &calls, &team);
  if (atomic_load(&team.answered) && team.match) tally_deliver(job->tally, team.match, 1);
  pthread_mutex_destroy(&team.log.mutex);
  pool_release(&log_pool);
}
