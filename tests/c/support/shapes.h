/* Unlabelled undirected graphs of any size, and short ways to search them. */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "trial.h"

typedef enum Family { EDGELESS, PATH, CYCLE, STAR, CLIQUE } Family;

sge_graph *shape_new(Family family, uint32_t nodes);

/* A search with the options that `trial` sets. */
sge_search *search_new(const sge_graph *pattern, const sge_graph *target, const Trial *trial);

/* The same between two shapes, which the search alone holds. */
sge_search *shape_search(Family pattern, uint32_t pattern_nodes, Family target,
                         uint32_t target_nodes, const Trial *trial);

uint64_t search_stat(sge_search *search, sge_stat stat);

/* Counts to the end, and frees the search. */
uint64_t search_finish(sge_search *search);

#endif
