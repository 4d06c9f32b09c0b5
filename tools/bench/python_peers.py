"""The Python API beside scipy and rustworkx, and on large easy input.

python -m tools.bench.python_peers DATA
"""

from __future__ import annotations

import operator
import statistics
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import click
import networkx as nx
import numpy as np
import rustworkx as rx
import scipy.sparse

import sge_cffi as sge
from tools import tables
from tools.bench.timing import markdown_table, timed

Row = tuple[str, float, float | None]  # the task, our seconds, the peer's

LISTED = 1_000_000


def to_rustworkx(graph: sge.Graph) -> rx.PyGraph[Any, None]:
    converted: rx.PyGraph[Any, None] = rx.PyGraph()
    labels = graph.labels
    index = {node: converted.add_node(labels.get(node)) for node in graph.nodes}
    converted.add_edges_from_no_data([(index[u], index[v]) for u, v, *_ in graph.edges])
    return converted


def vf2(pattern: sge.Graph, target: sge.Graph) -> Callable[[], Iterator[Any]]:
    """Return a call of rustworkx on graphs that are already converted."""
    matcher = operator.eq if pattern.labels else None
    graphs = to_rustworkx(target), to_rustworkx(pattern)
    return partial(
        rx.vf2_mapping, *graphs, node_matcher=matcher, subgraph=True, induced=False, id_order=False
    )


def loading(edges: int) -> Iterator[Row]:
    nodes = edges // 10
    ends = np.random.default_rng(0).integers(nodes, size=(edges, 2))
    ones = np.ones(edges, np.int8)

    def sorted_csr() -> None:
        scipy.sparse.csr_array((ones, (ends[:, 0], ends[:, 1])), (nodes, nodes)).sort_indices()

    peer = timed(sorted_csr, 2)[0]
    for directed in (False, True):
        ours = timed(partial(sge.Graph.from_edges, ends, directed=directed), 2)[0]
        yield f"from_edges, {edges:,} edges, {directed=} (scipy)", ours, peer


def first_match(data: Path, queries: int) -> Iterator[Row]:
    rows = [row for row in tables.load_answers(data, ["YEAST"]) if row.graphs()[0].num_nodes == 4]
    ours, theirs = [], []
    for row in tables.choose(rows, queries):
        ours.append(timed(partial(sge.first, *row.graphs()), 3)[0])
        theirs.append(timed(partial(lambda call: next(call()), vf2(*row.graphs())), 3)[0])
    yield "first, 4-node Yeast query, median", statistics.median(ours), statistics.median(theirs)
    yield "first, our slowest and its fastest", max(ours), min(theirs)


def listing(data: Path) -> Iterator[Row]:
    yeast = tables.load_answers(data, ["YEAST"])[0].graphs()[1]
    bare = sge.Graph.from_edges(yeast.edges)
    for shape, name, target in (
        ("path:4", "Yeast", bare),
        ("path:3", "clique:102", sge.pattern("clique:102")),
        ("path:10", "clique:14", sge.pattern("clique:14")),
    ):
        pattern = sge.pattern(shape)
        peer = _time_listing(partial(_take, vf2(pattern, target)))
        ours = _time_listing(partial(_take, partial(sge.matches, pattern, target)))
        yield f"matches, a million of {shape} in {name}", ours, peer
        ours = _time_listing(partial(_take_batches, pattern, target))
        yield f"batches, a million of {shape} in {name}", ours, peer


def _take(iterate: Callable[[], Iterator[Any]]) -> int:
    return deque(enumerate(islice(iterate(), LISTED), 1), 1)[0][0]


def _take_batches(pattern: sge.Graph, target: sge.Graph) -> int:
    return sum(map(len, sge.batches(pattern, target, limit=LISTED)))


def _time_listing(take: Callable[[], int]) -> float:
    seconds, count = timed(take, 2)
    if count != LISTED:
        raise click.ClickException(f"listed {count:,} matches, not {LISTED:,}")
    return seconds


def large_and_easy() -> Iterator[Row]:
    def separate(count: int) -> sge.Graph:
        return sge.Graph.from_edges(np.arange(2 * count).reshape(-1, 2))

    many, path = separate(2172), sge.pattern("path:30000")
    grid = sge.Graph.from_networkx(nx.grid_2d_graph(3, 8))
    for task, call in (
        ("first, 2,172 separate edges, iso", partial(sge.first, many, many, mode="iso")),
        ("first, path:30000 in itself", partial(sge.first, path, path)),
        ("first, 12 separate edges in a 3 by 8 grid", partial(sge.first, separate(12), grid)),
    ):
        try:
            yield task, timed(partial(call, timeout=5))[0], None
        except sge.Timeout:
            yield task, float("inf"), None


@click.command(help=__doc__)
@tables.data_argument
@click.option("--only", type=click.Choice(["loading", "first", "listing", "easy"]), multiple=True)
@click.option("--edges", default=10_000_000, type=click.IntRange(10), help="Edges to load.")
def main(data: Path, only: tuple[str, ...], edges: int) -> None:
    parts = {
        "loading": loading(edges),
        "first": first_match(data, 20),
        "listing": listing(data),
        "easy": large_and_easy(),
    }
    rows = [
        (task, ours * 1e3, peer and peer * 1e3, peer and peer / ours)
        for name in only or parts
        for task, ours, peer in parts[name]
    ]
    click.echo(markdown_table(["Task", "sge-cffi, ms", "Peer, ms", "Peer / ours"], rows))


if __name__ == "__main__":
    main()
