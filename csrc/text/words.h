/* Turns the bytes of a field into its code: a number, or a word that is stored once. */
#ifndef SGE_TEXT_WORDS_H
#define SGE_TEXT_WORDS_H

#include "sge.h"
#include "text/slots.h"

typedef struct text_words {
  char *bytes; /* the caller's: each word and a NUL */
  size_t size;
  size_t *starts; /* by rank, and one past the last */
  size_t capacity;
  text_slots table;
  uint32_t letters[256]; /* the codes of one-byte words, the usual labels; 0 if not yet seen */
} text_words;

/* Starts with the empty word. Call text_words_free whatever it returns. */
sge_status text_words_init(text_words *words, char *bytes);
void text_words_free(text_words *words);

/* `field` may lie at words->bytes + words->size, where the next word would go. */
sge_status text_words_code(text_words *words, const char *field, size_t length, uint32_t *code);

#endif
