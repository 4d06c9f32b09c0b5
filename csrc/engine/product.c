#include "engine/product.h"

#include "base/words.h"

#include <string.h>

typedef struct dial {
  const uint32_t *columns, *rows;
  uint32_t column_count, row_count, at;
} dial;

enum { PIECE = 4, MOST_PIECES = 8 }; /* a piece of a match fills a vector register */

static inline void overwrite(uint32_t *match, const dial *dial, const uint32_t *row) {
  for (uint32_t i = 0; i < dial->column_count; i++) match[dial->columns[i]] = row[i];
}

/* With a constant number of pieces, the last of which may overlap the one before; or 0. */
static inline void copy_match(uint32_t *restrict out, const uint32_t *restrict match, size_t width,
                              const size_t pieces) {
  if (pieces == 0) {
    memcpy(out, match, width * sizeof *out);
    return;
  }
  memcpy(out, match, (pieces - 1) * PIECE * sizeof *out);
  memcpy(out + width - PIECE, match + width - PIECE, PIECE * sizeof *out);
}

static inline void write_run(uint32_t *restrict out, const uint32_t *restrict match, size_t width,
                             const dial *dial, uint32_t count, const size_t pieces) {
  const uint32_t *restrict row = dial->rows + (size_t)dial->at * dial->column_count;
  if (dial->column_count == 1) {
    for (uint32_t column = dial->columns[0]; count > 0; count--, out += width) {
      copy_match(out, match, width, pieces);
      out[column] = *row++;
    }
    return;
  }
  for (struct dial own = *dial; count > 0; count--, out += width, row += own.column_count) {
    copy_match(out, match, width, pieces);
    overwrite(out, &own, row);
  }
}

static void write_any_run(uint32_t *out, const uint32_t *match, size_t width, const dial *dial,
                          uint32_t count) {
#define RUN_OF(pieces)                                                                             \
  case pieces:                                                                                     \
    write_run(out, match, width, dial, count, pieces);                                             \
    break
  switch (width < PIECE ? 0 : (width + PIECE - 1) / PIECE) {
    RUN_OF(1);
    RUN_OF(2);
    RUN_OF(3);
    RUN_OF(4);
    RUN_OF(5);
    RUN_OF(6);
    RUN_OF(7);
    RUN_OF(MOST_PIECES);
  default:
    write_run(out, match, width, dial, count, 0);
  }
}

static void show(uint32_t *match, const dial *dial) {
  overwrite(match, dial, dial->rows + (size_t)dial->at * dial->column_count);
}

void product_unpack(uint32_t *product, size_t width, uint32_t first, uint32_t count,
                    uint32_t *out) {
  uint32_t *match = product + PRODUCT_HEADER, factors = product[PRODUCT_FACTORS];
  if (factors == 0) {
    memcpy(out, match, count * width * sizeof *out);
    return;
  }
  dial dials[MOST_FACTORS], *last = dials + factors - 1;
  const uint32_t *factor = match + width;
  for (uint32_t i = 0; i < factors; i++) {
    uint32_t columns = factor[FACTOR_COLUMNS], rows = factor[FACTOR_ROWS];
    dials[i] = (dial){factor + FACTOR_HEADER, factor + FACTOR_HEADER + columns, columns, rows, 0};
    factor = dials[i].rows + (size_t)columns * rows;
  }
  for (uint32_t i = factors; i > 0 && first > 0; i--) {
    dials[i - 1].at = first % dials[i - 1].row_count;
    first /= dials[i - 1].row_count;
  }
  for (const dial *dial = dials; dial != last; dial++) show(match, dial);
  for (;;) {
    uint32_t run = MIN(count, last->row_count - last->at);
    write_any_run(out, match, width, last, run);
    out += run * width;
    count -= run;
    if (count == 0) return;
    last->at = 0;
    for (dial *dial = last; dial != dials;) {
      dial--;
      dial->at = dial->at + 1 == dial->row_count ? 0 : dial->at + 1;
      show(match, dial);
      if (dial->at > 0) break;
    }
  }
}
