"""The RI layouts (.gfu, .gfd, .geu, .ged): any number of graphs, each as

#name / the number of nodes / a label a line / the number of edges / `u v [label]` a line
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sge_cffi.arrays import GraphArrays
from sge_cffi.formats._cells import Cells, edge_lines, label_column, lines, one_word
from sge_cffi.formats._contents import Contents, Indices, ReadOptions
from sge_cffi.formats._rows import Rows, spans
from sge_cffi.formats._source import Source


def read(source: Source, _options: ReadOptions) -> Contents:
    rows = Rows(source, comments="")
    return _read_regular(rows) or _read_checked(rows)


def _read_regular(rows: Rows) -> Contents | None:
    """The fast way, for faultless files: a graph is a run of lone fields, then a run of edges."""
    widths = rows.widths
    cuts = np.concatenate(([0], np.flatnonzero(widths[1:] != widths[:-1]) + 1, [len(rows)]))
    if len(cuts) % 2 == 0:
        return None
    heads, edge_rows = cuts[:-1:2], cuts[1::2]
    node_counts, edge_counts = edge_rows - heads - 3, cuts[2::2] - edge_rows
    width = int(widths[edge_rows[0]])
    if not (
        width in (2, 3)
        and (widths[heads] == 1).all()
        and (widths[edge_rows] == width).all()
        and np.array_equal(rows.column(0, heads + 1), node_counts)
        and np.array_equal(rows.column(0, edge_rows - 1), edge_counts)
    ):
        return None
    titles = rows.texts(rows.column(0, heads))
    if {title[:1] for title in titles} != {"#"}:
        return None
    one = np.ones_like(heads)
    lengths = np.column_stack((2 * one, node_counts, one, width * edge_counts)).ravel()
    labels, edges = (
        rows.fields[np.tile(np.arange(4) == run, len(heads)).repeat(lengths)] for run in (1, 3)
    )
    ends = np.ascontiguousarray(edges.reshape(-1, width)[:, :2])
    highest = np.maximum.reduceat(ends.ravel(), 2 * (edge_counts.cumsum() - edge_counts))
    if (highest >= node_counts).any():
        return None
    edge_labels = rows.labels(edges[2::3].copy()) if width == 3 else None
    titles = [title[1:] for title in titles]
    return Contents(node_counts, edge_counts, ends, rows.labels(labels), edge_labels, titles=titles)


def _outline(rows: Rows) -> tuple[list[str], Indices, Indices, Indices]:
    """Finds each graph's title, its first label's row, and its numbers of nodes and edges."""
    titles: list[str] = []
    shapes: list[int] = []
    title = None
    row, end = 0, len(rows)
    while row < end:
        if rows[row][0].startswith("#"):
            title = " ".join(rows[row])
            row += 1
            continue
        if title is None:
            raise rows.expected(row, "`#name`" + " after the last edge announced" * bool(row))
        nodes = rows.count(row, "nodes")
        if row + nodes + 1 >= end:
            raise rows.error(row, f"the file is cut short: it lacks some of {nodes:,} nodes' lines")
        edge_row = row + nodes + 1
        edges = rows.count(edge_row, f"edges after {nodes:,} labels")
        if edge_row + edges >= end:
            found = end - edge_row - 1
            raise rows.error(edge_row, f"the file is cut short: {found:,} of {edges:,} edges")
        titles.append(title[1:].lstrip())
        shapes += (row + 1, nodes, edges)
        title = None
        row = edge_row + edges + 1
    # At the end, `# words` is a comment, but `#name` opens a graph that is missing.
    if title is not None and (not titles or not title.startswith("# ")):
        raise rows.expected(end, "the number of nodes")
    first_rows, node_counts, edge_counts = np.array(shapes, np.intp).reshape(-1, 3).T
    return titles, first_rows, node_counts, edge_counts


def _read_checked(rows: Rows) -> Contents:
    titles, node_rows, node_counts, edge_counts = _outline(rows)
    edge_rows = node_rows + node_counts + 1
    of_nodes, of_edges = spans(node_rows, node_counts), spans(edge_rows, edge_counts)
    rows.require(of_nodes, rows.widths[of_nodes] == 1, "one node label, without blanks")
    widths = rows.widths[of_edges]
    rows.require(of_edges, (widths == 2) | (widths == 3), "an edge: two nodes and maybe a label")
    if rows.source.extension in (".geu", ".ged"):
        rows.require(of_edges, widths == widths.max(initial=0), "an edge with a label")
    ends = rows.pairs(0, 1, of_edges)
    rows.check_ends(ends, of_edges, node_counts.repeat(edge_counts))
    labels = rows.labels(rows.column(0, of_nodes))
    edge_labels = rows.labels(rows.column(2, of_edges))
    return Contents(node_counts, edge_counts, ends, labels, edge_labels, titles=titles)


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    numbers = Cells.of_numbers(max(len(graph.nodes) for graph in graphs))
    for index, graph in enumerate(graphs):
        yield f"#{one_word(graph.name, index)}\n{len(graph.nodes)}\n".encode()
        yield from lines(len(graph.nodes), label_column(graph.labels, ""), b"\n")
        yield b"%d\n" % len(graph.ends)
        yield from edge_lines(graph, numbers, b" ", label_column(graph.edge_labels, " "))
