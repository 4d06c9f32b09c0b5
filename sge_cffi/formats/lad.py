"""LAD: the number of nodes, then a line for each with its degree and its neighbours.

A file whose lines fit only a labelled layout is read as `labelled_lad`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sge_cffi.arrays import GraphArrays
from sge_cffi.formats import _adjacency as adjacency
from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._rows import Rows
from sge_cffi.formats._source import Source


def read(source: Source, options: ReadOptions) -> Contents:
    rows = Rows(source)
    layouts = [adjacency.PLAIN, adjacency.NODE_LABELS, adjacency.ALL_LABELS]
    nodes = len(adjacency.node_rows(rows))
    fits = [adjacency.fitting_rows(rows, layout) == nodes for layout in layouts]
    if not (fits[0] and any(fits[1:])) or options.get("format"):
        return adjacency.read_lad(rows, *layouts)
    neighbours = [row[1:].tolist() for row in np.split(rows.fields, rows.starts[1:-1])[1:]]
    if any(node >= nodes for row in neighbours for node in row):
        return adjacency.read_lad(rows, *layouts[1:])
    both = "the lines fit LAD both with and without labels"
    if any(len(set(row)) < len(row) for row in neighbours):
        raise source.error(f"{both}; give --format lad or labelled_lad")
    if nodes:
        source.doubts.append(f"{both}, and are read without; or give --format labelled_lad")
    return adjacency.read_lad(rows, adjacency.PLAIN)


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    return adjacency.write_lad(graphs[0])
