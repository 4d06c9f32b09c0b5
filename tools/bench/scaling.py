"""How time and memory grow with the target, and that memory stays flat over long use.

Every measurement has a new process. Memory is the peak resident size that Linux reports.
"""

from __future__ import annotations

import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import click
import numpy as np

import sge_cffi as sge
from sge_cffi.formats._cells import Cells, lines
from tools.bench.timing import markdown_table, timed

T = TypeVar("T")

_DEGREE = 20
_LABELS = 50
_SELECTIVE = "a:1-b:2,b-c:3,c-d:4,d-e:5"


def _in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _peak_mib() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _write_target(path: Path, edges: int) -> None:
    random = np.random.default_rng(0)
    nodes = 2 * edges // _DEGREE
    numbers = Cells.of_numbers(max(nodes, _LABELS))
    first, second = random.integers(nodes, size=(2, edges))
    with path.open("wb") as file:
        file.write(b"#random\n%d\n" % nodes)
        file.writelines(lines(nodes, (numbers, random.integers(_LABELS, size=nodes)), b"\n"))
        file.write(b"%d\n" % edges)
        file.writelines(lines(edges, (numbers, first), b" ", (numbers, second), b"\n"))


def _load_and_query(path: Path) -> tuple[float, ...]:
    pattern, before = sge.pattern(_SELECTIVE), _peak_mib()
    loading, target = timed(lambda: sge.read(path))
    query, result = timed(lambda: sge.run(pattern, target))
    held = result.stats["peak_bytes"] / 2**20
    return loading, query, loading + query, _peak_mib() - before, held


def _list_slowly(matches: int) -> Iterator[int]:
    """Yield the matches so far. The pause at each batch keeps the reader behind the workers."""
    listed = 0
    for batch in sge.batches(sge.pattern("path:6"), sge.pattern("clique:200"), limit=matches):
        listed += len(batch)
        time.sleep(0.0002)
        yield listed


def _search_often(searches: int) -> Iterator[int]:
    """Yield the searches so far: counts, first matches and abandoned iterators in turn."""
    pattern, target = sge.pattern("cycle:4"), sge.pattern("clique:6")
    calls = sge.count, sge.first, lambda *graphs: next(sge.matches(*graphs))
    for done in range(searches):
        calls[done % len(calls)](pattern, target)
        yield done + 1


def _watch(work: Callable[[int], Iterator[int]], amount: int) -> tuple[int, float, float, float]:
    """Return the work done, its seconds, and the peak memory after a tenth and at the end."""
    start, early, done = time.perf_counter(), 0.0, 0
    for done in work(amount):
        if not early and done >= amount / 10:
            early = _peak_mib()
    return done, time.perf_counter() - start, early, _peak_mib()


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.option("--edges", default=1_000_000, show_default=True, type=click.IntRange(1000))
@click.option("--repeats", default=3, show_default=True, type=click.IntRange(1))
def growth(edges: int, repeats: int) -> None:
    """Read and query a labelled random graph, and one ten times as large. Takes the best run."""
    columns = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "target.gfu")
        for size in (edges, 10 * edges):
            _write_target(path, size)
            runs = [_in_new_process(_load_and_query, path) for _ in range(repeats)]
            columns.append(np.min(runs, axis=0).tolist())
    names = "Loading, s", "Query, s", "Both, s", "Peak above the start, MiB", "The query's own, MiB"
    rows = ((n, a, b, b / a if a else None) for n, a, b in zip(names, *columns, strict=True))
    click.echo(markdown_table(("", f"{edges:,} edges", f"{10 * edges:,} edges", "Growth"), rows))


@main.command()
@click.option("--matches", default=10**9, show_default=True, type=click.IntRange(1))
@click.option("--searches", default=100_000, show_default=True, type=click.IntRange(1))
def endurance(matches: int, searches: int) -> None:
    """List many matches to a slow reader, then run many searches in a row."""
    rows = [
        ("Matches to a slow reader", *_in_new_process(_watch, _list_slowly, matches)),
        ("Searches in a row", *_in_new_process(_watch, _search_often, searches)),
    ]
    header = "", "Number", "Seconds", "Peak after a tenth, MiB", "At the end, MiB"
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    main()
