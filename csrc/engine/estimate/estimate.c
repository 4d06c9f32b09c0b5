/* Two short trials show where the forecast fails, and the order is mended after each. In every
 * phase each worker makes runs of its own, and widens them until they take their share of time. */
#include "engine/estimate/estimate.h"

#include "base/random.h"
#include "base/system.h"
#include "engine/estimate/interval.h"

#include <math.h>

enum {
  TRIALS = 2,
  /* Fewer, wider runs get through narrow places more often; more give a surer interval. */
  WANTED_RUNS = 32,
  FEWEST_RUNS_A_WORKER = 4,
  MOST_RUNS = 4096, /* it ends early with these */
  FIRST_WIDTH = 16,
  FASTEST_GROWTH = 8
};

/* The most of the time that goes to beliefs, to the tables of one forecast, and to one trial. */
#define BELIEF_SHARE 0.2
#define FORECAST_SHARE 0.04
#define TRIAL_SHARE 0.03
/* Particles of all workers together. More would mostly miss the cache. */
#define MOST_PARTICLE_BYTES 128e6

typedef struct team {
  job *job;
  space space;
  beliefs beliefs;
  double nanoseconds; /* for all that follows the space */
  double ceiling;
  /* Of the current phase. */
  uint32_t phase;
  guide guide;
  control control;
  double run_ns, widest;
  /* Results. */
  pthread_mutex_t mutex;
  run *runs;
  size_t run_count;
  double *surprises, surprise_width; /* a mean by pattern node, and the runs' widths behind it */
  bool settled;                      /* more runs would gain nothing */
} team;

typedef struct seat {
  team *team;
  worker *worker;
} seat;

static void *open_seat(void *shared, worker *worker) {
  seat *self = POOL_ARRAY(&worker->pool, seat, 1);
  if (self) *self = (seat){shared, worker};
  return self;
}

static bool give_seat(void *state, words *parcel) {
  (void)parcel;
  return ((seat *)state)->worker->dealing > 0;
}

static void record(team *team, run run, const double *surprises) {
  pthread_mutex_lock(&team->mutex);
  if (team->run_count < MOST_RUNS) team->runs[team->run_count++] = run;
  team->surprise_width += run.width;
  double share = run.width / team->surprise_width;
  for (uint32_t node = 0; node < team->job->problem->pattern->nodes; node++)
    team->surprises[node] += share * (surprises[node] - team->surprises[node]);
  team->settled |= run.exhaustive || team->run_count == MOST_RUNS;
  if (team->settled) control_stop(&team->control, SGE_STOPPED);
  pthread_mutex_unlock(&team->mutex);
}

static void work(void *state, const words *parcel) {
  (void)parcel;
  const seat *self = state;
  team *team = self->team;
  const job *job = team->job;
  uint64_t seed = mix_bits(mix_bits(job->seed) + team->phase * SGE_MAX_THREADS + self->worker->id);
  beam *beam = beam_open(&team->guide, kernels_choose(job->kernel), seed, self->worker);
  for (double width = FIRST_WIDTH; beam && !worker_poll(self->worker, PULSE_STEPS);) {
    int64_t start = system_now();
    run run = {.width = (uint32_t)width};
    if (!beam_run(beam, &run)) return;
    record(team, run, beam_surprises(beam));
    /* Near the right width the clock is followed only halfway, to keep the runs alike. */
    double change = team->run_ns / (double)(system_now() - start + 1);
    width *= change > 2 ? MIN(change, FASTEST_GROWTH) : sqrt(change);
    width = MAX(MIN(width, team->widest), FIRST_WIDTH);
  }
}

/* No node has more choices than candidates, or than its parent's image has neighbours. */
static double log2_ceiling(const guide *guide) {
  const space *space = guide->space;
  double sum = 0;
  for (uint32_t depth = 0; depth < space->problem->pattern->nodes; depth++) {
    const stage *stage = &guide->stages[depth];
    uint32_t size = space->nodes[stage->node].size;
    sum += log2(stage->arc_count ? MIN(size, space->problem->target->max_degree) : size);
  }
  return sum;
}

static int64_t after_share(const team *team, double share) {
  return deadline_after((int64_t)(share * team->nanoseconds));
}

static bool steer(team *team, pool *guide_pool) {
  job *job = team->job;
  return guide_order(&team->guide, &team->space, team->surprises, guide_pool, &job->pulse) &&
         (team->phase > 0 ||
          beliefs_find(&team->beliefs, &team->space, team->guide.closing,
                       after_share(team, BELIEF_SHARE), job->pool, &job->pulse)) &&
         guide_forecast(&team->guide, &team->beliefs, after_share(team, FORECAST_SHARE), guide_pool,
                        &job->pulse);
}

static void run_phase(team *team, bool trial) {
  static const engine_calls calls = {open_seat, work, give_seat, NULL};
  job *job = team->job;
  uint32_t workers = job->schedule.threads ? job->schedule.threads : system_cores();
  control_start(&team->control, job->pool->meter, job->control);
  team->control.deadline = trial ? after_share(team, TRIAL_SHARE) : job->control->deadline;
  uint32_t runs = MAX(trial ? 0 : WANTED_RUNS / workers, FEWEST_RUNS_A_WORKER);
  team->run_ns = (double)MAX(team->control.deadline - system_now(), 0) / runs;
  team->widest = MOST_PARTICLE_BYTES / workers / (double)beam_bytes_a_particle(&team->guide);
  team->ceiling = log2_ceiling(&team->guide);
  schedule_run(&job->schedule, &team->control, job->ledger, &calls, team);
}

static void run_phases(team *team) {
  for (bool going = true; going && !team->settled; team->phase++) {
    pool guide_pool = {.meter = team->job->pool->meter};
    int64_t start = system_now();
    going = steer(team, &guide_pool);
    /* Where steering is slow, a better order would not pay for doing it again. */
    double spent = (double)(system_now() - start) / team->nanoseconds;
    bool trial =
        team->phase < TRIALS && spent < 2 * FORECAST_SHARE + (team->phase == 0 ? BELIEF_SHARE : 0);
    if (going) run_phase(team, trial);
    going &= trial;
    pool_release(&guide_pool);
  }
}

bool estimate_count(job *job, estimate *result) {
  job->chosen = SGE_ALGORITHM_PARTICLES;
  team team = {.job = job};
  if (!space_build(&team.space, job->problem, job->pool, &job->pulse)) return false;
  *result = (estimate){-INFINITY, -INFINITY, -INFINITY, SGE_QUALITY_EXACT};
  if (team.space.empty) return true;
  team.nanoseconds = (double)MAX(job->control->deadline - system_now(), 1);
  team.runs = POOL_ARRAY(job->pool, run, MOST_RUNS);
  team.surprises = POOL_ZEROS(job->pool, double, job->problem->pattern->nodes);
  if (!team.runs || !team.surprises || pthread_mutex_init(&team.mutex, NULL) != 0) {
    control_stop(job->control, SGE_ERROR_MEMORY);
    return false;
  }
  run_phases(&team);
  pthread_mutex_destroy(&team.mutex);
  if (team.run_count > 0) *result = interval_of(team.runs, team.run_count, team.ceiling);
  return team.run_count > 0;
}
