#include "base/kernels.h"

static block *filter(set members, const uint32_t *mask, block *out) {
  for (const block *at = members.begin; at != members.end; at++) {
    uint32_t bits = at->bits & mask[at->index];
    *out = (block){at->index, bits};
    out += bits != 0;
  }
  return out;
}

static uint32_t count_in_mask(set members, const uint32_t *mask) {
  uint32_t count = 0;
  for (const block *at = members.begin; at != members.end; at++)
    count += bit_count(at->bits & mask[at->index]);
  return count;
}

static uint32_t count_in_both(const uint32_t *left, const uint32_t *right, size_t words) {
  uint32_t count = words % 2 ? bit_count(left[words - 1] & right[words - 1]) : 0;
  for (size_t i = 0; i + 1 < words; i += 2)
    count += bit_count((uint64_t)(left[i + 1] & right[i + 1]) << 32 | (left[i] & right[i]));
  return count;
}

static uint32_t count_between(const uint64_t *rows, const uint64_t *from, const uint64_t *to,
                              size_t words) {
  uint32_t count = 0;
  for (size_t word = 0; word < words; word++)
    for (uint64_t rest = from[word]; rest; rest &= rest - 1) {
      const uint64_t *row = rows + (64 * word + lowest_bit(rest)) * words;
      for (size_t i = 0; i < words; i++) count += bit_count(row[i] & to[i]);
    }
  return count;
}

const kernels *kernels_portable(void) {
  static const kernels table = {set_intersect, set_size,      filter,
                                count_in_mask, count_in_both, count_between};
  return &table;
}
