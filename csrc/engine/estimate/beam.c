#include "engine/estimate/beam.h"

#include "base/random.h"
#include "engine/estimate/thinning.h"

#include <math.h>
#include <string.h>

/* Room for children, by the particle: more means fewer thinnings, and more cache misses. */
enum { CHILDREN_A_PARTICLE = 6 };
/* Masses stay within this factor of 1, so that sums and ratios of them are finite and not 0. */
#define MASS_RANGE 1e90
/* Particles branch when their effective number falls below this share of the width, or their number
 * exceeds it by this factor. Sooner loses more lines of descent; later wastes work on light ones.
 */
#define LEAST_EVENNESS 0.5
#define MOST_SURPLUS 1.4
/* How many times narrower a run ends than it starts. */
#define TAPER 30.0

typedef struct particle {
  double log2_weight, factor; /* the factor is moved into the logarithm when it grows large */
  double mass;                /* its weight times the guide's forecast, up to a common factor */
  uint32_t row;               /* of images */
} particle;

/* A target node, as the current stage sees it. All is 0 for one that is no candidate. */
typedef struct cell {
  float score, relief;
  uint32_t rank;
  uint32_t barred_for; /* 1 + the last particle that may not take it */
} cell;

typedef struct option {
  double score;
  uint32_t image, rank;
} option;

struct beam {
  const guide *guide;
  const kernels *kernels;
  worker *worker;
  uint32_t nodes;
  cell *cells; /* one more than the target has nodes: the image of a node that has none yet */
  block *blocks[2];
  option *options;
  bool exhaustive;
  double *surprises, first_moment,
      second_moment; /* of the ratio of new mass to old, at this stage */
  brood brood;
  uint32_t capacity, count;
  particle *particles, *next_particles;
  uint32_t *images; /* rows indexed by pattern node */
  words free_rows;
};

size_t beam_bytes_a_particle(const guide *guide) {
  return sizeof(uint32_t) * (guide->space->problem->pattern->nodes + (size_t)1) +
         2 * sizeof(particle) + CHILDREN_A_PARTICLE * sizeof(child);
}

beam *beam_open(const guide *guide, const kernels *kernels, uint64_t seed, worker *worker) {
  const problem *problem = guide->space->problem;
  pool *pool = &worker->pool;
  beam *b = POOL_ZEROS(pool, beam, 1);
  if (!b) return NULL;
  *b = (beam){guide, kernels, worker, problem->pattern->nodes, .brood.random = seed};
  b->free_rows.pool = pool;
  b->cells = POOL_ZEROS(pool, cell, (size_t)problem->target->nodes + 1);
  b->surprises = POOL_ZEROS(pool, double, b->nodes);
  b->options = POOL_ARRAY(pool, option, most_candidates(guide->space));
  for (int i = 0; i < 2; i++)
    b->blocks[i] = POOL_ARRAY(pool, block, problem->target->nodes / 32 + 8);
  return meter_failed(pool->meter) ? NULL : b;
}

const double *beam_surprises(const beam *b) {
  return b->surprises;
}

static bool make_room(beam *b, uint32_t width) {
  if (width + 1 <= b->capacity) return true;
  pool *pool = &b->worker->pool;
  pool_free(pool, b->particles);
  pool_free(pool, b->next_particles);
  pool_free(pool, b->images);
  pool_free(pool, b->brood.children);
  b->capacity = width + 1;
  b->particles = POOL_ARRAY(pool, particle, b->capacity);
  b->next_particles = POOL_ARRAY(pool, particle, b->capacity);
  b->images = pool_alloc(pool, b->capacity, b->nodes * sizeof *b->images);
  b->brood.children = pool_alloc(pool, b->capacity, CHILDREN_A_PARTICLE * sizeof(child));
  return words_reserve(&b->free_rows, b->capacity) && !meter_failed(pool->meter);
}

static uint32_t *row_at(const beam *b, uint32_t row) {
  return b->images + (size_t)row * b->nodes;
}

static uint32_t rank_of(const beam *b, const uint32_t *images, uint32_t node) {
  return space_rank(b->guide->space, node, images[node]);
}

static set joined_candidates(beam *b, const stage *stage, const uint32_t *images) {
  if (stage->arc_count == 0) return b->guide->space->nodes[stage->node].candidates;
  set common = space_row(stage->arcs->arc, rank_of(b, images, stage->arcs->from));
  for (uint32_t i = 1; i < stage->arc_count && common.begin != common.end; i++) {
    set row = space_row(stage->arcs[i].arc, rank_of(b, images, stage->arcs[i].from));
    worker_spend(b->worker, 4 + set_blocks(common));
    common = (set){b->blocks[i % 2], b->kernels->intersect(common, row, b->blocks[i % 2])};
  }
  return common;
}

