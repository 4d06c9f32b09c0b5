"""Time auto's listing: beside ri-ds-si-fc, beside DAF and SubgraphMatching, and on two threads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click

import sge_cffi as sge
from tools import tables
from tools.bench.peers import BINARY, PeerRun, field, run_peer
from tools.bench.timing import markdown_table, timed

BASELINE = "ri-ds-si-fc"
MOST_MATCHES = 10_000_000
SLOW_SECONDS = 0.02
FIRST_MATCHES = 100_000
# A peer's cap is on its own clock; its process also gets this long to start and read the graphs.
LOADING_SECONDS = 0.1


@dataclass(frozen=True)
class Listing:
    """One pass through `batches`."""

    seconds: float
    finished: bool
    result: sge.Result


def drain(pattern: sge.Graph, target: sge.Graph, **options: Any) -> tuple[int, sge.Result]:
    """Pull every batch, and return the rows that came and how the search ended."""
    rows = 0
    with sge.batches(pattern, target, **options) as found:
        try:
            for batch in found:
                rows += len(batch)
        except sge.Timeout as error:
            return rows, error.result
    assert found.result is not None
    return rows, found.result


def time_listing(row: tables.Instance, graphs: tuple[sge.Graph, ...], **options: Any) -> Listing:
    """List a row's matches, and check their number against the table."""
    seconds, (rows, result) = timed(partial(drain, *graphs, **options))
    finished = result.status != "timeout"
    row.check(rows, finished, options.get("limit"))
    return Listing(seconds, finished, result)


@click.group(help=__doc__)
def main() -> None:
    """Hold the subcommands."""


@main.command()
@tables.data_argument
@tables.sample_option
@tables.part_option
@click.option("--cap", default=1.0, help="Seconds after which a listing is cut short.")
@click.option("--threads", type=click.IntRange(1), help="For both algorithms; by default, all.")
def baseline(
    data: Path, sample: int | None, part: tuple[int, int], cap: float, threads: int | None
) -> None:
    """List every match of the rows with under 10 million, by auto and by ri-ds-si-fc.

    A listing that is cut short counts with the time that it took.
    """
    rows = [r for r in tables.load_answers(data) if r.count is not None and r.count < MOST_MATCHES]
    groups: dict[str, list[tuple[Listing, Listing]]] = defaultdict(list)
    for row in tables.choose(rows, sample, part):
        run = partial(time_listing, row, row.graphs(), timeout=cap, threads=threads)
        groups[row.collection].append((run(), run(algorithm=BASELINE)))
    groups["all"] = [pair for pairs in groups.values() for pair in pairs]
    lines = []
    for name, pairs in groups.items():
        slow = [(ours, theirs) for ours, theirs in pairs if theirs.seconds >= SLOW_SECONDS]
        quick = [(ours, theirs) for ours, theirs in pairs if theirs.seconds < SLOW_SECONDS]
        ratios = [theirs.seconds / ours.seconds for ours, theirs in slow]
        cut = [sum(not pair[side].finished for pair in pairs) for side in (0, 1)]
        sums = [float(sum(pair[side].seconds for pair in quick)) for side in (0, 1)]
        mean = geometric_mean(ratios) if ratios else None
        lines.append([name, len(slow), mean, *cut, len(quick), *sums])
    header = ["set", "slow rows", "speed-up", "auto cut", "baseline cut", "quick rows"]
    click.echo(markdown_table([*header, "auto s", "baseline s"], lines))


def run_daf(binary: Path, row: tables.Instance, cap: float) -> PeerRun | None:
    """Count the first matches with DAF."""
    command = ["-d", str(row.target), "-q", str(row.pattern), "-m", str(FIRST_MATCHES)]
    output = run_peer([binary, *command], cap + LOADING_SECONDS)
    if output is None:
        return None
    return PeerRun(int(field(output, "#Matches:")), float(field(output, "Total time:")) / 1000)


def run_subgraph_matching(
    binary: Path, order: str, row: tables.Instance, cap: float
) -> PeerRun | None:
    """Count the first matches with SubgraphMatching, in a setting that its authors advise."""
    command = ["-d", str(row.target), "-q", str(row.pattern), "-num", str(FIRST_MATCHES)]
    setting = ["-filter", "GQL", "-order", order, "-engine", "LFTJ"]
    output = run_peer([binary, *command, *setting], cap + LOADING_SECONDS)
    if output is None:
        return None
    seconds = float(field(output, "Total time (seconds):"))
    return PeerRun(int(field(output, "#Embeddings:")), seconds)


