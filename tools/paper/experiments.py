"""One function an experiment: each turns the records of one set into rows of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

from tools.paper import published
from tools.paper.measure import (
    ALGORITHMS,
    GROUP_SIZES,
    GROUP_WORKERS,
    PAPER_WORKERS,
    SIMULATED_WORKERS,
    Plan,
    Record,
)
from tools.paper.runner import Run, Setup

Row = dict[str, Any]
Rows = Iterator[Row]


def _runs(records: Iterable[Record], setup: Setup) -> list[Run]:
    return [record.runs[setup] for record in records]


def _seconds(runs: Iterable[Run]) -> float:
    return sum(run.match_seconds for run in runs)


def _of_length(records: Sequence[Record], long: bool) -> list[Record]:
    return [record for record in records if record.solved and record.long == long]


def _speedup(records: Sequence[Record], setup: Setup) -> tuple[float, float]:
    """The ratio of summed matching times, and the geometric mean of the ratios."""
    alone = _runs(records, setup._replace(workers=1, eager=True))
    together = _runs(records, setup)
    ratios = (a.match_seconds / b.match_seconds for a, b in zip(alone, together, strict=True))
    return _seconds(alone) / _seconds(together), geometric_mean(ratios)


def _speedups(name: str, records: Sequence[Record], plan: Plan, long: bool) -> Rows:
    # An instance that preprocessing settles has no matching time to speed up.
    chosen = [r for r in _of_length(records, long) if r.runs[r.alone].match_seconds]
    if not chosen:
        return
    setups = [chosen[0].alone._replace(workers=workers) for workers in plan.real_workers[1:]]
    setups += map(chosen[0].simulated, SIMULATED_WORKERS[1:])
    if not long:
        setups.append(chosen[0].simulated(PAPER_WORKERS)._replace(eager=False))
    for setup in setups:
        figures = published.SPEEDUPS.get((name, setup.workers)) if setup.eager else None
        paper = figures[2 * long :] if figures else (None, None)
        summed, geometric = _speedup(chosen, setup)
        kind = "simulated" if setup.simulated else "real"
        yield {
            "Instances": len(chosen),
            "Workers": setup.workers,
            "Kind": kind if setup.eager else f"{kind}, default start",
            "Speed-up": summed,
            "Paper": paper[0],
            "Geometric mean": geometric,
            "Paper's mean": paper[1],
        }


def long_speedups(name: str, records: Sequence[Record], plan: Plan) -> Rows:
    """Speed-up of the matching time by workers, long instances"""
    return _speedups(name, records, plan, long=True)


def short_speedups(name: str, records: Sequence[Record], plan: Plan) -> Rows:
    """Speed-up of the matching time by workers, short instances"""
    return _speedups(name, records, plan, long=False)


def unsolved(name: str, records: Sequence[Record], plan: Plan) -> Rows:
    """Unsolved instances by simulated workers"""
    # What one worker cannot do within the limit, n workers cannot do within an n-th of it.
    seconds = plan.limit / PAPER_WORKERS
    instances, original, parallel = published.UNSOLVED[name]
    paper = {1: 100 * original / instances, PAPER_WORKERS: 100 * parallel / instances}
    records = [record for record in records if record.sampled]
    solved = [record for record in records if record.solved]
    for workers in (w for w in SIMULATED_WORKERS if w <= PAPER_WORKERS):
        runs = _runs(solved, records[0].simulated(workers))
        left = len(records) - sum(run.match_seconds <= seconds for run in runs)
        yield {
            "Instances": len(records),
            "Matching limit, s": seconds,
            "Workers": workers,
            "Unsolved, %": 100 * left / len(records),
            "Paper": paper.get(workers),
        }


def memory(_name: str, records: Sequence[Record], _plan: Plan) -> Rows:
    """Peak memory of a search by simulated workers, without the graphs and the stacks"""
    for workers in SIMULATED_WORKERS:
        runs = _runs((r for r in records if r.solved), records[0].simulated(workers))
        if peaks := [run.peak_bytes / 1024 for run in runs]:
            yield {"Workers": workers, "Mean, KiB": fmean(peaks), "Most, KiB": max(peaks)}


def stealing(name: str, records: Sequence[Record], _plan: Plan) -> Rows:
    """Stealing on and off, long instances on 16 simulated workers"""
    chosen, setup = _of_length(records, True), records[0].simulated(PAPER_WORKERS)
    for steal in (True, False) if chosen else ():
        runs = _runs(chosen, setup._replace(steal=steal))
        yield {
            "Stealing": "on" if steal else "off",
            "Relative time": _seconds(runs) / _seconds(_runs(chosen, setup)),
            "Paper": None if steal else published.STEALING_GAIN.get(name),
            "Deviation of states / mean": fmean(run.imbalance for run in runs),
        }


def groups(_name: str, records: Sequence[Record], _plan: Plan) -> Rows:
    """Task group size, long instances on simulated workers"""
    chosen = _of_length(records, True)
    for workers in GROUP_WORKERS if chosen else ():
        for size in GROUP_SIZES:
            runs = _runs(chosen, records[0].simulated(workers)._replace(group_size=size))
            yield {
                "Workers": workers,
                "Group size": size,
                "Mean time, ms": 1000 * _seconds(runs) / len(runs),
                "Steals": fmean(run.steals for run in runs),
                "Failed steals": fmean(run.failed_steals for run in runs),
            }


def _algorithms(tried: Sequence[Record], paper: float | None) -> Rows:
    """Means are over the instances that all of them solved."""
    common = [r for r in tried if all(r.runs[Setup(a)].solved for a in ALGORITHMS)]
    plain_seconds = sum(run.total_seconds for run in _runs(common, Setup("ri-ds")))
    for algorithm in ALGORITHMS if common else ():
        runs = _runs(common, Setup(algorithm))
        states, seconds = sum(r.states for r in runs), sum(r.total_seconds for r in runs)
        yield {
            "Algorithm": algorithm,
            "Solved": f"{sum(r.solved for r in _runs(tried, Setup(algorithm)))} of {len(tried)}",
            "Million states": states / len(runs) / 1e6,
            "Million states/s": states / _seconds(runs) / 1e6 if states else None,
            "Total time, ms": 1000 * seconds / len(runs),
            "Over ri-ds": seconds / plain_seconds,
            "Paper": paper if algorithm == "ri-ds-si-fc" else None,
        }


def long_algorithms(name: str, records: Sequence[Record], _plan: Plan) -> Rows:
    """The four algorithms on one real worker, long instances"""
    return _algorithms(_of_length(records, True), published.TIME_AFTER_IMPROVEMENTS.get(name))


def short_algorithms(_name: str, records: Sequence[Record], _plan: Plan) -> Rows:
    """The four algorithms on one real worker, short instances"""
    return _algorithms(_of_length(records, False), None)


class Experiment(NamedTuple):
    """A table, and how to plot it: `ys` against `x`, with a line for each value of `series`."""

    rows: Callable[[str, Sequence[Record], Plan], Rows]
    x: str
    ys: tuple[str, ...]
    series: str | None = None


_SEARCH_SPACE = "Million states", "Million states/s", "Total time, ms"

EXPERIMENTS = (
    Experiment(long_speedups, "Workers", ("Speed-up",), "Kind"),
    Experiment(short_speedups, "Workers", ("Speed-up",), "Kind"),
    Experiment(unsolved, "Workers", ("Unsolved, %",)),
    Experiment(memory, "Workers", ("Mean, KiB",)),
    Experiment(stealing, "Stealing", ("Relative time", "Deviation of states / mean")),
    Experiment(groups, "Group size", ("Mean time, ms", "Steals"), "Workers"),
    Experiment(long_algorithms, "Algorithm", _SEARCH_SPACE),
    Experiment(short_algorithms, "Algorithm", _SEARCH_SPACE),
)
