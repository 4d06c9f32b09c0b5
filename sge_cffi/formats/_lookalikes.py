"""Catches tables that read without a fault, but not as their author means them."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from sge_cffi._native.text import WORD
from sge_cffi.formats._contents import PLAIN_INTEGER, Codes
from sge_cffi.formats._header import is_quantity, plain
from sge_cffi.formats._rows import EMPTY, Rows
from sge_cffi.formats._source import shown

_BLANKS = str.maketrans({"\u00a0": " ", "\u2007": " ", "\u202f": " ", "\u200b": None})
_NOT_NODES = ("weight", "score", "date", "time", "timestamp", "label", "type", "interaction")
# So few words among numbers are more likely slips than names.
_MOST_STRAY_WORDS = 3


def merge_spellings(rows: Rows) -> None:
    """Words that differ only in unseen ways, by a no-break space or a split accent, become one."""
    joined = "\n".join(rows.words)
    if unicodedata.is_normalized("NFC", joined) and not any(chr(c) in joined for c in _BLANKS):
        return
    odd = {
        index: usual
        for index, word in enumerate(rows.words)
        if not word.isascii()
        and (usual := unicodedata.normalize("NFC", word).translate(_BLANKS)) != word
    }
    firsts = {word: index for index, word in enumerate(rows.words)}
    merged = np.arange(WORD, WORD + len(rows.words), dtype=np.uint32)
    for index, usual in odd.items():
        merged[index] = WORD + firsts.setdefault(usual, index)
        if merged[index] != WORD + index:
            rows.source.doubts.append(f"{rows.words[index][:60]!a} is taken for {shown(usual)}")
    is_word = rows.fields >= WORD
    rows.fields[is_word] = merged[rows.fields[is_word] - WORD]


def doubt_stray_words(rows: Rows, ends: Codes) -> None:
    """`NA` or `2.0` among whole numbers is a node of its own, which is seldom meant."""
    if not ends.size or ends.max() < WORD or ends.min() >= WORD:
        return
    words = rows.texts(np.unique(ends[ends > EMPTY]))
    words = [word for word in words if not PLAIN_INTEGER.fullmatch(word)]
    few = len(words) <= _MOST_STRAY_WORDS and 3 * len(words) <= np.count_nonzero(ends < WORD)
    if stray := next((word for word in words if few or is_quantity(word)), None):
        rows.source.doubts.append(
            f"node names are text, as {shown(stray)} stands among whole numbers"
        )


def refuse_other_tables(
    rows: Rows, names: list[str], ends: tuple[int, int], start: int, separator: str
) -> None:
    """Refuses a table from row `start` on whose rows are not edges."""
    if _is_matrix(rows, names, start):
        raise rows.error(
            0,
            "this looks like an adjacency matrix, not one edge a row; save it as an edge list "
            "or Matrix Market, or insist with --format",
        )
    for name in (names[column] for column in ends if names[column:]):
        if plain(name) in _NOT_NODES:
            raise rows.error(
                start - 1,
                f"column {shown(name)} would be read as nodes; call two columns source and "
                "target, or insist with --format",
            )
    if not (names or separator) and rows.widths[start] > 3:
        third = rows[start][2]
        if not is_quantity(third) and not third.startswith(("{", "#")):
            raise rows.error(
                start,
                "it is not clear which two of these words are nodes; put names with blanks in "
                "quotes, add a header, or insist with --format",
            )
    if not names and b">" in rows.source.data:
        for row in range(start, min(len(rows), start + 100)):
            if re.fullmatch(r"\w+>\w+", rows[row][0]):
                raise rows.error(
                    row,
                    f"{shown(rows[row][0])} looks like an arc in Glasgow's CSV, which has only "
                    "commas and no quotes; if it is a name, insist with --format",
                )


def _is_matrix(rows: Rows, names: list[str], start: int) -> bool:
    size = len(rows) - start
    if size < 3 or not (rows.widths[start:] - size <= 1).all():
        return False
    if rows.widths[start] > size:
        return rows.texts(rows.column(0, range(start, len(rows)))) == names[-size:]
    if (rows.widths[start:] != size).any():
        return False
    cells = rows.fields[rows.starts[start] :].reshape(size, size)
    hollow = all(text.strip("0.e+") == "" for text in rows.texts(cells.diagonal()))
    return bool((cells <= 1).all()) or (hollow and (size > 3 or np.array_equal(cells, cells.T)))