def count_auto(row: tables.Instance, cap: float) -> PeerRun | None:
    """Count the first matches, as the peers do."""
    call = partial(sge.run, *row.graphs(), limit=FIRST_MATCHES, timeout=cap, threads=1)
    seconds, result = timed(call)
    row.check(result.count, result.status != "timeout", FIRST_MATCHES)
    return None if result.status == "timeout" else PeerRun(result.count, seconds)


def run_auto(row: tables.Instance, cap: float) -> PeerRun | None:
    """List the first matches through `batches`."""
    run = time_listing(row, row.graphs(), limit=FIRST_MATCHES, timeout=cap, threads=1)
    return PeerRun(run.result.count, run.seconds) if run.finished else None


@main.command()
@tables.data_argument
@tables.sample_option
@tables.part_option
@click.option("--cap", default=1.0, help="Seconds for one query.")
@click.option("--daf", type=BINARY, help="DAF's binary.")
@click.option("--subgraph-matching", type=BINARY, help="SubgraphMatching's binary.")
@click.option("--order", type=click.Choice(["RI", "GQL"]), default="RI", help="Its order.")
def peers(
    data: Path,
    sample: int | None,
    part: tuple[int, int],
    cap: float,
    daf: Path | None,
    subgraph_matching: Path | None,
    order: str,
) -> None:
    """Find the first 100,000 matches of the Yeast queries on one thread.

    The peers only count, on their own clocks. auto is timed from Python, counting and listing.
    A query on which a peer crashes is left out for all.
    """
    programs: dict[str, Callable[[tables.Instance, float], PeerRun | None]] = {}
    if daf:
        programs["DAF"] = partial(run_daf, daf)
    if subgraph_matching:
        programs["SubgraphMatching"] = partial(run_subgraph_matching, subgraph_matching, order)
    times: dict[str, list[float]] = defaultdict(list)
    for row in tables.choose(tables.load_answers(data, ["YEAST"]), sample, part):
        runs = {"auto": count_auto(row, cap), "auto through batches": run_auto(row, cap)}
        try:
            runs |= {name: program(row, cap) for name, program in programs.items()}
        except click.ClickException as error:
            click.echo(f"left out: {error.message.strip()}", err=True)
            continue
        for name, run in runs.items():
            # A peer may run past the limit; one that stops short has done less work than asked.
            if run and run.count < min(row.count or 0, FIRST_MATCHES):
                click.echo(f"{row.name}: {name} counted only {run.count:,}", err=True)
            times[name].append(min(run.seconds, cap) if run else cap)
    lines = [
        [name, len(all_), sum(one < cap for one in all_), sum(all_), sum(all_) / sum(times["auto"])]
        for name, all_ in times.items()
    ]
    click.echo(markdown_table(["program", "queries", "finished", "seconds", "over auto"], lines))


@main.command()
@tables.data_argument
@tables.sample_option
@click.option("--least", default=0.1, help="Seconds on one thread that make a listing long.")
@click.option("--cap", default=1.0, help="Seconds on one thread after which a row is left out.")
@click.option("--most-matches", default=10**9, help="Rows with more are not tried.")
def scaling(data: Path, sample: int | None, least: float, cap: float, most_matches: int) -> None:
    """Run long listings on one thread and on two, and report their memory.

    "batches" hands the matches to Python, whose thread then competes with the workers for a core.
    "search" is the same engine without a taker.
    """
    rows = [r for r in tables.load_answers(data) if r.count and 10**6 < r.count <= most_matches]
    ratios: dict[str, list[float]] = defaultdict(list)
    peaks: dict[str, list[int]] = defaultdict(list)
    for row in tables.choose(rows, sample):
        graphs = row.graphs()
        calls: dict[str, Callable[..., sge.Result]] = {
            "batches": lambda **options: drain(*graphs, **options)[1],  # noqa: B023
            "search": partial(sge.run, *graphs, _prefer="listing"),
        }
        for name, call in calls.items():
            one, result = timed(partial(call, threads=1, timeout=cap))
            if one >= least and result.status == "complete":
                two, result = timed(partial(call, threads=2))
                row.check(result.count)
                ratios[name].append(one / two)
                peaks[name].append(result.stats["peak_bytes"])
    lines = [
        [name, len(all_), geometric_mean(all_), min(all_), max(peaks[name]) / 2**20]
        for name, all_ in ratios.items()
    ]
    click.echo(markdown_table(["through", "rows", "speed-up", "least", "most MiB"], lines))


if __name__ == "__main__":
    main()
