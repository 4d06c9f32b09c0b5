"""The answer tables of a data folder, and the options that choose rows from them.

A data folder holds graphs and up to four tab-separated tables, with paths relative to it:

    answers.tsv    set, pattern, target, directed, count, ri_seconds (the last two may be blank)
    motifs.tsv     pattern (in shorthand), target, unique_count
    lad.tsv        pattern, target, exists
    molecules.tsv  pattern, total (over every graph of molecules/*.gfu)
"""

from __future__ import annotations

import csv
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import click

import sge_cffi as sge

T = TypeVar("T")

data_argument = click.argument(
    "data", type=click.Path(exists=True, file_okay=False, path_type=Path)
)


# Tables list the queries of one target together, so a few slots spare nearly all rereading.
@lru_cache(maxsize=64)
def read_target(path: Path, directed: bool = False, format: str | None = None) -> sge.Graph:
    """Read a graph that many rows share."""
    return sge.read(path, directed=directed, format=format)


@dataclass(frozen=True)
class Instance:
    """A row of answers.tsv. `count` is None where nobody knows it."""

    name: str
    collection: str
    pattern: Path
    target: Path
    directed: bool
    count: int | None
    ri_seconds: float | None

    def graphs(self) -> tuple[sge.Graph, sge.Graph]:
        """Return the pattern and the target."""
        pattern = sge.read(self.pattern, directed=self.directed)
        return pattern, read_target(self.target, self.directed)

    def took_ri_at_most(self, seconds: float) -> bool:
        """Tell whether the table has a time for RI, and one within `seconds`."""
        return self.ri_seconds is not None and self.ri_seconds <= seconds

    def check(self, count: int, complete: bool = True, limit: int | None = None) -> None:
        """Fail if a count contradicts the table. A partial one may fall short."""
        if self.count is None:
            return
        due = self.count if limit is None else min(self.count, limit)
        if count > due or (complete and count < due):
            raise click.ClickException(f"{self.name}: wrong count {count:,}, not {due:,}")


@dataclass(frozen=True)
class Motif:
    """A row of motifs.tsv. `name` is the pattern in shorthand."""

    name: str
    target: Path
    unique_count: int

    def graphs(self) -> tuple[sge.Graph, sge.Graph]:
        """Return the pattern and the target."""
        return sge.pattern(self.name), read_target(self.target)


@dataclass(frozen=True)
class Decision:
    """A row of lad.tsv."""

    name: str
    pattern: Path
    target: Path
    exists: bool

    def graphs(self) -> tuple[sge.Graph, sge.Graph]:
        """Return the pattern and the target."""
        return sge.read(self.pattern, format="lad"), read_target(self.target, format="lad")


@dataclass(frozen=True)
class MoleculeQuery:
    """A row of molecules.tsv."""

    name: str
    pattern: Path
    total: int


def _load(path: Path, parse: Callable[[dict[str, str]], T]) -> list[T]:
    try:
        with path.open(newline="", encoding="utf-8") as file:
            reader = csv.DictReader(file, delimiter="\t", restval="")
            try:
                return [parse(row) for row in reader]
            except KeyError as error:
                raise click.UsageError(f"{path}:1: no column {error}") from None
            except ValueError as error:
                raise click.UsageError(f"{path}:{reader.line_num}: {error}") from None
    except OSError as error:
        raise click.UsageError(f"{path}: {error.strerror}") from None


def load_answers(data: Path, collections: Sequence[str] = ()) -> list[Instance]:
    """Load answers.tsv, or only its rows of the given sets."""
    rows = _load(
        data / "answers.tsv",
        lambda row: Instance(
            name=row["pattern"],
            collection=row["set"],
            pattern=data / row["pattern"],
            target=data / row["target"],
            directed=bool(int(row["directed"])),
            count=int(row["count"]) if row["count"] else None,
            ri_seconds=float(row["ri_seconds"]) if row.get("ri_seconds") else None,
        ),
    )
    known = sorted({row.collection for row in rows})
    for collection in collections:
        if collection not in known:
            raise click.UsageError(f"answers.tsv has no set {collection}, only {', '.join(known)}")
    return [row for row in rows if not collections or row.collection in collections]


def load_motifs(data: Path) -> list[Motif]:
    """Load motifs.tsv."""
    return _load(
        data / "motifs.tsv",
        lambda row: Motif(row["pattern"], data / row["target"], int(row["unique_count"])),
    )


def load_decisions(data: Path) -> list[Decision]:
    """Load lad.tsv."""
    return _load(
        data / "lad.tsv",
        lambda row: Decision(
            name=f"{row['pattern']} in {row['target']}",
            pattern=data / row["pattern"],
            target=data / row["target"],
            exists=bool(int(row["exists"])),
        ),
    )


def load_molecule_queries(data: Path) -> list[MoleculeQuery]:
    """Load molecules.tsv."""
    return _load(
        data / "molecules.tsv",
        lambda row: MoleculeQuery(row["pattern"], data / row["pattern"], int(row["total"])),
    )


def molecule_files(data: Path) -> list[Path]:
    """Return the files that the totals of molecules.tsv are taken over."""
    return sorted((data / "molecules").glob("*.gfu"))


def choose(
    rows: Sequence[T], sample: int | None = None, part: tuple[int, int] = (0, 1), seed: int = 0
) -> list[T]:
    """Take a seeded sample of the rows, then run `part` = (i, n) of n, keeping their order."""
    kept = list(rows)
    if sample is not None and sample < len(kept):
        kept = [kept[i] for i in sorted(random.Random(seed).sample(range(len(kept)), sample))]
    index, parts = part
    return kept[len(kept) * index // parts : len(kept) * (index + 1) // parts]


def _parse_part(_context: click.Context, _option: click.Parameter, text: str) -> tuple[int, int]:
    index, _, parts = text.partition("/")
    if not (index.isdecimal() and parts.isdecimal() and int(index) < int(parts)):
        raise click.BadParameter("expected I/N with 0 <= I < N, such as 0/4")
    return int(index), int(parts)


sample_option = click.option(
    "--sample", type=click.IntRange(1), help="Take a seeded sample of this many rows."
)
part_option = click.option(
    "--part",
    default="0/1",
    metavar="I/N",
    callback=_parse_part,
    help="Take only part I (from 0) of N of the rows.",
)
