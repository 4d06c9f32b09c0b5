#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"

Model model_new(uint32_t nodes, uint32_t flags) {
  Model model = {nodes, flags, check_alloc(nodes, sizeof(uint32_t)),
                 check_alloc((size_t)nodes * nodes, sizeof(Bundle))};
  for (uint32_t u = 0; u < nodes; u++) model.labels[u] = SGE_NONE;
  return model;
}

void model_free(Model *model) {
  free(model->labels);
  free(model->bundles);
}

void model_add_edge(Model *model, uint32_t from, uint32_t to, uint32_t label) {
  Bundle *bundle = model_bundle(model, from, to);
  if (bundle->count == MAX_PARALLEL) return;
  for (uint32_t i = 0; i < bundle->count; i++)
    if (bundle->labels[i] == label && !(model->flags & SGE_MULTIGRAPH)) return;
  uint32_t at = bundle->count++;
  for (; at && bundle->labels[at - 1] > label; at--) bundle->labels[at] = bundle->labels[at - 1];
  bundle->labels[at] = label;
  if (!(model->flags & SGE_DIRECTED)) *model_bundle(model, to, from) = *bundle;
}

Model model_prefix(const Model *model, uint32_t nodes) {
  Model prefix = model_new(nodes, model->flags);
  for (uint32_t u = 0; u < nodes; u++) {
    prefix.labels[u] = model->labels[u];
    memcpy(model_bundle(&prefix, u, 0), model_bundle(model, u, 0), nodes * sizeof(Bundle));
  }
  return prefix;
}

/* Where row u starts if each edge is to be met once. */
static uint32_t first_column(const Model *model, uint32_t u) {
  return model->flags & SGE_DIRECTED ? 0 : u;
}

uint64_t model_edges(const Model *model) {
  uint64_t edges = 0;
  for (uint32_t u = 0; u < model->nodes; u++)
    for (uint32_t v = first_column(model, u); v < model->nodes; v++)
      edges += model_bundle(model, u, v)->count;
  return edges;
}

bool model_has_node_labels(const Model *model) {
  for (uint32_t u = 0; u < model->nodes; u++)
    if (model->labels[u] != SGE_NONE) return true;
  return false;
}

bool model_has_edge_labels(const Model *model) {
  for (size_t i = 0; i < (size_t)model->nodes * model->nodes; i++)
    if (model->bundles[i].count && model->bundles[i].labels[0] != SGE_NONE) return true;
  return false;
}

typedef struct EdgeList {
  uint64_t count;
  uint32_t *ends;
  uint32_t *labels;
} EdgeList;

static void append_bundle(EdgeList *list, uint32_t from, uint32_t to, const Bundle *bundle) {
  for (uint32_t i = bundle->count; i--; list->count++) {
    list->ends[2 * list->count] = from;
    list->ends[2 * list->count + 1] = to;
    list->labels[list->count] = bundle->labels[i];
  }
}

/* Lists the edges in a random order, with the flips and repeats that must make no difference. */
static EdgeList spell_edges(const Model *model, Dice *dice, bool as_rows) {
  uint64_t room = 2 * model_edges(model);
  EdgeList list = {0, check_alloc(2 * room, sizeof(uint32_t)), check_alloc(room, sizeof(uint32_t))};
  uint32_t *order = check_alloc(model->nodes, sizeof *order);
  shuffle(dice, order, model->nodes);
  for (uint32_t u = 0; u < model->nodes; u++) {
    for (uint32_t i = 0; i < model->nodes; i++) {
      uint32_t v = order[i];
      const Bundle *bundle = model_bundle(model, u, v);
      if (!bundle->count || v < first_column(model, u)) continue;
      bool two_ways = !(model->flags & SGE_DIRECTED) && u != v;
      bool flip = two_ways && chance(dice, 50);
      uint32_t from = flip ? v : u, to = flip ? u : v;
      append_bundle(&list, from, to, bundle);
      bool may_repeat = !(model->flags & SGE_MULTIGRAPH) || (as_rows && two_ways);
      if (may_repeat && chance(dice, 30))
        append_bundle(&list, two_ways ? to : from, two_ways ? from : to, bundle);
    }
  }
  free(order);
  return list;
}

