/* Counts the homomorphisms of a part by taking one node, summing over its candidates, and
 * multiplying the parts that the rest falls into. Branch and bound finds the cheapest nesting.
 * The recursion is at most MOTIF_NODES deep. */
#include "plan/motif/planner.h"

/* What the engine pays for each step. */
#define ROW_COST 4.0     /* to find a row */
#define BOUND_COST 8.0   /* to cut it at a bound */
#define LOOP_COST 12.0   /* to start a loop */
#define MEMBER_COST 1.5  /* for each turn of it */
#define LEVEL_COST 10.0  /* the same in the prefix */
#define LOOKUP_COST 0.8  /* in a table */
#define SCATTER_COST 1.3 /* for each arc that fills and then clears one */
#define MEMO_COST 4.0    /* to look for a sum */
#define STORE_COST 1.0   /* for each target node, to have a table or memo at all */
#define TEST_COST 15.0

/* A memo is kept if it leaves no more than this share of the sums to work out. */
#define MEMO_SHARE 0.6

enum { EXTEND_EFFORT = 250 };

/* The sets that lead to a node's candidates, each the parent of the next. */
typedef struct chain {
  set_plan links[MOTIF_NODES + 2];
  uint32_t size;
} chain;

static void add_link(chain *c, set_plan link, node_bits *above, node_bits *below) {
  node_bits known = (1U << link.needs) - 1;
  link.above = *above & known;
  link.below = *below & known;
  *above &= ~known;
  *below &= ~known;
  c->links[c->size++] = link;
}

/* Rows are met in order of depth, so that sets with the same early neighbours share a start. */
static void lay_chain(chain *c, const forecast *f, uint32_t depths, const shape *shape,
                      uint32_t node) {
  node_bits joined = 0, apart = 0, above = 0, below = 0;
  for (uint32_t depth = 0; depth < depths; depth++) {
    joined |= (shape->joined[node] >> f->nodes[depth] & 1U) << depth;
    apart |= (shape->apart[node] >> f->nodes[depth] & 1U) << depth;
    above |= (shape->smaller[node] >> f->nodes[depth] & 1U) << depth;
    below |= (shape->greater[node] >> f->nodes[depth] & 1U) << depth;
  }
  set_plan link = {.kind = SET_NODES, .window = shape->windows[node]};
  c->size = 0;
  if (shape->filters[node] || !joined) {
    c->links[c->size] = link;
    c->links[c->size++].filters = shape->filters[node];
  }
  for (node_bits rest = joined | apart; rest; rest ^= 1U << link.source) {
    link.source = lowest_bit(c->size ? rest : joined);
    link.needs = MAX(link.needs, link.source + 1);
    link.kind = apart >> link.source & 1 ? SET_MINUS : c->size ? SET_MEET : SET_ROW;
    link.view = link.kind == SET_MINUS ? 0 : shape->views[f->nodes[link.source]][node];
    add_link(c, link, &above, &below);
  }
  if (!(above | below)) return;
  while ((above | below) >> link.needs) link.needs++;
  if (link.kind == SET_ROW) { /* it costs no more to cut a row twice than once */
    above |= c->links[0].above;
    below |= c->links[0].below;
    c->size = 0;
  } else {
    link = (set_plan){.kind = SET_TRIM, .needs = link.needs, .window = link.window};
  }
  add_link(c, link, &above, &below);
}

static double link_cost(const set_plan *link, const forecast *f, const outlook *o, double uses) {
  double once = link->kind == SET_MEET || link->kind == SET_MINUS ? o->meet_costs[link->source]
                : link->above | link->below                       ? BOUND_COST
                                                                  : ROW_COST;
  return once * MIN(f->visits[link->needs], uses);
}

