/* A graph as a plain matrix: too simple to share a fault with the library's. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include "dice.h"
#include "sge.h"

enum { MAX_PARALLEL = 3 };

/* The edges from one node to another, sorted by label. */
typedef struct Bundle {
  uint32_t count;
  uint32_t labels[MAX_PARALLEL];
} Bundle;

typedef struct Model {
  uint32_t nodes;
  uint32_t flags;
  uint32_t *labels;
  Bundle *bundles;
} Model;

/* Unlabelled nodes and no edge. */
Model model_new(uint32_t nodes, uint32_t flags);
void model_free(Model *model);

static inline Bundle *model_bundle(const Model *model, uint32_t from, uint32_t to) {
  return &model->bundles[(size_t)from * model->nodes + to];
}

/* Does nothing if the bundle is full, or for a repeat outside a multigraph. */
void model_add_edge(Model *model, uint32_t from, uint32_t to, uint32_t label);

/* The subgraph that the first `nodes` nodes induce. */
Model model_prefix(const Model *model, uint32_t nodes);

uint64_t model_edges(const Model *model);
bool model_has_node_labels(const Model *model);
bool model_has_edge_labels(const Model *model);

/* Hands the graph to the library in one of the many ways that the ABI allows to spell it. */
sge_status model_load(const Model *model, Dice *dice, sge_graph **graph);

/* Checks that the library holds exactly the model's edges. */
void model_check_edges(const Model *model, const sge_graph *graph);

void model_print(const char *name, const Model *model);

#endif
