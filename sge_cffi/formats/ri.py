"""The RI layouts (.gfu, .gfd, .geu, .ged): any number of graphs, each as

#name / the number of nodes / a label a line / the number of edges / `u v [label]` a line
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sge_cffi._native.text import WORD
from sge_cffi.arrays import GraphArrays
from sge_cffi.formats._cells import Cells, edge_lines, label_column, lines, one_word
from sge_cffi.formats._contents import Contents, Indices, ReadOptions
from sge_cffi.formats._rows import Rows, spans
from sge_cffi.formats._source import Source


def read(source: Source, _options: ReadOptions) -> Contents:
    rows = Rows(source, comments="")
    titles, first_rows, node_counts, edge_counts = _outline(rows)
    edge_rows = first_rows + node_counts + 1
    contents = _slice_regular(rows, first_rows, node_counts, edge_rows, edge_counts)
    if contents is None:
        contents = _read_checked(rows, first_rows, node_counts, edge_rows, edge_counts)
    contents.titles = titles
    return contents


def _outline(rows: Rows) -> tuple[list[str], Indices, Indices, Indices]:
    """Finds each graph's title, its first label's row, and its numbers of nodes and edges."""
    fields, starts, words, end = rows.fields.data, rows.starts.data, rows.words, len(rows)
    titles: list[str] = []
    shapes: list[int] = []
    title = None
    row = 0
    while row < end:
        at = starts[row]
        code = fields[at]
        if code > WORD and words[code - WORD][0] == "#":
            title = words[code - WORD] if starts[row + 1] == at + 1 else " ".join(rows[row])
            row += 1
            continue
        if title is None:
            raise rows.expected(row, "`#name`, as the edges that were announced are over")
        edge_row = row + code + 1
        if code >= WORD or starts[row + 1] != at + 1 or edge_row >= end:
            nodes = rows.count(row, "nodes")
            raise rows.error(row, f"the file is cut short: it lacks some of {nodes:,} nodes' lines")
        at = starts[edge_row]
        edges = fields[at]
        if edges >= WORD or starts[edge_row + 1] != at + 1 or edge_row + edges >= end:
            rows.count(edge_row, f"edges after {code:,} labels")
            found = end - edge_row - 1
            raise rows.error(edge_row, f"the file is cut short: {found:,} of {edges:,} edges")
        titles.append(title[1:].lstrip())
        shapes += (row + 1, code, edges)
        title = None
        row = edge_row + edges + 1
    if title is not None and (not titles or not title.startswith("# ")):
        raise rows.expected(end, "the number of nodes")
    first_rows, node_counts, edge_counts = np.array(shapes, np.intp).reshape(-1, 3).T
    return titles, first_rows, node_counts, edge_counts


def _slice_regular(
    rows: Rows, node_rows: Indices, node_counts: Indices, edge_rows: Indices, edge_counts: Indices
) -> Contents | None:
    """The fast way, by runs of fields: for faultless files whose edges all have one width."""
    if not edge_counts.all() or not node_counts.all():
        return None
    width = int(rows.widths[edge_rows[0]])
    # Four runs a graph: header, labels, the number of edges, edges.
    cuts = np.column_stack((node_rows, edge_rows - 1, edge_rows, edge_rows + edge_counts)).ravel()
    run_widths = np.tile(np.array([0, 1, 0, width], np.uint8), len(node_rows))
    wanted = run_widths.repeat(np.diff(cuts, prepend=0))
    if width not in (2, 3) or ((wanted != rows.widths[: len(wanted)]) & (wanted != 0)).any():
        return None
    lengths = np.diff(rows.starts[cuts], prepend=0)
    fields = rows.fields[: lengths.sum()]
    labels = fields[(run_widths == 1).repeat(lengths)]
    edges = fields[(run_widths > 1).repeat(lengths)].reshape(-1, width)
    ends = np.ascontiguousarray(edges[:, :2])
    highest = np.maximum.reduceat(ends.ravel(), 2 * (edge_counts.cumsum() - edge_counts))
    if (highest >= node_counts).any():
        return None
    edge_labels = rows.labels(edges[:, 2].copy()) if width == 3 else None
    return Contents(node_counts, edge_counts, ends, rows.labels(labels), edge_labels)


def _read_checked(
    rows: Rows, node_rows: Indices, node_counts: Indices, edge_rows: Indices, edge_counts: Indices
) -> Contents:
    of_nodes, of_edges = spans(node_rows, node_counts), spans(edge_rows, edge_counts)
    rows.require(of_nodes, rows.widths[of_nodes] == 1, "one node label, without blanks")
    widths = rows.widths[of_edges]
    rows.require(of_edges, (widths == 2) | (widths == 3), "an edge: two nodes and maybe a label")
    if rows.source.extension in (".geu", ".ged"):
        rows.require(of_edges, widths == widths.max(initial=0), "an edge with a label")
    ends = rows.pairs(0, 1, of_edges)
    rows.check_ends(ends, of_edges, node_counts.repeat(edge_counts))
    labels, edge_labels = rows.column(0, of_nodes), rows.column(2, of_edges)
    return Contents(node_counts, edge_counts, ends, rows.labels(labels), rows.labels(edge_labels))


def write(graphs: Sequence[GraphArrays]) -> Iterator[bytes]:
    numbers = Cells.of_numbers(max(len(graph.nodes) for graph in graphs))
    for index, graph in enumerate(graphs):
        yield f"#{one_word(graph.name, index)}\n{len(graph.nodes)}\n".encode()
        yield from lines(len(graph.nodes), label_column(graph.labels, ""), b"\n")
        yield b"%d\n" % len(graph.ends)
        yield from edge_lines(graph, numbers, b" ", label_column(graph.edge_labels, " "))
