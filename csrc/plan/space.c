#include "plan/space.h"

#include "plan/filter.h"

static bool build_node(space_node *node, const domain *domain, pool *pool) {
  window window = domain->window;
  uint32_t *members = POOL_ARRAY(pool, uint32_t, (size_t)domain->size + window.high - window.low);
  block *blocks = POOL_ARRAY(pool, block, MIN(domain->size, (window.high - window.low) / 32 + 2));
  if (!members || !blocks) return false;
  uint32_t *ranks = members + domain->size, rank = 0;
  block *end = blocks;
  FOR_CANDIDATES(candidate, domain) {
    ranks[candidate - window.low] = rank;
    members[rank++] = candidate;
    end = set_append(blocks, end, candidate);
  }
  *node = (space_node){{blocks, end}, domain->size, window.low, ranks, members};
  return true;
}

static bool build_arc(space_arc *arc, const problem *problem, const space_node *from,
                      const domain *to, uint32_t link, pool *pool, pulse *pulse) {
  uint32_t *starts = POOL_ARRAY(pool, uint32_t, (size_t)from->size + 1);
  size_t capacity = 2 * (size_t)from->size, size = 0;
  block *blocks = POOL_ARRAY(pool, block, capacity);
  if (!starts || !blocks) return false;
  starts[0] = 0;
  for (uint32_t rank = 0; rank < from->size; rank++) {
    span row = span_within(graph_row(problem->target, from->members[rank]), to->window);
    if (size + span_size(row) > capacity) {
      capacity = 2 * (size + span_size(row));
      /* Past what 32-bit starts can address, fail as any allocation does. */
      blocks =
          pool_resize(pool, blocks, capacity < UINT32_MAX ? capacity : SIZE_MAX, sizeof *blocks);
      if (!blocks) return false;
    }
    block *begin = blocks + size, *end = begin;
    for (const uint32_t *place = row.begin; place != row.end; place++) {
      if (!bitset_has(to->bits, *place - to->base) || !problem_arc_fits(problem, link, place))
        continue;
      end = set_append(begin, end, *place);
      arc->pairs++;
    }
    size = (size_t)(end - blocks);
    starts[rank + 1] = (uint32_t)size;
    if (pulse_stopped(pulse, 4 + span_size(row))) return false;
  }
  arc->starts = starts;
  arc->blocks = pool_resize(pool, blocks, size, sizeof *blocks);
  return arc->blocks != NULL;
}

static bool build_from(space *space, const domains *domains, pool *pool, pulse *pulse) {
  const problem *problem = space->problem;
  const sge_graph *pattern = problem->pattern;
  space->nodes = POOL_ARRAY(pool, space_node, pattern->nodes);
  space->arcs = POOL_ZEROS(pool, space_arc, pattern->row_starts[pattern->nodes]);
  if (!space->nodes || !space->arcs) return false;
  for (uint32_t node = 0; node < pattern->nodes; node++) {
    if (!build_node(&space->nodes[node], &domains->of[node], pool) ||
        pulse_stopped(pulse, domains->of[node].size))
      return false;
    span row = graph_row(pattern, node);
    for (const uint32_t *place = row.begin; place != row.end; place++) {
      space_arc *arc = &space->arcs[place - pattern->neighbours];
      arc->reverse = (size_t)(graph_find(pattern, *place, node) - pattern->neighbours);
      if (!build_arc(arc, problem, &space->nodes[node], &domains->of[*place],
                     graph_link(pattern, place), pool, pulse))
        return false;
    }
  }
  return true;
}

bool space_build(space *space, const problem *problem, pool *pool, pulse *pulse) {
  struct pool scratch = {.meter = pool->meter};
  domains domains;
  bool going =
      domains_assign(&domains, problem, &scratch, pulse) && filter_domains(&domains, pulse);
  *space = (struct space){.problem = problem, .empty = going && domains.empty};
  going = going && (space->empty || build_from(space, &domains, pool, pulse));
  pool_release(&scratch);
  return going;
}

uint64_t space_bytes_bound(const problem *problem) {
  const uint64_t *row_starts = problem->target->row_starts;
  double bytes = 0;
  for (uint32_t node = 0; node < problem->pattern->nodes; node++) {
    window window = problem->reaches[node].window;
    double candidates = window.high - window.low;
    double arcs = (double)(row_starts[window.high] - row_starts[window.low]);
    bytes += 8 * candidates;
    span row = graph_row(problem->pattern, node);
    for (const uint32_t *neighbour = row.begin; neighbour != row.end; neighbour++) {
      struct window other = problem->reaches[*neighbour].window;
      uint32_t blocks_a_row = (other.high - other.low) / 32 + 2;
      bytes += 4 * candidates + sizeof(block) * MIN(arcs, candidates * blocks_a_row);
    }
  }
  return (uint64_t)MIN(bytes, 1e18);
}
