/* Numbers values in order of first appearance. */
#include "sge.h"
#include "text/slots.h"

/* How far ahead a slot is fetched: enough to hide a cache miss in a table of millions. */
enum { LOOKAHEAD = 16 };

sge_status sge_text_number(uint32_t *values, size_t count, uint32_t *distinct, size_t *found) {
  if (!found || (count && (!values || !distinct))) {
    return SGE_ERROR_ARGUMENT;
  }
  text_slots table;
  bool ok = text_slots_init(&table);
  for (size_t i = 0; ok && i < count; i++) {
    if (i + LOOKAHEAD < count) {
      PREFETCH(&table.slots[text_slots_home(&table, values[i + LOOKAHEAD])]);
    }
    uint32_t value = values[i];
    size_t at = text_slots_home(&table, value);
    while (table.slots[at].rank_plus_one && table.slots[at].key != value) {
      at = (at + 1) & table.mask;
    }
    if (table.slots[at].rank_plus_one) {
      values[i] = table.slots[at].rank_plus_one - 1;
    } else {
      values[i] = (uint32_t)table.used;
      distinct[table.used] = value;
      ok = text_slots_add(&table, at, value);
    }
  }
  *found = table.used;
  text_slots_free(&table);
  return ok ? SGE_OK : SGE_ERROR_MEMORY;
}