/* The cost of the first `size` links. With an `id` they are added, and only new ones cost. */
static double settle_chain(planner *p, chain *c, uint32_t size, const forecast *f, const outlook *o,
                           double uses, uint32_t *id) {
  double cost = 0;
  for (uint32_t i = 0; i < size; i++) {
    if (id) c->links[i].parent = i ? *id : SGE_NONE;
    if (!id || program_add(&p->draft.sets, &c->links[i], sizeof(set_plan), id))
      cost += link_cost(&c->links[i], f, o, uses);
  }
  return cost;
}

static bool add_factor(planner *p, factor_plan plan, uint32_t *id) {
  return !id || program_add(&p->draft.factors, &plan, sizeof plan, id);
}

static double store_cost(const planner *p) {
  return p->draft.stores < p->most_stores ? STORE_COST * p->problem->target->nodes : TOO_DEAR;
}

/* Here and below, the factor is added only if there is an `id` to hold it. */
static double plan_leaf(planner *p, const forecast *f, const shape *shape, uint32_t node,
                        uint32_t *id) {
  if (planner_spent(p, EXTEND_EFFORT)) return TOO_DEAR;
  forecast inner = *f;
  outlook o = forecast_extend(&inner, &p->profile, shape, node, false);
  chain c;
  lay_chain(&c, f, f->depth, shape, node);
  const set_plan *last = &c.links[c.size - 1];
  double uses = MIN(f->visits[last->needs], f->visits[f->depth]), filling = TOO_DEAR;
  if (last->kind == SET_MEET && !(last->above | last->below))
    filling = MIN(f->visits[last[-1].needs], uses) * (LOOP_COST + SCATTER_COST * o.scatter_arcs) +
              store_cost(p);
  bool tabled = filling + uses * LOOKUP_COST < link_cost(last, f, &o, uses);
  factor_plan plan = {tabled ? FACTOR_LOOKUP : FACTOR_SIZE, last->needs, .memo_needs = SGE_NONE};
  double cost = settle_chain(p, &c, c.size - tabled, f, &o, uses, id ? &plan.operand : NULL);
  if (tabled) {
    table_plan table = {plan.operand, shape->views[node][f->nodes[last->source]]};
    bool fresh = !id || program_add(&p->draft.tables, &table, sizeof table, &plan.operand);
    cost += fresh * filling + uses * LOOKUP_COST;
    p->draft.stores += id && fresh;
  }
  add_factor(p, plan, id);
  return cost;
}

/* A sum over a part, before its node is chosen. */
typedef struct sum {
  factor_plan plan;
  double runs, memo_cost;
} sum;

static sum start_sum(const planner *p, const forecast *f, const shape *shape, node_bits part) {
  sum s = {.plan = {FACTOR_SUM, .depth = f->depth, .memo_needs = SGE_NONE}};
  uint32_t outer_needs = 0;
  for (uint32_t depth = 0; depth < f->depth; depth++) {
    if (!(shape_ties(shape, f->nodes[depth]) & part)) continue;
    outer_needs = s.plan.needs;
    s.plan.needs = depth + 1;
  }
  s.runs = MIN(f->visits[s.plan.needs], f->visits[f->depth]);
  if (outer_needs + 1 >= s.plan.needs || s.runs <= 0) return s;
  double rounds = MIN(f->visits[outer_needs], s.runs);
  double misses = rounds * forecast_distinct(f, &p->profile, s.plan.needs - 1, s.runs / rounds);
  if (misses > MEMO_SHARE * s.runs || store_cost(p) == TOO_DEAR) return s;
  s.plan.memo_needs = outer_needs;
  s.memo_cost = s.runs * MEMO_COST + store_cost(p);
  s.runs = misses;
  return s;
}

static double plan_factor(planner *p, const forecast *f, const shape *shape, node_bits part,
                          double bound, uint32_t *id);

