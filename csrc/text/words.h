/* Turns the bytes of a field into its code: a number, or a word that is stored once. */
#ifndef SGE_TEXT_WORDS_H
#define SGE_TEXT_WORDS_H

#include "sge.h"
#include "text/slots.h"

/* Words are looked up so many at a time, so that their cache misses overlap. */
enum { TEXT_BATCH = 32 };

typedef struct text_request {
  const char *field;
  size_t length;
  uint32_t *code;
  uint32_t key;
} text_request;

typedef struct text_words {
  char *bytes; /* the caller's: each word and a NUL */
  size_t size;
  size_t *starts; /* by rank, and one past the last */
  size_t capacity;
  text_slots table;
  uint32_t letters[256]; /* the codes of one-byte words, the usual labels; 0 if not yet seen */
  text_request waiting[TEXT_BATCH];
  size_t waiting_count;
} text_words;

/* Starts with the empty word. Call text_words_free whatever it returns. */
sge_status text_words_init(text_words *words, char *bytes);
void text_words_free(text_words *words);

/* Sets *code, at the latest in text_words_flush; until then it differs from that of the empty word.
 * `field` must stay as it is that long, unless it lies where the next word would go. */
sge_status text_words_code(text_words *words, const char *field, size_t length, uint32_t *code);
sge_status text_words_flush(text_words *words);

#endif
