#include "base/set.h"

/* From this ratio of lengths on, a search for each block of the shorter set beats a merge. */
enum { SEEK_RATIO = 8 };

block *set_intersect(set left, set right, block *out) {
  if (set_blocks(left) > set_blocks(right)) {
    set shorter = right;
    right = left;
    left = shorter;
  }
  bool seek = set_blocks(left) * SEEK_RATIO <= set_blocks(right);
  while (left.begin != left.end) {
    if (seek) right.begin = set_seek(right, left.begin->index);
    if (right.begin == right.end) break;
    block a = *left.begin, b = *right.begin;
    *out = (block){a.index, a.bits & b.bits};
    out += (a.index == b.index) & (out->bits != 0);
    left.begin += a.index <= b.index;
    right.begin += b.index <= a.index;
  }
  return out;
}

block *set_subtract(set left, set right, block *out) {
  for (; left.begin != left.end; left.begin++) {
    *out = *left.begin;
    while (right.begin != right.end && right.begin->index < out->index) right.begin++;
    if (right.begin != right.end && right.begin->index == out->index)
      out->bits &= ~right.begin->bits;
    out += out->bits != 0;
  }
  return out;
}
