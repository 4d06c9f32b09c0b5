#include "base/intern.h"

#include <string.h>

static uint32_t *find_slot(const interner *interner, const uint32_t *sequence, size_t size) {
  size_t mask = interner->slots.size - 1;
  for (size_t slot = hash_words(sequence, size) & mask;; slot = (slot + 1) & mask) {
    uint32_t *place = &interner->slots.at[slot];
    if (*place == 0) return place;
    size_t known_size;
    const uint32_t *known = interned(interner, *place - 1, &known_size);
    if (known_size == size && (!size || !memcmp(known, sequence, size * sizeof *known)))
      return place;
  }
}

static bool double_slots(interner *interner) {
  size_t count = MAX(4, 2 * interner->slots.size);
  if (!words_reserve(&interner->slots, count)) return false;
  interner->slots.size = count;
  memset(interner->slots.at, 0, count * sizeof(uint32_t));
  for (uint32_t id = 0; id < interner->ends.size; id++) {
    size_t size;
    const uint32_t *sequence = interned(interner, id, &size);
    *find_slot(interner, sequence, size) = id + 1;
  }
  return true;
}

bool intern(interner *interner, const uint32_t *sequence, size_t size, uint32_t *id) {
  if (2 * interner->ends.size >= interner->slots.size && !double_slots(interner)) return false;
  uint32_t *slot = find_slot(interner, sequence, size);
  if (*slot == 0) {
    /* Past what 32-bit ends can address, ask for the impossible, to fail as any allocation does. */
    if (interner->text.size + size >= UINT32_MAX) return words_grow(&interner->text, SIZE_MAX);
    if (!words_append(&interner->text, sequence, size) ||
        !words_push(&interner->ends, (uint32_t)interner->text.size))
      return false;
    *slot = (uint32_t)interner->ends.size;
  }
  *id = *slot - 1;
  return true;
}
