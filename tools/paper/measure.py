"""Which searches the experiments need, and the making of them."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tqdm import tqdm

from tools.bench.ri import PAPER_ALGORITHMS
from tools.paper.runner import Library, Loaded, Run, Setup
from tools.tables import Instance, choose

ALGORITHMS = ("ri", "ri-ds", "ri-ds-si", "ri-ds-si-fc")
SIMULATED_WORKERS = (1, 2, 4, 8, 16, 32, 64)
PAPER_WORKERS = 16
GROUP_SIZES = (1, 2, 4, 8, 16)
GROUP_WORKERS = (4, PAPER_WORKERS)

# The named algorithms visit every match, and no core visits this many a second.
_MOST_MATCHES_A_SECOND = 10**10
# Searches shorter than this are repeated, since one interrupt would distort them.
_NOISY_SECONDS = 0.001
# Other setups get this many times the limit, so that what one worker just solved stays solved.
_LENIENCE = 4


@dataclass(frozen=True)
class Plan:
    """`limit` and `long` are seconds on one worker; `cores` bounds the real workers."""

    limit: float
    long: float
    cores: int
    share: float  # of each set, to sample
    long_ones: int  # to seek out in each set, if the sample has fewer

    @property
    def real_workers(self) -> list[int]:
        return [workers for workers in SIMULATED_WORKERS if workers <= self.cores]


@dataclass
class Record:
    """The runs of one instance. It has none but the first if one worker did not solve it."""

    instance: Instance
    runs: dict[Setup, Run] = field(default_factory=dict)
    solved: bool = False
    long: bool = False
    sampled: bool = True  # False if it was sought out for being long

    @property
    def alone(self) -> Setup:
        """One real worker, and the algorithm that the paper runs in parallel on this set."""
        return Setup(PAPER_ALGORITHMS[self.instance.collection])

    def simulated(self, workers: int) -> Setup:
        return self.alone._replace(workers=workers, simulated=True)


def _setups(record: Record, plan: Plan) -> Iterator[Setup]:
    yield from (Setup(algorithm) for algorithm in ALGORITHMS)
    yield from (record.alone._replace(workers=workers) for workers in plan.real_workers)
    yield from map(record.simulated, SIMULATED_WORKERS)
    if record.long:
        yield record.simulated(PAPER_WORKERS)._replace(steal=False)
        for workers in GROUP_WORKERS:
            yield from (record.simulated(workers)._replace(group_size=g) for g in GROUP_SIZES)
    else:
        yield record.simulated(PAPER_WORKERS)._replace(eager=False)


def _measure(record: Record, plan: Plan, real: Library, simulation: Library) -> Record:
    """Run an instance in every setup that some table needs."""
    instance = record.instance
    if (instance.count or 0) > _MOST_MATCHES_A_SECOND * plan.limit:
        return record
    with Loaded(real, instance) as on_threads:
        first = record.runs[record.alone] = on_threads.run(record.alone, plan.limit)
        record.solved, record.long = first.solved, first.solved and first.match_seconds >= plan.long
        if not (record.long or (record.solved and record.sampled)):
            return record
        repeats = 2 if first.match_seconds < _NOISY_SECONDS else 1
        with Loaded(simulation, instance) as in_simulation:
            for setup in dict.fromkeys(_setups(record, plan)):
                if setup == record.alone and repeats == 1:
                    continue
                loaded = in_simulation if setup.simulated else on_threads
                same = setup.algorithm == record.alone.algorithm
                runs = [loaded.run(setup, plan.limit * (_LENIENCE if same else 1))]
                if repeats > 1 and runs[0].match_seconds < plan.long:
                    runs.append(loaded.run(setup, plan.limit))
                record.runs[setup] = min(runs, key=lambda run: run.match_seconds)
    return record


def measure(
    rows: Sequence[Instance], plan: Plan, real: Library, simulation: Library
) -> list[Record]:
    """Measure a uniform sample of one set, then further instances until enough are long."""
    sample = choose(rows, math.ceil(plan.share * len(rows)))
    shown = tqdm(sample, rows[0].collection, leave=False, disable=None)
    records = [_measure(Record(row), plan, real, simulation) for row in shown]
    # What RI does in a moment is short here too, and what nobody has counted stays unsolved.
    others = [
        row
        for row in rows
        if row not in sample and row.count is not None and not row.took_ri_at_most(plan.long)
    ]
    random.Random(0).shuffle(others)
    while others and sum(record.long for record in records) < plan.long_ones:
        record = _measure(Record(others.pop(), sampled=False), plan, real, simulation)
        if record.long:
            records.append(record)
    return records