static void bar_other_edges(beam *b, const stage *stage, const uint32_t *images, uint32_t mark) {
  const problem *problem = b->guide->space->problem;
  const space_node *own = &b->guide->space->nodes[stage->node];
  window window = {own->first, own->members[own->size - 1] + 1};
  span neighbours = graph_row(problem->pattern, stage->node);
  for (uint32_t node = 0; node < b->nodes; node++) {
    bool joined = neighbours.begin != neighbours.end && *neighbours.begin == node;
    neighbours.begin += joined;
    if (joined || images[node] == problem->target->nodes) continue;
    span row = span_within(graph_row(problem->target, images[node]), window);
    for (const uint32_t *near = row.begin; near != row.end; near++)
      b->cells[*near].barred_for = mark;
    worker_spend(b->worker, 8 + span_size(row));
  }
}

static double in_range(double mass) {
  return MIN(MAX(mass, 1 / MASS_RANGE), MASS_RANGE);
}

/* Bars what the particle may not take, and returns its mass without the forecast for this node. */
static double settle(beam *b, const stage *stage, uint32_t index, const uint32_t *images) {
  double mass = b->particles[index].mass;
  for (uint32_t rival = stage->rivals.low; rival < stage->rivals.high; rival++) {
    cell *taken = &b->cells[images[rival]];
    taken->barred_for = index + 1;
    mass *= 1 + taken->relief;
  }
  worker_spend(b->worker, stage->rivals.high - stage->rivals.low);
  if (b->guide->space->problem->induced) bar_other_edges(b, stage, images, index + 1);
  if (stage->arc_count == 0) return in_range(mass);
  uint32_t parent = rank_of(b, images, stage->arcs->from);
  double expected = stage->totals[parent];
  for (const factor *promise = stage->promises; promise; promise = promise->next)
    expected *= promise->values[parent * promise->stride + rank_of(b, images, promise->other)];
  return in_range(in_range(mass) / in_range(expected));
}

/* Lists a particle's valid extensions with their scores, and returns how many there are. */
static uint32_t list_options(beam *b, const stage *stage, uint32_t index, const uint32_t *images) {
  set candidates = joined_candidates(b, stage, images);
  uint32_t count = 0, tried = 0;
  option *options = b->options;
  FOR_MEMBERS(candidate, candidates) {
    const cell *cell = &b->cells[candidate];
    options[count] = (option){cell->score, candidate, cell->rank};
    count += cell->barred_for != index + 1;
    tried++;
  }
  b->worker->measures.states += tried;
  worker_spend(b->worker, tried);
  for (const factor *table = stage->tables; table && count > 0; table = table->next) {
    const float *row = table->values + rank_of(b, images, table->other) * table->stride;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
      option next = options[i];
      next.score = in_range(next.score * row[next.rank]);
      options[kept] = next;
      kept += row[next.rank] > 0;
    }
    worker_spend(b->worker, 4 + count);
    count = kept;
  }
  return count;
}

static void scale_weight(particle *particle, double factor) {
  particle->factor *= factor;
  if (particle->factor < MASS_RANGE) return;
  particle->log2_weight += log2(particle->factor);
  particle->factor = 1;
}

static void set_cells(beam *b, const stage *stage, bool shown) {
  const space_node *own = &b->guide->space->nodes[stage->node];
  for (uint32_t rank = 0; rank < own->size; rank++)
    b->cells[own->members[rank]] =
        shown ? (cell){stage->scores[rank], stage->reliefs[rank], rank, 0} : (cell){0};
  worker_spend(b->worker, own->size);
}

/* A first child takes over its parent's row, so a copy is made only where a particle splits. */
static bool adopt_children(beam *b, const stage *stage) {
  const child *children = b->brood.children;
  size_t count = b->brood.count, next = 0;
  double total = 0;
  for (uint32_t index = 0; index < b->count; index++) {
    if (next == count || children[next].parent != index)
      b->free_rows.at[b->free_rows.size++] = b->particles[index].row;
    while (next < count && children[next].parent == index) total += children[next++].mass;
  }
  for (size_t i = 0; i < count; i++) {
    particle born = b->particles[children[i].parent];
    if (i > 0 && children[i - 1].parent == children[i].parent) {
      uint32_t row = b->free_rows.at[--b->free_rows.size];
      memcpy(row_at(b, row), row_at(b, born.row), b->nodes * sizeof *b->images);
      born.row = row;
    }
    row_at(b, born.row)[stage->node] = children[i].image;
    scale_weight(&born, children[i].mass / children[i].offered);
    born.mass = children[i].mass / total;
    b->next_particles[i] = born;
    if (worker_poll(b->worker, 8 + b->nodes / 16)) return false;
  }
  particle *old = b->particles;
  b->particles = b->next_particles;
  b->next_particles = old;
  b->count = (uint32_t)count;
  return true;
}

static void note_growth(beam *b, uint32_t index, double mass) {
  b->first_moment += mass;
  b->second_moment += mass * mass / b->particles[index].mass;
}

