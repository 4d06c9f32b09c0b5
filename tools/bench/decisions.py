"""Hard yes/no questions: how many pairs of lad.tsv are decided in time, beside Glasgow."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import click

import sge_cffi as sge
from tools.bench.peers import BINARY, field, run_peer
from tools.bench.timing import markdown_table, timed
from tools.tables import Decision, choose, data_argument, load_decisions, part_option, sample_option

# Glasgow stops itself; this only guards against a hang.
GRACE_SECONDS = 30


@dataclass(frozen=True)
class Verdict:
    """`exists` is None after a time-out. Reading the files is not timed."""

    exists: bool | None
    seconds: float


def decide(row: Decision, timeout: int, threads: int | None) -> Verdict:
    """Ask for one match, and check that it is one."""
    pattern, target = row.graphs()
    try:
        seconds, match = timed(lambda: sge.first(pattern, target, timeout=timeout, threads=threads))
    except sge.Timeout:
        return Verdict(None, timeout)
    if match is not None:
        present = {frozenset(edge[:2]) for edge in target.edges}
        needed = {frozenset((match[edge[0]], match[edge[1]])) for edge in pattern.edges}
        if len(set(match.values())) != pattern.num_nodes or not needed <= present:
            raise click.ClickException(f"{row.name}: {match} is no match")
    return Verdict(match is not None, seconds)


def ask_glasgow(binary: Path, row: Decision, timeout: int) -> Verdict:
    """Run the Glasgow Subgraph Solver with its defaults, and read its own clock."""
    command = [str(binary), "--format", "lad", "--timeout", str(timeout)]
    output = run_peer([*command, row.pattern, row.target], timeout + GRACE_SECONDS)
    if output is None or field(output, "status =") == "aborted":
        return Verdict(None, timeout)
    return Verdict(field(output, "status =") == "true", int(field(output, "runtime =")) / 1000)


@click.command(help=__doc__)
@data_argument
@click.option("--glasgow", type=BINARY, help="The Glasgow Subgraph Solver's binary.")
@click.option("--timeout", default=1, type=click.IntRange(1), help="Seconds for each pair.")
@click.option(
    "--threads", multiple=True, type=click.IntRange(1), help="Also run on this many threads."
)
@sample_option
@part_option
def main(
    data: Path,
    glasgow: Path | None,
    timeout: int,
    threads: tuple[int, ...],
    sample: int | None,
    part: tuple[int, int],
) -> None:
    verdicts: dict[str, list[Verdict]] = defaultdict(list)
    for row in choose(load_decisions(data), sample, part):
        found = {"sge-cffi": decide(row, timeout, None)}
        found |= {f"sge-cffi, threads={count}": decide(row, timeout, count) for count in threads}
        if glasgow:
            found["Glasgow"] = ask_glasgow(glasgow, row, timeout)
        for name, verdict in found.items():
            if verdict.exists not in (None, row.exists):
                raise click.ClickException(f"{row.name}: {name} is wrong")
            verdicts[name].append(verdict)
        if late := [name for name, verdict in found.items() if verdict.exists is None]:
            click.echo(f"{row.name}: undecided by {'; '.join(late)}", err=True)
    table = [
        (
            name,
            len(column),
            sum(verdict.exists is not None for verdict in column),
            float(sum(verdict.seconds for verdict in column)),
        )
        for name, column in verdicts.items()
    ]
    click.echo(markdown_table(["program", "pairs", "decided", "seconds, with time-outs"], table))


if __name__ == "__main__":
    main()
