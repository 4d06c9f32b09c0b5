#include "text/words.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 128, MAX_DIGITS = 10 };

static bool parse_number(const char *field, size_t length, uint32_t *code) {
  if (length == 0 || length > MAX_DIGITS || (length > 1 && field[0] == '0')) {
    return false;
  }
  uint64_t value = 0;
  for (size_t i = 0; i < length; i++) {
    if (field[i] < '0' || field[i] > '9') {
      return false;
    }
    value = 10 * value + (uint64_t)(field[i] - '0');
  }
  *code = (uint32_t)value;
  return value < SGE_TEXT_WORD;
}

static uint32_t hash_word(uint64_t hash, const char *field, size_t length) {
  size_t i = 0;
  for (; i + sizeof(uint64_t) <= length; i += sizeof(uint64_t)) {
    uint64_t chunk = 0;
    memcpy(&chunk, field + i, sizeof chunk);
    hash = text_mix(hash ^ chunk);
  }
  uint64_t tail = 1;
  for (; i < length; i++) {
    tail = tail << 8 | (unsigned char)field[i];
  }
  return (uint32_t)text_mix(hash ^ tail);
}

static sge_status append(text_words *words, const char *field, size_t length) {
  size_t rank = words->table.used;
  if (rank + 1 == SGE_TEXT_WORD) {
    return SGE_ERROR_ARGUMENT;
  }
  if (rank + 1 == words->capacity) {
    size_t *starts = realloc(words->starts, 2 * words->capacity * sizeof(size_t));
    if (!starts) {
      return SGE_ERROR_MEMORY;
    }
    words->starts = starts;
    words->capacity *= 2;
  }
  memmove(words->bytes + words->size, field, length);
  words->size += length;
  words->bytes[words->size++] = '\0';
  words->starts[rank + 1] = words->size;
  return SGE_OK;
}

static sge_status find_or_add(text_words *words, const text_request *request) {
  text_slots *table = &words->table;
  const char *field = request->field;
  size_t length = request->length;
  uint32_t key = request->key;
  uint32_t *code = request->code;
  size_t at = text_slots_home(table, key);
  for (; table->slots[at].rank_plus_one; at = (at + 1) & table->mask) {
    uint32_t rank = table->slots[at].rank_plus_one - 1;
    if (table->slots[at].key == key &&
        words->starts[rank + 1] - words->starts[rank] == length + 1 &&
        memcmp(words->bytes + words->starts[rank], field, length) == 0) {
      *code = SGE_TEXT_WORD + rank;
      return SGE_OK;
    }
  }
  *code = SGE_TEXT_WORD + (uint32_t)table->used;
  sge_status status = append(words, field, length);
  if (status == SGE_OK && !text_slots_add(table, at, key)) {
    status = SGE_ERROR_MEMORY;
  }
  return status;
}

sge_status text_words_flush(text_words *words) {
  const text_slots *table = &words->table;
  size_t count = words->waiting_count;
  words->waiting_count = 0;
  /* The word in a request's first slot is most often the one that it will be compared with. */
  for (size_t i = 0; i < count; i++) {
    uint32_t next = table->slots[text_slots_home(table, words->waiting[i].key)].rank_plus_one;
    PREFETCH(words->bytes + words->starts[next - (next > 0)]);
  }
  sge_status status = SGE_OK;
  for (size_t i = 0; i < count && status == SGE_OK; i++) {
    status = find_or_add(words, &words->waiting[i]);
  }
  return status;
}

sge_status text_words_code(text_words *words, const char *field, size_t length, uint32_t *code) {
  if (parse_number(field, length, code)) {
    return SGE_OK;
  }
  text_request request = {field, length, code, hash_word(words->table.seed, field, length)};
  if (length > 1 && field != words->bytes + words->size) {
    PREFETCH(&words->table.slots[text_slots_home(&words->table, request.key)]);
    *code = 0;
    words->waiting[words->waiting_count++] = request;
    return words->waiting_count < TEXT_BATCH ? SGE_OK : text_words_flush(words);
  }
  sge_status status = find_or_add(words, &request);
  if (status == SGE_OK && length == 1) {
    words->letters[(unsigned char)field[0]] = *code;
  }
  return status;
}

sge_status text_words_init(text_words *words, char *bytes) {
  *words = (text_words){.capacity = FIRST_CAPACITY};
  words->bytes = bytes;
  words->starts = calloc(FIRST_CAPACITY, sizeof(size_t));
  if (!text_slots_init(&words->table) || !words->starts) {
    return SGE_ERROR_MEMORY;
  }
  uint32_t code = 0;
  return text_words_code(words, "", 0, &code);
}

void text_words_free(text_words *words) {
  free(words->starts);
  text_slots_free(&words->table);
}
