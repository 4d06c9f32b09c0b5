/* Seeded choices. A fuzzer's bytes make the first of them, so that it steers the same generators.
 */
#ifndef TESTS_DICE_H
#define TESTS_DICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Dice {
  uint64_t state;
  const uint8_t *bytes;
  size_t bytes_left;
} Dice;

/* A number below `sides`, or 0 if there are none. */
static inline uint32_t roll(Dice *dice, uint32_t sides) {
  if (sides < 2) return 0;
  if (dice->bytes_left && sides <= 256) {
    dice->bytes_left--;
    dice->state += *dice->bytes;
    return *dice->bytes++ % sides;
  }
  dice->state = dice->state * 6364136223846793005U + 1442695040888963407U;
  uint64_t mixed = (dice->state ^ (dice->state >> 29)) * 0xBF58476D1CE4E5B9U;
  return (uint32_t)(((mixed >> 32) * sides) >> 32);
}

static inline uint32_t roll_between(Dice *dice, uint32_t low, uint32_t high) {
  return low + roll(dice, high - low + 1);
}

static inline bool chance(Dice *dice, uint32_t percent) {
  return percent && roll(dice, 100) < percent;
}

/* Fills `order` with a permutation of 0 .. count - 1. */
static inline void shuffle(Dice *dice, uint32_t *order, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) {
    uint32_t j = roll(dice, i + 1);
    order[i] = j < i ? order[j] : i;
    order[j] = i;
  }
}

#endif
