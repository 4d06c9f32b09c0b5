#include "base/arena.h"

#include "base/words.h"

enum { FIRST_CHUNK_BYTES = 1 << 14, LARGEST_USUAL_CHUNK_BYTES = 1 << 22 };

typedef struct arena_chunk {
  struct arena_chunk *next;
  uint64_t bytes;
} arena_chunk;

bool arena_grow(arena *arena, size_t bytes) {
  arena_chunk *current = arena->top.chunk;
  arena_chunk **link = current ? &current->next : &arena->first;
  if (!*link || (*link)->bytes < bytes) {
    size_t usual = current ? MIN(2 * current->bytes, LARGEST_USUAL_CHUNK_BYTES) : FIRST_CHUNK_BYTES;
    bytes = MAX(bytes, usual);
    arena_chunk *chunk = pool_alloc(arena->pool, 1, sizeof *chunk + bytes);
    if (!chunk) return false;
    *chunk = (arena_chunk){*link, bytes};
    *link = chunk;
  }
  char *start = (char *)(*link + 1);
  arena->top = (arena_mark){*link, start, start + (*link)->bytes};
  return true;
}
