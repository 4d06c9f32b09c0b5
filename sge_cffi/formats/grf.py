"""VF's text format: the number of nodes, `node label` for each, then for each node the number of
its arcs and `node node [label]` for each arc.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sge_cffi.arrays import GraphArrays
from sge_cffi.formats._adjacency import arcs_by_source
from sge_cffi.formats._cells import Cells, label_column, lines
from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._rows import Rows
from sge_cffi.formats._source import Source


def read(source: Source, _options: ReadOptions) -> Contents:
    rows = Rows(source)
    count = rows.count(0, "nodes")
    if len(rows) <= 2 * count:
        raise rows.error(0, f"the file is cut short: it lacks some of {count:,} nodes' lines")
    nodes = range(1, count + 1)
    in_order = rows.column(0, nodes) == np.arange(count)
    rows.require(nodes, in_order & (rows.widths[1 : count + 1] <= 2), "the next node and its label")

    alone = rows.widths[count + 1 :] == 1
    heads, edges = np.flatnonzero(alone) + count + 1, np.flatnonzero(~alone) + count + 1
    if len(edges) and (not len(heads) or edges[0] < heads[0]):
        raise rows.expected(int(edges[0]), "the number of arcs of node 0")
    degrees = np.diff(heads, append=len(rows)) - 1
    rows.require(heads, rows.column(0, heads) == degrees, "the number of arcs that stand below")
    if len(heads) != count:
        row = int(heads[count]) if len(heads) > count else len(rows)
        raise rows.expected(row, f"the arcs of {count:,} nodes in all")
    ends = rows.pairs(0, 1, edges)
    rows.check_ends(ends, edges, count)
    from_owner = ends[:, 0] == np.arange(count).repeat(degrees)
    rows.require(edges, from_owner & (rows.widths[edges] <= 3), "an arc of this block's node")
    labels, edge_labels = rows.labels(rows.column(1, nodes)), rows.labels(rows.column(2, edges))
    return Contents([count], [len(ends)], ends, labels, edge_labels, directed=True, mirrored=True)


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    graph, degrees = arcs_by_source(graphs[0])
    count = len(graph.nodes)
    nodes = np.arange(count)
    numbers = Cells.of_numbers(count)
    yield b"%d\n" % count
    yield from lines(count, (numbers, nodes), label_column(graph.labels, " "), b"\n")
    # A line with a node's degree goes before those of its arcs.
    firsts = degrees.cumsum() - degrees
    heads = Cells([*(f"{node} " for node in range(count)), *map(str, degrees.tolist())])
    tails = Cells([*map(str, range(count)), ""])
    labels = graph.edge_labels
    if labels:
        labels = labels._replace(codes=np.insert(labels.codes, firsts, len(labels.values)))
    yield from lines(
        count + len(graph.ends),
        (heads, np.insert(graph.ends[:, 0], firsts, nodes + count)),
        (tails, np.insert(graph.ends[:, 1], firsts, count)),
        label_column(labels, " "),
        b"\n",
    )
