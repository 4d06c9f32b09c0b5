#include "shapes.h"

#include <stdlib.h>

#include "check.h"

sge_graph *shape_new(Family family, uint32_t nodes) {
  uint64_t *indptr = check_alloc((size_t)nodes + 1, sizeof *indptr);
  uint32_t *indices =
      check_alloc(family == CLIQUE ? (size_t)nodes * nodes : nodes, sizeof *indices);
  uint64_t edges = 0;
  for (uint32_t v = 1; v < nodes && family != EDGELESS; v++) {
    for (uint32_t u = 1; family == CLIQUE && u < v; u++) indices[edges++] = u;
    indices[edges++] = family == PATH || family == CYCLE ? v - 1 : 0;
    if (family == CYCLE && v == nodes - 1) indices[edges++] = 0;
    indptr[v + 1] = edges;
  }
  sge_graph *graph = NULL;
  CHECK_EQUAL(sge_graph_from_csr(nodes, indptr, indices, NULL, NULL, 0, &graph), SGE_OK);
  free(indptr);
  free(indices);
  return graph;
}

sge_search *search_new(const sge_graph *pattern, const sge_graph *target, const Trial *trial) {
  sge_search *search = NULL;
  CHECK_EQUAL(sge_search_new(pattern, target, &search), SGE_OK);
  if (trial) CHECK_EQUAL(trial_apply(trial, search), SGE_OK);
  return search;
}

sge_search *shape_search(Family pattern, uint32_t pattern_nodes, Family target,
                         uint32_t target_nodes, const Trial *trial) {
  sge_graph *graphs[] = {shape_new(pattern, pattern_nodes), shape_new(target, target_nodes)};
  sge_search *search = search_new(graphs[0], graphs[1], trial);
  sge_graph_free(graphs[0]);
  sge_graph_free(graphs[1]);
  return search;
}

uint64_t search_stat(sge_search *search, sge_stat stat) {
  uint64_t value = 0;
  CHECK_EQUAL(sge_search_stat(search, stat, SGE_NONE, &value), SGE_OK);
  return value;
}

uint64_t search_finish(sge_search *search) {
  CHECK_EQUAL(sge_search_run(search, NULL, NULL), SGE_OK);
  uint64_t count = search_stat(search, SGE_STAT_MATCHES);
  sge_search_free(search);
  return count;
}