static double plan_sum(planner *p, const forecast *f, const shape *shape, node_bits part, sum s,
                       uint32_t node, double bound, uint32_t *id) {
  if (planner_spent(p, EXTEND_EFFORT)) return TOO_DEAR;
  forecast inner = *f;
  outlook o = forecast_extend(&inner, &p->profile, shape, node, true);
  double turns = inner.visits[inner.depth] = s.runs * o.size;
  double own = s.memo_cost + s.runs * LOOP_COST + turns * MEMBER_COST;
  chain c;
  lay_chain(&c, f, f->depth, shape, node);
  double cost = settle_chain(p, &c, c.size, f, &o, s.runs, id ? &s.plan.operand : NULL);
  uint32_t factors[MOTIF_NODES], count = 0;
  for (node_bits open = part ^ 1U << node, next; open; open ^= next) {
    if (cost + own >= bound) return TOO_DEAR;
    next = shape_first_part(shape, open);
    cost += plan_factor(p, &inner, shape, next, bound - cost - own, id ? &factors[count] : NULL);
    count++;
  }
  if (cost >= TOO_DEAR) return TOO_DEAR;
  if (id) s.plan.product = program_add_product(&p->draft, factors, count);
  if (!add_factor(p, s.plan, id)) return cost;
  p->draft.stores += id && s.plan.memo_needs != SGE_NONE;
  return cost + own + (count > 1 ? turns * count * MEMBER_COST : 0);
}

static double plan_factor(planner *p, const forecast *f, const shape *shape, node_bits part,
                          double bound, uint32_t *id) {
  if (!(part & (part - 1))) return plan_leaf(p, f, shape, lowest_bit(part), id);
  sum s = start_sum(p, f, shape, part);
  /* Nodes with more bound neighbours go first, to set a tight bound early. */
  node_bits by_neighbours[MOTIF_NODES] = {0}, attached = 0;
  FOR_BITS(node, part) {
    by_neighbours[bit_count(shape->joined[node] & f->bound)] |= 1U << node;
    attached |= shape->joined[node] & f->bound;
  }
  uint32_t best = SGE_NONE;
  for (uint32_t neighbours = f->depth + 1; neighbours-- > (attached ? 1 : 0);)
    FOR_BITS(node, by_neighbours[neighbours]) {
      double cost = plan_sum(p, f, shape, part, s, node, bound, NULL);
      if (cost >= bound) continue;
      bound = cost * (1 - 1e-4); /* what differs only by rounding is not worth a look */
      best = node;
    }
  if (best == SGE_NONE) return TOO_DEAR;
  return id ? plan_sum(p, f, shape, part, s, best, TOO_DEAR, id) : bound;
}

bool plan_part(planner *p, const forecast *f, const shape *shape, node_bits part, double bound,
               uint32_t *factor) {
  /* The search cannot see what the draft has already, so it gets the whole bound. */
  p->draft.cost += plan_factor(p, f, shape, part, bound, factor);
  return p->draft.cost < bound;
}

void plan_level(planner *p, forecast *f, const shape *shape, uint32_t node) {
  uint32_t depth = f->depth;
  planner_spent(p, EXTEND_EFFORT);
  outlook o = forecast_extend(f, &p->profile, shape, node, true);
  chain c;
  lay_chain(&c, f, depth, shape, node);
  f->visits[depth + 1] = f->visits[depth] * o.size;
  p->draft.nodes[depth] = node;
  p->draft.prefix = depth + 1;
  p->draft.cost += settle_chain(p, &c, c.size, f, &o, f->visits[depth], &p->draft.levels[depth]) +
                   f->visits[depth] * LOOP_COST + f->visits[depth + 1] * LEVEL_COST;
}

uint32_t plan_test(planner *p, const forecast *f, const shape *shape, uint32_t depth) {
  chain c;
  lay_chain(&c, f, depth, shape, f->nodes[depth]);
  factor_plan plan = {FACTOR_TEST, depth + 1, .memo_needs = SGE_NONE};
  settle_chain(p, &c, c.size, f, &(outlook){0}, 0, &plan.operand);
  uint32_t id;
  if (add_factor(p, plan, &id)) p->draft.cost += f->visits[depth + 1] * TEST_COST;
  return id;
}
