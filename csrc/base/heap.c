#include "base/heap.h"

bool heap_start(heap *heap, pool *pool, uint32_t capacity, heap_order before, const void *context) {
  uint32_t *both = POOL_ZEROS(pool, uint32_t, 2 * (size_t)capacity);
  if (!both) return false;
  *heap = (struct heap){both, both + capacity, 0, before, context};
  return true;
}

static void put(heap *heap, uint32_t index, uint32_t item) {
  heap->items[index] = item;
  heap->places[item] = index + 1;
}

static void settle(heap *heap, uint32_t index, uint32_t item) {
  const uint32_t *items = heap->items;
  while (index > 0 && heap->before(heap->context, item, items[(index - 1) / 2])) {
    put(heap, index, items[(index - 1) / 2]);
    index = (index - 1) / 2;
  }
  for (uint32_t child; (child = 2 * index + 1) < heap->size; index = child) {
    if (child + 1 < heap->size && heap->before(heap->context, items[child + 1], items[child]))
      child++;
    if (!heap->before(heap->context, items[child], item)) break;
    put(heap, index, items[child]);
  }
  put(heap, index, item);
}

void heap_update(heap *heap, uint32_t item) {
  settle(heap, heap->places[item] ? heap->places[item] - 1 : heap->size++, item);
}

uint32_t heap_pop(heap *heap) {
  uint32_t first = heap->items[0];
  heap->places[first] = 0;
  if (--heap->size > 0) settle(heap, 0, heap->items[heap->size]);
  return first;
}
