/* The cost model. The target is seen as a random graph on a few ranges of nodes, its bands, with
 * the real density between each two. Nodes ascend by degree, so bands tell hubs from the rest, and
 * what an order constraint is worth. Nothing here affects an answer. */
#ifndef SGE_MOTIF_FORECAST_H
#define SGE_MOTIF_FORECAST_H

#include "plan/motif/shape.h"

enum { BANDS = 8 };

typedef struct profile {
  uint32_t starts[BANDS + 1];
  float sizes[BANDS], degrees[BANDS]; /* nodes, and their mean degree */
  /* The chance that a node of one band and one of another are neighbours; that they are and the
   * second is the greater; and that they are and it is the smaller. */
  float densities[3][BANDS][BANDS];
  float orders[3][BANDS][BANDS];    /* the same without "neighbours" */
  float view_shares[MOTIF_VIEWS];   /* of all arcs */
  float filter_shares[MOTIF_NODES]; /* of the node's window */
} profile;

/* Looks at a bounded sample of the target's arcs. */
void profile_measure(profile *profile, const problem *problem);

/* Nested loops, each of which gives one node an image. */
typedef struct forecast {
  uint32_t depth;
  node_bits bound;
  uint8_t nodes[MOTIF_NODES];      /* by depth */
  double visits[MOTIF_NODES + 1];  /* how often the first so many loops are all entered */
  float bands[MOTIF_NODES][BANDS]; /* by depth: the chance that the image is in each band */
} forecast;

/* What to expect of the candidates of one more node. Costs are rough nanoseconds. */
typedef struct outlook {
  double size;
  double meet_costs[MOTIF_NODES]; /* by depth: of meeting that image's row, once */
  double scatter_arcs;            /* arcs that leave the set as it is before the last row */
} outlook;

/* Adds a loop, but leaves its visits to the caller. Without `inner`, no loop will go inside it. */
outlook forecast_extend(forecast *forecast, const profile *profile, const shape *shape,
                        uint32_t node, bool inner);

/* How many distinct images a depth has in so many visits. */
double forecast_distinct(const forecast *forecast, const profile *profile, uint32_t depth,
                         double visits);

#endif