static sge_status load_rows(const Model *model, const EdgeList *list, const uint32_t *labels,
                            bool edge_labels, sge_graph **graph) {
  uint64_t *indptr = check_alloc((size_t)model->nodes + 2, sizeof *indptr);
  uint32_t *indices = check_alloc(list->count, sizeof *indices);
  uint32_t *row_labels = check_alloc(list->count, sizeof *row_labels);
  for (uint64_t e = 0; e < list->count; e++) indptr[list->ends[2 * e] + 2]++;
  for (uint32_t u = 0; u < model->nodes; u++) indptr[u + 2] += indptr[u + 1];
  for (uint64_t e = 0; e < list->count; e++) {
    uint64_t at = indptr[list->ends[2 * e] + 1]++;
    indices[at] = list->ends[2 * e + 1];
    row_labels[at] = list->labels[e];
  }
  sge_status status = sge_graph_from_csr(model->nodes, indptr, indices, labels,
                                         edge_labels ? row_labels : NULL, model->flags, graph);
  free(indptr);
  free(indices);
  free(row_labels);
  return status;
}

sge_status model_load(const Model *model, Dice *dice, sge_graph **graph) {
  bool as_rows = chance(dice, 60);
  const uint32_t *labels = model_has_node_labels(model) || chance(dice, 30) ? model->labels : NULL;
  bool edge_labels = model_has_edge_labels(model) || chance(dice, 30);
  EdgeList list = spell_edges(model, dice, as_rows);
  sge_status status =
      as_rows ? load_rows(model, &list, labels, edge_labels, graph)
              : sge_graphs_from_edges(1, &model->nodes, &list.count, list.ends, labels,
                                      edge_labels ? list.labels : NULL, model->flags, graph);
  free(list.ends);
  free(list.labels);
  return status;
}

void model_check_edges(const Model *model, const sge_graph *graph) {
  uint64_t edges = model_edges(model);
  CHECK_EQUAL(sge_graph_edges(graph, NULL, NULL), edges);
  uint32_t *ends = check_alloc(2 * edges, sizeof *ends);
  uint32_t *labels = check_alloc(edges, sizeof *labels);
  CHECK_EQUAL(sge_graph_edges(graph, ends, labels), edges);
  Model copy = model_new(model->nodes, model->flags);
  for (uint64_t e = 0; e < edges; e++) {
    uint32_t from = ends[2 * e], to = ends[2 * e + 1];
    CHECK(from < model->nodes && to < model->nodes && to >= first_column(model, from));
    model_add_edge(&copy, from, to, labels[e]);
  }
  CHECK(!memcmp(copy.bundles, model->bundles, sizeof(Bundle) * model->nodes * model->nodes));
  model_free(&copy);
  free(ends);
  free(labels);
}

static void print_label(uint32_t label) {
  if (label != SGE_NONE) fprintf(stderr, ":%u", label);
}

void model_print(const char *name, const Model *model) {
  enum { MOST_EDGES_SHOWN = 200 };
  uint64_t edges = model_edges(model);
  fprintf(stderr, "%s: %u nodes, %llu edges, flags %u\n", name, model->nodes,
          (unsigned long long)edges, model->flags);
  if (edges > MOST_EDGES_SHOWN) return;
  for (uint32_t u = 0; u < model->nodes; u++) {
    fprintf(stderr, "  %u", u);
    print_label(model->labels[u]);
    fprintf(stderr, " to");
    for (uint32_t v = first_column(model, u); v < model->nodes; v++) {
      for (uint32_t i = 0; i < model_bundle(model, u, v)->count; i++) {
        fprintf(stderr, " %u", v);
        print_label(model_bundle(model, u, v)->labels[i]);
      }
    }
    fprintf(stderr, "\n");
  }
}
