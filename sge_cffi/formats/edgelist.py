"""An edge a line, with blanks between the fields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sge_cffi.arrays import GraphArrays
from sge_cffi.formats._cells import Cells, edge_lines, label_column
from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._edge_table import read_table
from sge_cffi.formats._source import Source


def read(source: Source, options: ReadOptions) -> Contents:
    return read_table(source, options, "")


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    (graph,) = graphs
    # Other programs expect no header, and bare numbers are never taken for one.
    if graph.edge_labels or isinstance(graph.nodes, tuple):
        yield b"source target label\n" if graph.edge_labels else b"source target\n"
    yield from edge_lines(graph, Cells.of_nodes(graph), b" ", label_column(graph.edge_labels, " "))
