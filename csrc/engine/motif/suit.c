/* Which jobs suit the motif strategy. */
#include "engine/motif/motif.h"
#include "plan/motif/shape.h"

enum {
  /* With more non-edges, the ways to merge nodes outgrow the time to plan them. */
  MOST_NON_EDGES = 28,
  /* Under a smaller limit, a strategy that visits matches one by one gets there first. */
  LEAST_LIMIT = 1 << 20,
  /* A pattern node with under one in so many target nodes as candidates is rare. */
  RARE_RATIO = 12
};

bool motif_applies(const job *job) {
  const problem *problem = job->problem;
  return problem->pattern->nodes <= MOTIF_NODES &&
         graph_link_count(problem->pattern) <= MOTIF_LINKS && !problem->bijective;
}

/* Where most nodes are rare, filtering leaves a candidate space far smaller than the target. */
static bool is_selective(const problem *problem) {
  uint32_t rare = 0;
  for (uint32_t node = 0; node < problem->pattern->nodes; node++) {
    if (problem->pattern->labels[node] == SGE_NONE) continue;
    rare += problem_reach_size(problem, node) < problem->target->nodes / RARE_RATIO;
  }
  return 2 * rare > problem->pattern->nodes;
}

bool motif_pays(const job *job) {
  if (!motif_applies(job) || job->tally->limit < LEAST_LIMIT) return false;
  const sge_graph *pattern = job->problem->pattern;
  uint64_t non_edges =
      (pattern->nodes * (pattern->nodes - 1) - pattern->row_starts[pattern->nodes]) / 2;
  return non_edges <= MOST_NON_EDGES && !is_selective(job->problem);
}
