/* Splits text into lines and fields. */
#include <string.h>

#include "sge.h"
#include "text/words.h"

/* What a byte is to the splitter. */
enum { BLANK = 1, ENDS_FIELD = 2, COMMENT = 4, SEPARATOR = 8 };

/* So many digits always stay below SGE_TEXT_WORD. */
enum { SAFE_DIGITS = 9 };

typedef struct splitter {
  const unsigned char *end;
  unsigned char kinds[256];
  size_t quoted_newlines; /* passed within the current line's fields */
  text_words words;
} splitter;

sge_status sge_text_measure(const char *text, size_t size, char separator, uint64_t *sizes) {
  if (!sizes || (size && !text)) {
    return SGE_ERROR_ARGUMENT;
  }
  const unsigned char *bytes = (const unsigned char *)text;
  unsigned char mark = (unsigned char)separator;
  uint64_t breaks = 0;
  uint64_t newlines = 0;
  /* Byte-wide sums over short blocks let the compiler use whole vectors. */
  enum { BLOCK = 240 };
  for (size_t start = 0; start < size; start += BLOCK) {
    size_t length = size - start < BLOCK ? size - start : BLOCK;
    unsigned char block_breaks = 0;
    unsigned char block_newlines = 0;
    for (size_t i = 0; i < length; i++) {
      unsigned char byte = bytes[start + i];
      block_breaks += (byte <= ' ') | (byte == mark);
      block_newlines += byte == '\n';
    }
    breaks += block_breaks;
    newlines += block_newlines;
  }
  sizes[0] = breaks + 1;
  sizes[1] = newlines + 1;
  sizes[2] = (uint64_t)size + 2;
  return SGE_OK;
}

static inline const unsigned char *skip_blanks(const splitter *self, const unsigned char *at) {
  while (at < self->end && (self->kinds[*at] & BLANK)) {
    at++;
  }
  return at;
}

static inline bool ends_field(const splitter *self, const unsigned char *at) {
  return at == self->end || (self->kinds[*at] & ENDS_FIELD);
}

static sge_status read_quoted(splitter *self, const unsigned char **cursor, uint32_t *code) {
  char *field = self->words.bytes + self->words.size;
  size_t length = 0;
  const unsigned char *at = *cursor + 1;
  for (;; at++) {
    if (at == self->end) {
      return SGE_ERROR_ARGUMENT;
    }
    if (*at == '"' && (++at == self->end || *at != '"')) {
      break;
    }
    self->quoted_newlines += *at == '\n';
    field[length++] = (char)*at;
  }
  /* Without a doubled quote the text itself will do, and can wait for its batch. */
  bool verbatim = (size_t)(at - *cursor) == length + 2;
  const char *word = verbatim ? (const char *)*cursor + 1 : field;
  if (!ends_field(self, at)) {
    at = skip_blanks(self, at);
  }
  *cursor = at;
  return ends_field(self, at) ? text_words_code(&self->words, word, length, code)
                              : SGE_ERROR_ARGUMENT;
}

static sge_status read_any(splitter *self, const unsigned char **cursor, uint32_t *code) {
  const unsigned char *start = *cursor;
  if (start < self->end && *start == '"') {
    return read_quoted(self, cursor, code);
  }
  const unsigned char *at = start;
  while (!ends_field(self, at)) {
    at++;
  }
  *cursor = at;
  while (at > start && (self->kinds[at[-1]] & BLANK)) {
    at--;
  }
  return text_words_code(&self->words, (const char *)start, (size_t)(at - start), code);
}

/* Returns the end of the field if it is a short number or a known letter, else NULL. */
static inline const unsigned char *read_usual(const splitter *self, const unsigned char *start,
                                              uint32_t *code) {
  if (self->end - start <= SAFE_DIGITS) {
    return NULL;
  }
  const unsigned char *at = start + 1;
  uint32_t value = *start - (unsigned)'0';
  if (value > 9) {
    value = *start == '"' ? 0 : self->words.letters[*start];
    if (!value || (self->kinds[*start] & ENDS_FIELD)) {
      return NULL;
    }
  } else if (value) {
    for (; at < start + SAFE_DIGITS && *at - (unsigned)'0' <= 9; at++) {
      value = 10 * value + (*at - (unsigned)'0');
    }
  }
  *code = value;
  return (self->kinds[*at] & ENDS_FIELD) ? at : NULL;
}

/* Reads the fields of one line, and leaves the cursor on its end. */
static inline sge_status read_line(splitter *self, const unsigned char **cursor, uint32_t *fields,
                                   size_t *count) {
  const unsigned char *at = *cursor;
  size_t width = 0;
  for (;;) {
    const unsigned char *next = read_usual(self, at, &fields[width]);
    if (!next) {
      next = at;
      sge_status status = read_any(self, &next, &fields[width]);
      if (status != SGE_OK) {
        return status;
      }
    }
    width++;
    at = skip_blanks(self, next);
    if (at == self->end || *at == '\n') {
      break;
    }
    if (self->kinds[*at] & SEPARATOR) {
      at = skip_blanks(self, at + 1);
    }
  }
  size_t filled = width;
  while (filled && fields[filled - 1] == SGE_TEXT_WORD) {
    filled--;
  }
  *count += filled == 1 && width > 1 ? 2 : filled;
  *cursor = at;
  return *count < UINT32_MAX ? SGE_OK : SGE_ERROR_ARGUMENT;
}

static void classify(splitter *self, char separator, const char *comments) {
  self->kinds[' '] = self->kinds['\t'] = self->kinds['\r'] = separator ? BLANK : BLANK | ENDS_FIELD;
  for (; *comments; comments++) {
    self->kinds[(unsigned char)*comments] |= COMMENT;
  }
  if (separator) {
    self->kinds[(unsigned char)separator] = ENDS_FIELD | SEPARATOR;
  }
  self->kinds['\n'] = ENDS_FIELD;
}

sge_status sge_text_split(const char *text, size_t size, char separator, const char *comments,
                          uint32_t *fields, uint32_t *line_ends, char *words, uint64_t *sizes) {
  if (!text || !comments || !fields || !line_ends || !words || !sizes ||
      (separator && strchr("\"\n0123456789", separator))) {
    return SGE_ERROR_ARGUMENT;
  }
  const unsigned char *at = (const unsigned char *)text;
  splitter self = {.end = at + size};
  classify(&self, separator, comments);
  size_t count = 0;
  size_t lines = 0;
  sge_status status = text_words_init(&self.words, words);
  while (status == SGE_OK && at < self.end) {
    at = skip_blanks(&self, at);
    if (at < self.end && (self.kinds[*at] & COMMENT)) {
      at = memchr(at, '\n', (size_t)(self.end - at));
      at = at ? at : self.end;
    } else if (at < self.end && *at != '\n') {
      status = read_line(&self, &at, fields + count, &count);
      if (status != SGE_OK) {
        break;
      }
    }
    line_ends[lines++] = (uint32_t)count;
    for (; self.quoted_newlines; self.quoted_newlines--) {
      line_ends[lines++] = (uint32_t)count;
    }
    at += at < self.end;
  }
  if (status == SGE_OK) {
    status = text_words_flush(&self.words);
  }
  sizes[0] = count;
  sizes[1] = lines;
  sizes[2] = self.words.size;
  text_words_free(&self.words);
  return status;
}
