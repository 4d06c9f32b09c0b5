/* Splits members into parts. Two are tied by an edge that could still break, by a shared
 * candidate or, if induced, by a target edge between their candidates. */
#include "engine/counting/part.h"

static uint32_t leader_of(uint32_t *leaders, uint32_t index) {
  while (leaders[index] != index) index = leaders[index] = leaders[leaders[index]];
  return index;
}

static void tie(uint32_t *leaders, uint32_t a, uint32_t b) {
  a = leader_of(leaders, a);
  b = leader_of(leaders, b);
  leaders[MAX(a, b)] = MIN(a, b);
}

/* Who first had which candidates. heads[block index] starts a list, by place + 1 in the links. */
typedef struct claim {
  uint32_t bits, owner, next;
} claim;

enum { CLAIM_WORDS = sizeof(claim) / sizeof(uint32_t) };

/* Ties `owner` to all who have claimed some of the candidates, and returns the unclaimed ones. */
static uint32_t tie_to_claimants(const uint32_t *heads, const claim *claims, uint32_t *leaders,
                                 block candidates, uint32_t owner) {
  for (uint32_t at = heads[candidates.index]; at && candidates.bits; at = claims[at - 1].next) {
    if (!(claims[at - 1].bits & candidates.bits)) continue;
    candidates.bits &= ~claims[at - 1].bits;
    if (leaders[owner] != leaders[claims[at - 1].owner]) tie(leaders, owner, claims[at - 1].owner);
  }
  return candidates.bits;
}

static bool claim_domain(uint32_t *heads, words *links, uint32_t *leaders, set domain,
                         uint32_t owner) {
  if (!words_reserve(links, links->size + CLAIM_WORDS * set_blocks(domain))) return false;
  claim *claims = (claim *)links->at;
  uint32_t count = (uint32_t)(links->size / CLAIM_WORDS);
  for (const block *at = domain.begin; at != domain.end; at++) {
    uint32_t unclaimed = tie_to_claimants(heads, claims, leaders, *at, owner);
    if (!unclaimed) continue;
    claims[count] = (claim){unclaimed, owner, heads[at->index]};
    heads[at->index] = ++count;
  }
  links->size = (size_t)count * CLAIM_WORDS;
  return true;
}

uint32_t *find_rivalries(const space *space, pool *pool, pulse *pulse) {
  uint32_t nodes = space->problem->pattern->nodes;
  struct pool scratch = {.meter = pool->meter};
  words links = {.pool = &scratch};
  uint32_t *leaders = POOL_ARRAY(pool, uint32_t, nodes);
  uint32_t *heads = POOL_ZEROS(&scratch, uint32_t, space->problem->target->nodes / 32 + 1);
  bool going = leaders && heads;
  for (uint32_t node = 0; going && node < nodes; node++) {
    set candidates = space->nodes[node].candidates;
    leaders[node] = node;
    going = claim_domain(heads, &links, leaders, candidates, node) &&
            !pulse_stopped(pulse, set_blocks(candidates));
  }
  for (uint32_t node = 0; going && node < nodes; node++) leaders[node] = leader_of(leaders, node);
  pool_release(&scratch);
  return going ? leaders : NULL;
}

/* Whether every two different candidates of the arc's ends are joined. */
static bool cannot_break(workshop *shop, const space_arc *arc, const member *from,
                         const member *to) {
  FOR_MEMBERS(candidate, from->domain) {
    set row = space_row(arc, space_rank(shop->space, from->node, candidate));
    if (set_blocks(row) + 1 < set_blocks(to->domain)) return false;
    worker_spend(shop->worker, set_blocks(row));
    for (const block *at = to->domain.begin; at != to->domain.end; at++) {
      while (row.begin != row.end && row.begin->index < at->index) row.begin++;
      uint32_t joined = row.begin != row.end && row.begin->index == at->index ? row.begin->bits : 0;
      if (candidate / 32 == at->index) joined |= 1U << candidate % 32;
      if (at->bits & ~joined) return false;
    }
  }
  return true;
}

static void tie_by_edges(workshop *shop, member *members, uint32_t count) {
  const problem *problem = shop->space->problem;
  for (uint32_t i = 0; i < count; i++) members[i].degree = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (members[i].size == 1 || shop->places[members[i].node] == SGE_NONE) continue;
    span row = graph_row(problem->pattern, members[i].node);
    for (const uint32_t *place = row.begin; place != row.end && *place < members[i].node; place++) {
      uint32_t other = shop->places[*place];
      const space_arc *arc = &shop->space->arcs[place - problem->pattern->neighbours];
      if (other == SGE_NONE || members[other].size == 1 ||
          (!problem->induced && cannot_break(shop, arc, &members[i], &members[other])))
        continue;
      members[i].degree++;
      members[other].degree++;
      tie(shop->leaders, i, other);
    }
  }
}

