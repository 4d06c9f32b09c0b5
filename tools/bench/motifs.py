"""Count the motifs of motifs.tsv beside GraphPi and igraph, and on two threads beside one."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import click

import sge_cffi as sge
from tools.bench.peers import BINARY, PeerRun, field, run_peer
from tools.bench.timing import markdown_table, timed
from tools.tables import Motif, data_argument, load_motifs


def _numbered_edges(graph: sge.Graph) -> list[tuple[int, int]]:
    numbers = {node: number for number, node in enumerate(graph.nodes)}
    return [(numbers[edge[0]], numbers[edge[1]]) for edge in graph.edges]


def run_graphpi(binary: Path, preset: str, motif: Motif, timeout: float) -> PeerRun | None:
    """Count on one thread with GraphPi's baseline test. Its time leaves out its planning."""
    pattern, target = motif.graphs()
    size, edges = pattern.num_nodes, set(_numbered_edges(pattern))
    matrix = "".join(
        str(int((u, v) in edges or (v, u) in edges)) for u in range(size) for v in range(size)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "target.txt"
        rows = [(target.num_nodes, target.num_edges), *_numbered_edges(target)]
        path.write_text("".join(f"{u} {v}\n" for u, v in rows), encoding="ascii")
        output = run_peer([binary, preset, path, str(size), matrix], timeout, {"THREADS": "1"})
    if output is None:
        return None
    return PeerRun(int(field(output, "ans")), float(field(output, "time")))


def run_igraph(motif: Motif) -> PeerRun:
    """Count a clique with igraph's own clique search, far quicker than its subgraph matchers."""
    import igraph

    pattern, target = motif.graphs()
    graph = igraph.Graph(target.num_nodes, _numbered_edges(target))
    seconds, count = timed(lambda: len(graph.cliques(pattern.num_nodes, pattern.num_nodes)))
    return PeerRun(count, seconds)


def _checked(who: str, motif: Motif, run: PeerRun) -> float:
    if run.count != motif.unique_count:
        raise click.ClickException(
            f"{who} counts {run.count} of {motif.name}, and the table {motif.unique_count}"
        )
    return run.seconds


def _time_ours(motif: Motif, threads: int, repeats: int) -> float:
    count = partial(sge.count, *motif.graphs(), unique=True, threads=threads)
    seconds, found = timed(count, repeats)
    return _checked("sge-cffi", motif, PeerRun(found, seconds))


@click.command(help=__doc__)
@data_argument
@click.option("--graphpi", type=BINARY, help="GraphPi's baseline test, reading THREADS.")
@click.option("--preset", default="Wiki-Vote", help="The data set that GraphPi's planner assumes.")
@click.option("--igraph", "clique", metavar="CLIQUE", help="Time igraph on this row: clique:4.")
@click.option("--timeout", default=60.0, help="Seconds that GraphPi gets for each motif.")
@click.option("--repeats", default=5, type=click.IntRange(1), help="Runs of ours; the best counts.")
def main(
    data: Path, graphpi: Path | None, preset: str, clique: str | None, timeout: float, repeats: int
) -> None:
    """Print one row a motif. Our times are whole calls from Python, planning included."""
    rows: list[list[object]] = []
    notes = []
    for motif in load_motifs(data):
        one, two = _time_ours(motif, 1, repeats), _time_ours(motif, 2, repeats)
        row: list[object] = [motif.name, 1000 * one, 1000 * two, one / two]
        if graphpi:
            run = run_graphpi(graphpi, preset, motif, timeout)
            seconds = _checked("GraphPi", motif, run) if run else None
            row += [1000 * seconds, seconds / one] if seconds else ["timed out", None]
        rows.append(row)
        if motif.name == clique:
            seconds = _checked("igraph", motif, run_igraph(motif))
            notes.append(
                f"igraph, {clique}: {1000 * seconds:.0f} ms, {seconds / one:.0f} times ours"
            )
    header = ["motif", "1 thread, ms", "2 threads, ms", "gain", "GraphPi, ms", "ratio"]
    click.echo("\n".join([markdown_table(header if graphpi else header[:4], rows), *notes]))


if __name__ == "__main__":
    main()
