"""Finds the header of a table, and what its columns hold."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from sge_cffi._native.text import WORD
from sge_cffi.formats._rows import EMPTY, Rows
from sge_cffi.formats._source import HEAD_BYTES, Source, shown

# A title is a line or a few; further down, a row of usual names is more likely an edge.
MAX_TITLE_ROWS = 10

EDGE_LABEL_NAMES = ("label", "edgelabel", "interaction", "relation", "bond", "edgetype", "type")
_PLAINEST_NAMES = (("source", "target"), ("from", "to"))
_THING = (
    "(?:node|vertex|gene|protein|interactor|neuron|cell|atom|user|author|item|id|name|symbol"
    "|entity|species|root|body|pt|official|preferred|synaptic)"
)
_END_NAMES = [
    re.compile(rf"{_THING}*(?:({sure})|{vague}){_THING}*|{_THING}+({marks}){_THING}*")
    for sure, vague, marks in (
        ("source|src|from|origin|sender|parent|pre|bait|regulator|tf", "start|tail", "[1ai]"),
        ("target|tgt|dst|dest|destination|to|receiver|child|post|prey", "end|head", "[2bj]"),
    )
]
_QUANTITY = re.compile(
    r"[-+\u2212(<>~]?[$€£]? ?[.,]?\d[\d.,'\u2019\s:/-]*(e[-+]?\d+)? ?[%$€£)]?"
    r"|[-+]?inf(inity)?|nan?|n/a|null|none",
    re.IGNORECASE,
)


def plain(name: str) -> str:
    """A column's name without case, blanks or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def is_quantity(text: str) -> bool:
    """Whether a field could be a weight or a date, in any spelling, or a missing one."""
    return _QUANTITY.fullmatch(text) is not None


def find_column(names: Sequence[str], usual: Sequence[str]) -> int | None:
    """The column with the earliest of the `usual` names."""
    plains = [plain(name) for name in names]
    return next((plains.index(name) for name in usual if name in plains), None)


def chosen_column(rows: Rows, names: Sequence[str], choice: str, width: int) -> int | None:
    """The column that the user gave by name, or by number from 1."""
    column = names.index(choice) if choice in names else find_column(names, [plain(choice)])
    if column is None and choice.isdecimal() and 1 <= int(choice) <= width:
        column = int(choice) - 1
    if column is None:
        known = ", ".join(map(shown, names[:20])) or f"numbered 1 to {width}"
        rows.source.lacks(f"there is no column {shown(choice)}; the columns are {known}")
    return column


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if they have usual names."""
    plains = [plain(name[:60]) for name in names[:200]]
    for exact in _PLAINEST_NAMES:
        if set(exact) <= set(plains):
            return plains.index(exact[0]), plains.index(exact[1])
    first, second = (_end_column(plains, usual) for usual in _END_NAMES)
    if first is None or second is None or first == second:
        return None
    # An arc leaves its tail in graph theory, but its head in a knowledge graph.
    if "tail" in plains[first] and "head" in plains[second]:
        return min(first, second), max(first, second)
    return first, second


def _end_column(plains: list[str], usual: re.Pattern[str]) -> int | None:
    """`start` and `end` may be times or places on a chromosome, so other names come first."""
    found = enumerate(map(usual.fullmatch, plains))
    ranked = [(name.lastindex is None, column) for column, name in found if name]
    return min(ranked)[1] if ranked else None


def uncomment_header(source: Source, separator: str) -> None:
    """Databases such as BioGRID start the header with `#`. It counts where it changes anything."""
    above = re.match(rb"(?:\n|[#%].*\n)*[#%](.*)\n+(.+)", source.data[:HEAD_BYTES])
    if not above:
        return
    names, below = (line.decode(errors="ignore").split(separator) for line in above.groups())
    ends = end_columns(names)
    if not ends or len(names) != len(below) or end_columns(below):
        return
    if ends != (0, 1) or find_column(names, EDGE_LABEL_NAMES) is not None:
        line = above[1].lstrip(b"#% ")
        source.data = source.data[: above.start(1) - 1] + line + source.data[above.end(1) :]


def cytoscape_column(names: Sequence[str]) -> int | None:
    """The column of `a (type) b` in an edge table that Cytoscape exported."""
    if find_column(names, ["interaction", "sharedinteraction"]) is None or end_columns(names):
        return None
    return find_column(names, ["sharedname", "name"])


def comes_again(rows: Rows, row: int, columns: Sequence[int] = (0, 1)) -> bool:
    """Whether a name in these columns of a row stands in them again, in a row that differs."""
    names = [rows.column(column, range(row, row + 1))[0] for column in columns]
    start = row + 1
    while start < len(rows):  # in growing pieces: a name that comes again mostly does so soon
        below = range(start, min(len(rows), 4 * start + 1024))
        found = [rows.column(column, below) for column in columns]
        repeated = np.logical_and.reduce([a == b for a, b in zip(found, names, strict=True)])
        for name in names:
            if name != EMPTY and any(((codes == name) & ~repeated).any() for codes in found):
                return True
        start = below.stop
    return False


def _is_title(rows: Rows, row: int, width: int) -> bool:
    fields = rows[row]
    unlike_an_edge = len(fields) != width or "" in fields or any(" " in text for text in fields)
    return unlike_an_edge and not all(map(is_quantity, fields[:2])) and not comes_again(rows, row)


def _has_usual_names(rows: Rows, row: int) -> bool:
    columns = end_columns(rows[row])
    if columns is None:
        return cytoscape_column(rows[row]) is not None
    names = {plain(rows[row][column]) for column in columns}
    if not row and any(names == set(pair) for pair in _PLAINEST_NAMES):
        return True
    # `gene1,gene2` may just as well be an edge, and so may `source,target` below other edges.
    titled = all(_is_title(rows, title, len(rows[row])) for title in range(row))
    return titled and not comes_again(rows, row, columns)


def _stands_above_numbers(rows: Rows, row: int) -> bool:
    names = rows[row]
    if row + 1 >= len(rows) or sum(map(bool, names)) < 2 or any(map(is_quantity, names)):
        return False
    sample = [rows[below] for below in range(row + 1, min(len(rows), row + 20))]
    numeric = (
        (name or not column)  # pandas and R leave the column of row numbers without a name
        and any(fields[column:] for fields in sample)
        and all(is_quantity(fields[column]) for fields in sample if fields[column:])
        for column, name in enumerate(names[:200])
    )
    titled = all(_is_title(rows, title, len(sample[0])) for title in range(row))
    return any(numeric) and titled and not comes_again(rows, row)


def count_titles(rows: Rows) -> int:
    """How many rows of a lone phrase stand above the edges of a table without a header."""
    for row in range(min(len(rows), MAX_TITLE_ROWS + 1)):
        first, *rest = rows[row]
        if any(rest):
            return row
        if is_quantity(first) or (rest and " " not in first) or comes_again(rows, row):
            break
    return 0


def find_header(rows: Rows, header: bool | None) -> int | None:
    """The row that names an edge table's columns. Those above it are a title."""
    if rows.source.borrows_options and (not header or len(rows) == 1 or comes_again(rows, 0)):
        header = None
    if header is False:
        return None
    top = range(min(len(rows), MAX_TITLE_ROWS + 1))
    wordy = [row for row in top if rows.fields[rows.starts[row]] >= WORD]
    for test in (_has_usual_names, _stands_above_numbers):
        for row in wordy:
            if test(rows, row):
                return row
    if header:
        return next((row for row in top if sum(map(bool, rows[row])) > 1), 0)
    return None
