#include "engine/estimate/beam.h"

#include "base/random.h"
#include "engine/estimate/extender.h"
#include "engine/estimate/thinning.h"

#include <math.h>
#include <string.h>

/* Room for children, by the particle: more means fewer thinnings, and more cache misses. */
enum { CHILDREN_A_PARTICLE = 6 };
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

struct beam {
  const guide *guide;
  worker *worker;
  uint32_t nodes;
  extender extender;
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
  pool *pool = &worker->pool;
  beam *b = POOL_ZEROS(pool, beam, 1);
  if (!b) return NULL;
  *b = (beam){guide, worker, guide->space->problem->pattern->nodes, .brood.random = seed};
  b->free_rows.pool = pool;
  b->surprises = POOL_ZEROS(pool, double, b->nodes);
  return b->surprises && extender_open(&b->extender, guide, kernels, worker) ? b : NULL;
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

static const uint32_t *row_ahead(const beam *b, uint32_t index) {
  enum { PREFETCH_DISTANCE = 4 };
  return row_at(b, b->particles[MIN(index + PREFETCH_DISTANCE, b->count - 1)].row);
}

static void scale_weight(particle *particle, double factor) {
  particle->factor *= factor;
  if (particle->factor < MASS_RANGE) return;
  particle->log2_weight += log2(particle->factor);
  particle->factor = 1;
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
    extender_prefetch(&b->extender, stage, row_ahead(b, index));
    const uint32_t *images = row_at(b, b->particles[index].row);
    double mass = extender_settle(&b->extender, stage, index, images, b->particles[index].mass);
    uint32_t count = extender_list(&b->extender, stage, index, images);
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
      brood_offer(&b->brood, mass_in_range(mass * b->extender.options[i].score), index,
                  b->extender.options[i].image);
      total += b->extender.options[i].score;
    }
    note_growth(b, index, mass_in_range(mass * total));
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
    extender_prefetch(&b->extender, stage, row_ahead(b, index));
    particle next = b->particles[index];
    uint32_t *images = row_at(b, next.row);
    double mass = extender_settle(&b->extender, stage, index, images, b->particles[index].mass),
           total = 0;
    uint32_t count = extender_list(&b->extender, stage, index, images), chosen = 0;
    if (count == 0) {
      b->free_rows.at[b->free_rows.size++] = next.row;
      continue;
    }
    for (uint32_t i = 0; i < count; i++) total += b->extender.options[i].score;
    double rest = total * (double)((turn += GOLDEN_RATIO) >> 11) * 0x1p-53;
    while (chosen + 1 < count && (rest -= b->extender.options[chosen].score) >= 0) chosen++;
    images[stage->node] = b->extender.options[chosen].image;
    scale_weight(&next, total / b->extender.options[chosen].score);
    all += next.mass = mass_in_range(mass * total);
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
    extender_prefetch(&b->extender, stage, row_ahead(b, index));
    particle last = b->particles[index];
    extender_settle(&b->extender, stage, index, row_at(b, last.row), last.mass);
    double count = extender_list(&b->extender, stage, index, row_at(b, last.row));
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
    extender_show(&b->extender, stage, true);
    b->first_moment = b->second_moment = 0;
    bool going = last                        ? finish(b, stage, run)
                 : needs_branching(b, width) ? branch(b, stage, width)
                                             : follow(b, stage);
    extender_show(&b->extender, stage, false);
    if (last || !going) return going;
    if (b->first_moment > 0)
      b->surprises[stage->node] = log(b->second_moment / b->first_moment / b->first_moment);
  }
  return true;
}