/* A member that may come to lie next to another is not loose in an induced match. */
static void tie_by_target_edges(workshop *shop, member *members, uint32_t count) {
  const sge_graph *target = shop->space->problem->target;
  const claim *claims = (const claim *)shop->links.at;
  for (uint32_t i = 0; i < count; i++) {
    if (members[i].size == 1) continue;
    bool near = false;
    FOR_MEMBERS(candidate, members[i].domain) {
      span row = graph_row(target, candidate);
      for (const uint32_t *at = row.begin; at != row.end; at++)
        near |= !tie_to_claimants(shop->clean, claims, shop->leaders,
                                  (block){*at / 32, 1U << *at % 32}, i);
      if (worker_stopped(shop->worker, span_size(row))) return;
    }
    members[i].degree = MAX(members[i].degree, near);
  }
}

static bool tie_by_candidates(workshop *shop, member *members, uint32_t count) {
  bool induced = shop->space->problem->induced, going = true;
  uint32_t *rivals = shop->rival_counts, *claimants = shop->queue, claimant_count = 0;
  for (uint32_t i = 0; i < count; i++)
    rivals[shop->rivalries[members[i].node]] += members[i].size > 1;
  for (uint32_t i = 0; i < count; i++)
    if (members[i].size > 1 && (induced || rivals[shop->rivalries[members[i].node]] > 1))
      claimants[claimant_count++] = i;
  for (uint32_t i = 0; i < count; i++) rivals[shop->rivalries[members[i].node]] = 0;
  shop->links.size = 0;
  for (uint32_t i = 0; going && i < claimant_count; i++)
    going = claim_domain(shop->clean, &shop->links, shop->leaders, members[claimants[i]].domain,
                         claimants[i]);
  if (going && induced && claimant_count > 1) tie_by_target_edges(shop, members, count);
  for (uint32_t i = 0; i < claimant_count; i++) {
    set domain = members[claimants[i]].domain;
    for (const block *at = domain.begin; at != domain.end; at++) shop->clean[at->index] = 0;
    worker_spend(shop->worker, 2 * set_blocks(domain));
  }
  return going && !worker_stopped(shop->worker, count);
}

static bool is_cheaper(part a, part b) {
  return a.bound != b.bound ? a.bound < b.bound : a.count < b.count;
}

bool part_split(workshop *shop, member *members, uint32_t count, outcome *outcome) {
  uint32_t *leaders = shop->leaders, *part_of = shop->queue, part_count = 0, fixed_count = 0;
  for (uint32_t i = 0; i < count; i++) leaders[i] = i;
  tie_by_edges(shop, members, count);
  if (!tie_by_candidates(shop, members, count)) return false;
  member *sorted = ARENA_ARRAY(&shop->arena, member, count);
  part *parts = arena_room(&shop->arena, count * sizeof *parts);
  if (!sorted || !parts) return false;
  for (uint32_t i = 0; i < count; i++) {
    if (members[i].size == 1) {
      sorted[fixed_count++] = members[i];
      continue;
    }
    if (leaders[i] == i) parts[part_count] = (part){0};
    part_of[i] = leaders[i] == i ? part_count++ : part_of[leader_of(leaders, i)];
    parts[part_of[i]].count++;
  }
  arena_keep(&shop->arena, parts + part_count);
  member *next = sorted + fixed_count;
  for (part *part = parts; part != parts + part_count; part++) {
    part->members = next;
    next += part->count;
    part->count = 0;
  }
  for (uint32_t i = 0; i < count; i++) {
    if (members[i].size == 1) continue;
    part *part = &parts[part_of[i]];
    part->members[part->count++] = members[i];
    part->bound += members[i].degree > 0;
  }
  for (uint32_t i = 1; i < part_count; i++) {
    part moved = parts[i];
    uint32_t place = i;
    for (; place > 0 && is_cheaper(moved, parts[place - 1]); place--)
      parts[place] = parts[place - 1];
    parts[place] = moved;
  }
  *outcome = (struct outcome){parts, sorted, part_count, fixed_count};
  return true;
}
