/* The tail: free nodes, whose images need only differ. They are run through in nested loops, the
 * longest innermost, and that one writes its matches straight to the outlet. */
#include "engine/listing/lister.h"

/* A free node with a choice. */
typedef struct strand {
  const uint32_t *begin, *next, *end;
  uint32_t column;
} strand;

bool tail_start(lister *l) {
  l->strands = POOL_ARRAY(&l->worker->pool, strand, l->size);
  l->choices.pool = &l->worker->pool;
  return l->strands != NULL;
}

/* Writes a match for each choice, and keeps it unless the choice is used. `copied` is a constant
 * no less than the width, or 0 for any width. */
static inline uint32_t *write_matches(const lister *l, const uint32_t *next, const uint32_t *end,
                                      uint32_t column, uint32_t *restrict out,
                                      const size_t copied) {
  const uint32_t *restrict match = l->match, *restrict used = l->used;
  const uint32_t *restrict original = l->problem->target->original;
  size_t width = l->size;
  for (; next != end; next++) {
    if (copied)
      memcpy(out, match, copied * sizeof *out);
    else
      memcpy(out, match, width * sizeof *out);
    out[column] = original[*next];
    out += marked(used, *next) ? 0 : width;
  }
  return out;
}

static bool deliver_strand(lister *l, const uint32_t *next, const uint32_t *end, uint32_t column) {
  outlet *outlet = &l->outlet;
  l->worker->measures.states += (uint64_t)(end - next);
  worker_spend(l->worker, (uint64_t)(end - next));
  if (!outlet->listing) {
    uint32_t count = 0;
    for (; next != end; next++) count += !marked(l->used, *next);
    return outlet_count(outlet, count);
  }
  while (next != end) {
    const uint32_t *stop = next + MIN((uint64_t)(end - next), outlet->room - outlet->held);
    uint32_t *begin = outlet->matches + outlet->held * l->size, *out;
    if (l->size <= 8)
      out = write_matches(l, next, stop, column, begin, 8);
    else if (l->size <= 16)
      out = write_matches(l, next, stop, column, begin, 16);
    else if (l->size <= 32)
      out = write_matches(l, next, stop, column, begin, 32);
    else
      out = write_matches(l, next, stop, column, begin, 0);
    next = stop;
    outlet->held += (uint32_t)(out - begin) / l->size;
    if (outlet->held == outlet->room && !outlet_flush(outlet)) return false;
  }
  return true;
}

bool tail_deliver_level(lister *l, level *last) {
  tasks open = last->open;
  last->open.next = open.end;
  return deliver_strand(l, open.next, open.end, l->problem->pattern->original[last->node]);
}

static bool deliver_strands(lister *l, strand *first, strand *last) {
  const uint32_t *original = l->problem->target->original;
  if (first == last) return deliver_strand(l, last->begin, last->end, last->column);
  for (strand *at = first;;) {
    if (at->next == at->end) {
      if (at == first) return true;
      at->next = at->begin;
      unmark(l->used, (--at)->next[-1]);
      continue;
    }
    uint32_t choice = *at->next++;
    if (marked(l->used, choice)) continue;
    mark(l->used, choice);
    l->match[at->column] = original[choice];
    if (at + 1 != last) {
      at++;
      continue;
    }
    if (!deliver_strand(l, last->begin, last->end, last->column)) return false;
    unmark(l->used, choice);
  }
}

bool tail_deliver(lister *l) {
  const problem *problem = l->problem;
  size_t room = 0;
  FOR_PATTERN_NODES(node, l, l->free) room += l->nodes[node].now.size;
  if (!words_reserve(&l->choices, room)) return false;
  uint32_t *end = l->choices.at, settled = 0;
  strand *strands = l->strands, *top = strands;
  FOR_PATTERN_NODES(node, l, l->free) {
    set domain = l->nodes[node].now.domain;
    uint32_t *begin = end, column = problem->pattern->original[node];
    for (const block *at = domain.begin; at != domain.end; at++)
      FOR_BITS(member, at, at->bits & ~l->used[at->index]) *end++ = member;
    if (end - begin == 1) {
      /* The witnesses vouch that this leaves every other node a choice. */
      mark(l->used, l->queue[settled++] = *begin);
      l->match[column] = problem->target->original[*begin];
      continue;
    }
    strand *place = top++;
    for (; place != strands && place[-1].end - place[-1].begin > end - begin; place--)
      *place = place[-1];
    *place = (strand){begin, begin, end, column};
  }
  worker_spend(l->worker, room);
  bool going = top != strands      ? deliver_strands(l, strands, top - 1)
               : l->outlet.listing ? outlet_match(&l->outlet, l->match)
                                   : outlet_count(&l->outlet, 1);
  while (settled > 0) unmark(l->used, l->queue[--settled]);
  return going;
}
