#include "text/slots.h"

#include <stdlib.h>

enum { FIRST_SLOTS = 256 };

bool text_slots_init(text_slots *table) {
  table->slots = calloc(FIRST_SLOTS, sizeof(text_slot));
  table->mask = FIRST_SLOTS - 1;
  table->used = 0;
  table->seed = text_mix((uintptr_t)table->slots);
  return table->slots != NULL;
}

void text_slots_free(text_slots *table) {
  free(table->slots);
}

static bool grow(text_slots *table) {
  text_slot *old = table->slots;
  size_t old_count = table->mask + 1;
  text_slot *slots = calloc(old_count, 2 * sizeof(text_slot));
  if (!slots) {
    return false;
  }
  table->slots = slots;
  table->mask = 2 * old_count - 1;
  for (size_t i = 0; i < old_count; i++) {
    if (old[i].rank_plus_one) {
      size_t at = text_slots_home(table, old[i].key);
      while (slots[at].rank_plus_one) {
        at = (at + 1) & table->mask;
      }
      slots[at] = old[i];
    }
  }
  free(old);
  return true;
}

bool text_slots_add(text_slots *table, size_t at, uint32_t key) {
  if (table->used == UINT32_MAX) {
    return false;
  }
  table->slots[at] = (text_slot){key, (uint32_t)++table->used};
  return table->used <= table->mask / 2 || grow(table);
}
