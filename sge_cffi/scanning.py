"""One pattern over many targets, with the loop and the threads in C."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sge_cffi._native.search import Search, decode_scan_keys
from sge_cffi.arrays import GraphArrays, concatenate
from sge_cffi.compatibility import candidate_pairs, settle_iterators
from sge_cffi.errors import ArgumentTypeError
from sge_cffi.graph import Graph
from sge_cffi.options import INT64_MAX, check_options
from sge_cffi.progress import Reporter
from sge_cffi.query import LabelRules, apply_implied_labels, check_direction, check_unlabelled
from sge_cffi.result import Result, Stats, Status, add_stats
from sge_cffi.waiting import STEP, attach, halt, limited

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from typing_extensions import Unpack

    from sge_cffi.options import Options
    from sge_cffi.store import Store

# Graphs with their own numbering of labels need a search each. A graph with fewer edges than
# this is cheaper to copy into a shared numbering.
_COPY_BELOW_EDGES = 1000
# The same trade for a group of graphs that share a numbering, by how many they are.
_COPY_BELOW_GRAPHS = 4


class ScanTable(NamedTuple):
    """One entry a target in each list. A count is partial unless its status says otherwise."""

    counts: list[int]
    statuses: list[Status]
    algorithms: list[str]
    stats: Stats
    interrupt: KeyboardInterrupt | None


class _Group(NamedTuple):
    """Targets that one search can take: their places in the scan, and their addresses."""

    places: NDArray[np.intp]
    addresses: NDArray[np.uintp]
    store: Store


def scan(pattern: Any, graphs: Iterable[Any], **options: Unpack[Options]) -> list[int | None]:
    """Count the matches in each of `graphs`: a list of counts, with None for a time-out.

    `timeout` and `limit` apply to each graph. A node in `candidates` need not be in them all.
    """
    scanner = _Scanner(pattern, graphs, options)
    scanner.run()
    if scanner.interrupt:
        raise scanner.interrupt
    counts: list[int | None] = scanner.counts.tolist()
    for place in np.flatnonzero(scanner.statuses == "timeout").tolist():
        counts[place] = None
    return counts


def scan_table(pattern: Any, graphs: Iterable[Any], **options: Unpack[Options]) -> ScanTable:
    """Like `scan`, but keep partial counts, and return on Ctrl-C."""
    scanner = _Scanner(pattern, graphs, options)
    scanner.run()
    columns = scanner.counts.tolist(), scanner.statuses.tolist(), scanner.algorithms.tolist()
    return ScanTable(*columns, add_stats(scanner.stats), scanner.interrupt)


class _Scanner:
    def __init__(self, pattern: Any, graphs: Iterable[Any], options: Mapping[str, Any]) -> None:
        self.options = check_options(options)
        for name in ("candidates", "compatible", "edge_compatible"):
            if isinstance(rule := self.options.get(name), Mapping):
                self.options[name] = settle_iterators(rule)
        pattern, targets = _as_graphs(pattern, graphs, self.options)
        self.pattern, self.targets = apply_implied_labels(pattern, targets, self.options)
        self.rules = LabelRules(self.pattern, self.options)
        self.counts: NDArray[Any] = np.zeros(len(self.targets), np.uint64)
        self.statuses = np.full(len(self.targets), "interrupted", object)
        self.algorithms = np.full(len(self.targets), self.options.get("algorithm", "auto"), object)
        self.stats: list[Stats] = []
        self.interrupt: KeyboardInterrupt | None = None
        self.matches = self.done = 0

    def run(self) -> None:
        groups = _group(self.targets)
        self._check(groups)
        reporter = Reporter(self.options.get("progress"), len(self.targets))
        try:
            for places, search in self._searches(groups):
                self._run_one(places, search, reporter)
        except KeyboardInterrupt as interrupt:
            self.interrupt = interrupt
            algorithm = self.options.get("algorithm") or "auto"
            attach(interrupt, Result(self.matches, "interrupted", algorithm, add_stats(self.stats)))
        finally:
            reporter.close()
        if (self.options.get("limit") or 0) > INT64_MAX and self.counts.dtype == object:
            for place, pair in enumerate(zip(self.counts, self.statuses, strict=True)):
                self.counts[place], self.statuses[place] = limited(*pair, self.options)

    def _check(self, groups: Sequence[_Group]) -> None:
        for group in groups:
            check_direction(self.pattern, group.store.directed, f"target {group.places[0]}")
        for kind, used in enumerate(self.pattern._used_labels()):
            has_items = False
            for target in self.targets if used else ():
                labels = (target._store.node_labels, target._store.edge_labels)[kind]
                if labels.has_labels[target._place]:
                    break
                has_items |= bool(labels.has_items[target._place])
            else:
                if has_items:
                    check_unlabelled(self.pattern, kind, "the collection")

    def _searches(self, groups: list[_Group]) -> Iterator[tuple[NDArray[np.intp], Search]]:
        candidates = self.options.get("candidates")
        if candidates:
            yield from self._searches_with(candidates)
            return
        if not any(self.pattern._used_labels()):
            groups = [_join(groups)] if groups else []
        else:
            groups = _share_labels(groups, self.targets)
        for group in groups:
            yield group.places, self._prepare(group.addresses, group.store)

    def _searches_with(
        self, candidates: Mapping[Any, Any]
    ) -> Iterator[tuple[NDArray[np.intp], Search]]:
        """Candidates are names, which each target numbers in its own way: one search each."""
        wanted = [bool(used) for used in self.pattern._used_labels()]
        for place, target in enumerate(self.targets):
            pairs = candidate_pairs(candidates, self.pattern, target, strict=False)
            if any(w and not used for w, used in zip(wanted, target._used_labels(), strict=True)):
                # Alone, such a target is an error; in a collection it has no match.
                search = self._prepare(np.array([target._address], np.uintp), target._store)
            else:
                search = self._prepare(target._address, target._store)
                search.set_pairs("candidates", pairs)
            yield np.array([place]), search

    def _prepare(self, targets: int | NDArray[np.uintp], store: Store) -> Search:
        search = Search(self.pattern._address, targets)
        search.configure(self.options)
        self.rules.apply(search, store)
        return search

    def _run_one(self, places: NDArray[np.intp], search: Search, reporter: Reporter) -> None:
        try:
            while True:
                status = search.wait(STEP)
                if reporter.due():
                    done = search.targets_done() if search.is_scan else 0
                    reporter.report(self.matches + search.count(), self.done + done)
                if status:
                    break
        except KeyboardInterrupt:
            halt(search)
            self._record(places, search, "interrupted")
            raise
        else:
            self._record(places, search, status)
        finally:
            search.close()

    def _record(self, places: NDArray[np.intp], search: Search, status: Status) -> None:
        if search.is_scan:
            keys, counts = search.table()
            statuses, algorithms = decode_scan_keys(keys)
            places = places[: len(counts)]
        else:
            counts, statuses, algorithms = (
                np.array([value], object) for value in (search.count(), status, search.algorithm())
            )
        if counts.dtype == object and self.counts.dtype != object:
            self.counts = self.counts.astype(object)
        self.counts[places] = counts
        self.statuses[places] = statuses
        self.algorithms[places] = algorithms
        self.matches += search.count()
        self.done += len(places)
        self.stats.append(search.stats())


def _as_graphs(pattern: Any, graphs: Iterable[Any], options: Options) -> tuple[Graph, list[Graph]]:
    if type(graphs) is list and isinstance(pattern, Graph) and set(map(type, graphs)) <= {Graph}:
        return pattern, graphs.copy()  # our hold on them, whatever becomes of the caller's list
    if isinstance(graphs, str | bytes) or not isinstance(graphs, Iterable):
        raise ArgumentTypeError(f"scan takes an iterable of graphs, not {type(graphs).__name__}")
    from sge_cffi.interop import convert_collection

    return convert_collection(pattern, graphs, options)


def _group(targets: Sequence[Graph]) -> list[_Group]:
    """Group the targets by the store that they belong to."""
    if not targets:
        return []
    addresses = np.fromiter(map(attrgetter("_address"), targets), np.uintp, len(targets))
    stores = np.fromiter(map(attrgetter("_store.key"), targets), np.uintp, len(targets))
    order = np.argsort(stores, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(stores[order])) + 1)
    parts.sort(key=lambda places: places[0])
    return [_Group(places, addresses[places], targets[places[0]]._store) for places in parts]


def _join(groups: Sequence[_Group]) -> _Group:
    places = np.concatenate([group.places for group in groups])
    return _Group(places, np.concatenate([group.addresses for group in groups]), groups[0].store)


def _share_labels(groups: list[_Group], targets: Sequence[Graph]) -> list[_Group]:
    """Replace many small groups by one of copies, with one numbering of labels."""
    kept: list[_Group] = []
    small: list[_Group] = []
    for group in groups:
        is_small = len(group.places) < _COPY_BELOW_GRAPHS and all(
            targets[place].num_edges < _COPY_BELOW_EDGES for place in group.places
        )
        (small if is_small else kept).append(group)
    if len(small) < _COPY_BELOW_GRAPHS:
        return groups
    places = _join(small).places
    arrays: list[GraphArrays] = [targets[place]._arrays() for place in places.tolist()]
    (copies,) = _group(Graph._from_collection(concatenate(arrays)))
    return [*kept, copies._replace(places=places)]
