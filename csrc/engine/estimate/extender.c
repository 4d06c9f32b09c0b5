#include "engine/estimate/extender.h"

bool extender_open(extender *e, const guide *guide, const kernels *kernels, worker *worker) {
  enum { SPARE_BLOCKS = 8 }; /* a kernel may write a whole vector */
  pool *pool = &worker->pool;
  uint32_t targets = guide->space->problem->target->nodes;
  *e = (extender){.guide = guide, .kernels = kernels, .worker = worker};
  e->cells = POOL_ZEROS(pool, cell, targets);
  e->rivals = POOL_ARRAY(pool, uint32_t, guide->space->problem->pattern->nodes);
  e->options = POOL_ARRAY(pool, option, most_candidates(guide->space));
  for (int i = 0; i < 2; i++) e->blocks[i] = POOL_ARRAY(pool, block, targets / 32 + SPARE_BLOCKS);
  return e->cells && e->rivals && e->options && e->blocks[0] && e->blocks[1];
}

static uint32_t rank_of(const extender *e, const uint32_t *images, uint32_t node) {
  return space_rank(e->guide->space, node, images[node]);
}

static set joined_candidates(extender *e, const stage *stage, const uint32_t *images) {
  if (stage->arc_count == 0) return e->guide->space->nodes[stage->node].candidates;
  set common = space_row(stage->arcs->arc, rank_of(e, images, stage->arcs->from));
  for (uint32_t i = 1; i < stage->arc_count && common.begin != common.end; i++) {
    set row = space_row(stage->arcs[i].arc, rank_of(e, images, stage->arcs[i].from));
    worker_spend(e->worker, 4 + set_blocks(common));
    common = (set){e->blocks[i % 2], e->kernels->intersect(common, row, e->blocks[i % 2])};
  }
  return common;
}

static void bar_other_edges(extender *e, const stage *stage, const uint32_t *images,
                            uint32_t mark) {
  const problem *problem = e->guide->space->problem;
  const space_node *own = &e->guide->space->nodes[stage->node];
  window window = {own->first, own->members[own->size - 1] + 1};
  span neighbours = graph_row(problem->pattern, stage->node);
  for (uint32_t node = 0; node < problem->pattern->nodes; node++) {
    bool joined = neighbours.begin != neighbours.end && *neighbours.begin == node;
    neighbours.begin += joined;
    if (joined || images[node] == problem->target->nodes) continue;
    span row = span_within(graph_row(problem->target, images[node]), window);
    for (const uint32_t *near = row.begin; near != row.end; near++)
      e->cells[*near].barred_for = mark;
    worker_spend(e->worker, 8 + span_size(row));
  }
}

double extender_settle(extender *e, const stage *stage, uint32_t index, const uint32_t *images,
                       double mass) {
  cell *cells = e->cells;
  const uint32_t *rivals = e->rivals, count = e->rival_count;
  for (uint32_t i = 0; i < count; i++) {
    cell *taken = &cells[images[rivals[i]]];
    taken->barred_for = index + 1;
    mass *= 1 + taken->relief;
  }
  worker_spend(e->worker, count);
  if (e->guide->space->problem->induced) bar_other_edges(e, stage, images, index + 1);
  if (stage->arc_count == 0) return mass_in_range(mass);
  uint32_t parent = rank_of(e, images, stage->arcs->from);
  double expected = stage->totals[parent];
  for (const factor *promise = stage->promises; promise; promise = promise->next)
    expected *= promise->values[parent * promise->stride + rank_of(e, images, promise->other)];
  return mass_in_range(mass_in_range(mass) / mass_in_range(expected));
}

uint32_t extender_list(extender *e, const stage *stage, uint32_t index, const uint32_t *images) {
  set candidates = joined_candidates(e, stage, images);
  uint32_t count = 0, tried = 0;
  option *options = e->options;
  FOR_MEMBERS(candidate, candidates) {
    const cell *cell = &e->cells[candidate];
    options[count] = (option){cell->score, candidate, cell->rank};
    count += cell->barred_for != index + 1;
    tried++;
  }
  e->worker->measures.states += tried;
  worker_spend(e->worker, tried);
  for (const factor *table = stage->tables; table && count > 0; table = table->next) {
    const float *row = table->values + rank_of(e, images, table->other) * table->stride;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
      option next = options[i];
      next.score = mass_in_range(next.score * row[next.rank]);
      options[kept] = next;
      kept += row[next.rank] > 0;
    }
    worker_spend(e->worker, 4 + count);
    count = kept;
  }
  return count;
}

void extender_show(extender *e, const stage *stage, bool shown) {
  const space_node *own = &e->guide->space->nodes[stage->node];
  for (uint32_t rank = 0; rank < own->size; rank++)
    e->cells[own->members[rank]] =
        shown ? (cell){stage->scores[rank], stage->reliefs[rank], rank, 0} : (cell){0};
  e->rival_count = 0;
  for (uint32_t rival = stage->rivals.low; shown && rival < stage->rivals.high; rival++)
    if (e->guide->depths[rival] < e->guide->depths[stage->node])
      e->rivals[e->rival_count++] = rival;
  worker_spend(e->worker, own->size + stage->rivals.high - stage->rivals.low);
}
