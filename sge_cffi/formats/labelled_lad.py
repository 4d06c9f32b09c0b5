"""LAD with a label before each node's degree, and maybe one after each neighbour."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sge_cffi.arrays import GraphArrays
from sge_cffi.formats import _adjacency as adjacency
from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._rows import Rows
from sge_cffi.formats._source import Source


def read(source: Source, _options: ReadOptions) -> Contents:
    return adjacency.read_lad(Rows(source), adjacency.NODE_LABELS, adjacency.ALL_LABELS)


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    return adjacency.write_lad(graphs[0])
