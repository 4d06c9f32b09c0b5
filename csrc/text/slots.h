/* An open-addressing table from 32-bit keys to ranks. Several slots may hold one key. */
#ifndef SGE_TEXT_SLOTS_H
#define SGE_TEXT_SLOTS_H

#include "base/memory.h"

#include <stdint.h>

typedef struct text_slot {
  uint32_t key;
  uint32_t rank_plus_one; /* 0 in a free slot */
} text_slot;

typedef struct text_slots {
  text_slot *slots;
  size_t mask;
  size_t used;
  uint64_t seed; /* differs between runs, so that no file can be made to collide */
} text_slots;

bool text_slots_init(text_slots *table);
void text_slots_free(text_slots *table);

/* Puts `key` in the free slot `at` with the next rank. Slots may move. */
bool text_slots_add(text_slots *table, size_t at, uint32_t key);

static inline uint64_t text_mix(uint64_t value) {
  value *= 0x9E3779B97F4A7C15U;
  value ^= value >> 32;
  value *= 0xD6E8FEB86659FD93U;
  return value ^ (value >> 32);
}

static inline size_t text_slots_home(const text_slots *table, uint32_t key) {
  return (size_t)text_mix(key ^ table->seed) & table->mask;
}

#endif