/* Every particle offers all its extensions, and about `width` of them stay. */
static bool branch(beam *b, const stage *stage, uint32_t width) {
  b->brood.capacity = (size_t)CHILDREN_A_PARTICLE * width;
  b->brood.count = 0;
  b->brood.threshold = 0;
  for (uint32_t index = 0; index < b->count; index++) {
    if (worker_poll(b->worker, 4)) return false;
    const uint32_t *images = row_at(b, b->particles[index].row);
    double mass = settle(b, stage, index, images);
    uint32_t count = list_options(b, stage, index, images);
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
      brood_offer(&b->brood, in_range(mass * b->options[i].score), index, b->options[i].image);
      total += b->options[i].score;
    }
    note_growth(b, index, in_range(mass * total));
  }
  brood_thin(&b->brood, width);
  b->exhaustive &= b->brood.threshold == 0;
  return adopt_children(b, stage);
}

/* Every particle takes one extension. The draws are spread evenly, so that siblings part ways. */
static bool follow(beam *b, const stage *stage) {
  uint64_t turn = random_next(&b->brood.random);
  uint32_t alive = 0;
  double all = 0;
  for (uint32_t index = 0; index < b->count; index++) {
    if (worker_poll(b->worker, 4)) return false;
    particle next = b->particles[index];
    uint32_t *images = row_at(b, next.row);
    double mass = settle(b, stage, index, images), total = 0;
    uint32_t count = list_options(b, stage, index, images), chosen = 0;
    if (count == 0) {
      b->free_rows.at[b->free_rows.size++] = next.row;
      continue;
    }
    for (uint32_t i = 0; i < count; i++) total += b->options[i].score;
    double rest = total * (double)((turn += GOLDEN_RATIO) >> 11) * 0x1p-53;
    while (chosen + 1 < count && (rest -= b->options[chosen].score) >= 0) chosen++;
    images[stage->node] = b->options[chosen].image;
    scale_weight(&next, total / b->options[chosen].score);
    all += next.mass = in_range(mass * total);
    note_growth(b, index, next.mass);
    b->particles[alive++] = next;
  }
  b->count = alive;
  for (uint32_t index = 0; index < alive; index++) b->particles[index].mass /= all;
  return true;
}

/* Branching loses some lines of descent by chance, so it waits until the masses are uneven. */
static bool needs_branching(const beam *b, uint32_t width) {
  double squares = 0;
  for (uint32_t index = 0; index < b->count; index++)
    squares += b->particles[index].mass * b->particles[index].mass;
  return b->exhaustive || b->count > MOST_SURPLUS * width || squares * LEAST_EVENNESS * width > 1;
}

/* The last node's images are counted, not drawn. */
static bool finish(beam *b, const stage *stage, run *run) {
  double greatest = -INFINITY, sum = 0;
  for (uint32_t index = 0; index < b->count; index++) {
    if (worker_poll(b->worker, 4)) return false;
    particle last = b->particles[index];
    settle(b, stage, index, row_at(b, last.row));
    double count = list_options(b, stage, index, row_at(b, last.row));
    if (count == 0) continue;
    double weight = last.log2_weight + log2(last.factor * count);
    if (weight > greatest) sum *= exp2(greatest - weight);
    greatest = MAX(greatest, weight);
    sum += exp2(weight - greatest);
  }
  run->log2_count = sum > 0 ? greatest + log2(sum) : -INFINITY;
  run->exhaustive = b->exhaustive;
  return true;
}

/* Early choices bear on all that follows, so they get the most particles. */
static uint32_t width_at(const beam *b, uint32_t width, uint32_t depth) {
  double part = (double)depth / b->nodes;
  return (uint32_t)ceil(width / (1 + TAPER * part));
}

bool beam_run(beam *b, run *run) {
  if (!make_room(b, run->width)) return false;
  b->free_rows.size = 0;
  for (uint32_t row = run->width; row > 0; row--) b->free_rows.at[b->free_rows.size++] = row;
  for (uint32_t node = 0; node < b->nodes; node++)
    b->images[node] = b->guide->space->problem->target->nodes;
  b->particles[0] = (particle){0, 1, 1, 0};
  b->count = 1;
  b->exhaustive = true;
  memset(b->surprises, 0, b->nodes * sizeof *b->surprises);
  for (uint32_t depth = 0; depth < b->nodes; depth++) {
    const stage *stage = &b->guide->stages[depth];
    uint32_t width = width_at(b, run->width, depth);
    bool last = depth + 1 == b->nodes || b->count == 0;
    set_cells(b, stage, true);
    b->first_moment = b->second_moment = 0;
    bool going = last                        ? finish(b, stage, run)
                 : needs_branching(b, width) ? branch(b, stage, width)
                                             : follow(b, stage);
    set_cells(b, stage, false);
    if (last || !going) return going;
    if (b->first_moment > 0)
      b->surprises[stage->node] = log(b->second_moment / b->first_moment / b->first_moment);
  }
  return true;
}
