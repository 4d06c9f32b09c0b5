/* The ABI's two ways to make a graph. */
#include "graph/build.h"

static bool describe(edge_list *list, uint32_t nodes, uint32_t flags) {
  *list = (edge_list){.nodes = nodes,
                      .directed = (flags & SGE_DIRECTED) != 0,
                      .multigraph = (flags & SGE_MULTIGRAPH) != 0};
  return nodes <= SGE_MAX_NODES && flags <= (SGE_DIRECTED | SGE_MULTIGRAPH);
}

sge_status sge_graph_from_csr(uint32_t nodes, const uint64_t *indptr, const uint32_t *indices,
                              const uint32_t *labels, const uint32_t *edge_labels, uint32_t flags,
                              sge_graph **graph) {
  if (!graph) return SGE_ERROR_ARGUMENT;
  *graph = NULL;
  edge_list list;
  if (!describe(&list, nodes, flags) || !indptr) return SGE_ERROR_ARGUMENT;
  if (indptr[0] != 0) return SGE_ERROR_GRAPH;
  for (uint32_t node = 0; node < nodes; node++)
    if (indptr[node] > indptr[node + 1]) return SGE_ERROR_GRAPH;
  list.edges = indptr[nodes];
  if (list.edges > 0 && !indices) return SGE_ERROR_ARGUMENT;

  pool scratch = {0};
  uint32_t *ends =
      list.edges <= SIZE_MAX ? pool_alloc(&scratch, list.edges, 2 * sizeof *ends) : NULL;
  if (!ends) return SGE_ERROR_MEMORY;
  for (uint32_t node = 0; node < nodes; node++) {
    for (uint64_t edge = indptr[node]; edge < indptr[node + 1]; edge++) {
      ends[2 * edge] = node;
      ends[2 * edge + 1] = indices[edge];
    }
  }
  list.ends = ends;
  list.labels = labels;
  list.edge_labels = edge_labels;
  list.mirrored = true;
  sge_status status = graph_build(&list, graph);
  pool_release(&scratch);
  return status;
}

sge_status sge_graphs_from_edges(size_t count, const uint32_t *nodes, const uint64_t *edges,
                                 const uint32_t *ends, const uint32_t *labels,
                                 const uint32_t *edge_labels, uint32_t flags, sge_graph **graphs) {
  if (count == 0) return SGE_OK;
  if (!graphs) return SGE_ERROR_ARGUMENT;
  for (size_t i = 0; i < count; i++) graphs[i] = NULL;
  sge_status status = nodes && edges ? SGE_OK : SGE_ERROR_ARGUMENT;
  for (size_t i = 0; i < count && status == SGE_OK; i++) {
    edge_list list;
    if (!describe(&list, nodes[i], flags) || (edges[i] > 0 && !ends)) {
      status = SGE_ERROR_ARGUMENT;
      break;
    }
    list.edges = edges[i];
    list.ends = ends;
    list.labels = labels;
    list.edge_labels = edge_labels;
    status = graph_build(&list, &graphs[i]);
    if (status != SGE_OK) break;
    if (ends) ends += 2 * edges[i];
    if (labels) labels += nodes[i];
    if (edge_labels) edge_labels += edges[i];
  }
  for (size_t i = 0; i < count && status != SGE_OK; i++) {
    sge_graph_free(graphs[i]);
    graphs[i] = NULL;
  }
  return status;
}
