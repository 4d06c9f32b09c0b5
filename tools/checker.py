"""Check listed matches against the definition, in numpy, with none of the engines' code."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sge_cffi as sge
from sge_cffi.arrays import GraphArrays, Labels


class WrongMatchError(Exception):
    """A listed row is no match, or was listed twice."""


def _has_label(labels: Labels | None, label: Hashable, items: int) -> NDArray[np.bool_]:
    """Mark the nodes or edges that a pattern label accepts."""
    if label is None:
        return np.ones(items, bool)
    if labels is None or label not in labels.values:
        return np.zeros(items, bool)
    return np.equal(labels.codes, labels.values.index(label))


def _decode(labels: Labels | None, items: int) -> list[Any]:
    return [None] * items if labels is None else labels.decode()


class _EdgeCounter:
    """Counts the target's edges of one label, or of any, between many pairs of nodes at once."""

    def __init__(self, target: GraphArrays, label: Hashable) -> None:
        self._directed = target.directed
        ends = target.ends[_has_label(target.edge_labels, label, len(target.ends))]
        keys, counts = np.unique(self._keys(ends[:, 0], ends[:, 1]), return_counts=True)
        # A last key above all others spares a test for searches that run off the end.
        self._sorted = np.append(keys, np.iinfo(np.int64).max)
        self._counts = np.append(counts, 0)

    def _keys(self, sources: NDArray[Any], sinks: NDArray[Any]) -> NDArray[np.int64]:
        if not self._directed:
            sources, sinks = np.minimum(sources, sinks), np.maximum(sources, sinks)
        keys: NDArray[np.int64] = sources.astype(np.int64) << 32 | sinks.astype(np.int64)
        return keys

    def between(self, sources: NDArray[Any], sinks: NDArray[Any]) -> NDArray[np.int64]:
        keys = self._keys(sources, sinks)
        places = np.searchsorted(self._sorted, keys)
        return np.where(self._sorted[places] == keys, self._counts[places], 0)


class Checker:
    """Checks matches of `pattern` in `target`, where labels match if they are equal."""

    def __init__(self, pattern: sge.Graph, target: sge.Graph, mode: str = "mono") -> None:
        small, large = pattern._arrays(), target._arrays()
        width, self._nodes = len(small.nodes), len(large.nodes)
        self._width = width
        self._sizes_fit = mode != "iso" or width == self._nodes
        labels = _decode(small.labels, width)
        self._accepted = [
            (
                [node for node in range(width) if labels[node] == label],
                _has_label(large.labels, label, self._nodes),
            )
            for label in set(labels) - {None}
        ]

        # Each pattern edge has its own target edge just if each pair of nodes has enough edges of
        # each label, and enough in all (under the label None).
        wanted: dict[Hashable, Counter[tuple[int, int]]] = {None: Counter()}
        edge_labels = _decode(small.edge_labels, len(small.ends))
        for (u, v), label in zip(small.ends.tolist(), edge_labels, strict=True):
            for kind in {None, label}:
                wanted.setdefault(kind, Counter())[u, v] += 1
        if mode != "mono":
            pairs = ((u, v) for u in range(width) for v in range(0 if small.directed else u, width))
            wanted[None].update(dict.fromkeys(pairs, 0))
        self._demands = [
            (
                _EdgeCounter(large, kind),
                np.array([(*pair, copies) for pair, copies in edges.items()]).T,
                np.equal if kind is None and mode != "mono" else np.greater_equal,
            )
            for kind, edges in wanted.items()
            if edges
        ]

    def check(self, batch: NDArray[Any]) -> None:
        """Raise `WrongMatchError` unless the rows are matches, and all differ."""

        def require(holds: NDArray[np.bool_], fault: str) -> None:
            if not holds.all():
                raise WrongMatchError(f"{batch[holds.all(axis=1).argmin()].tolist()} {fault}")

        if batch.ndim != 2 or batch.shape[1] != self._width:
            raise WrongMatchError(f"shape {batch.shape} does not fit {self._width} pattern nodes")
        require(np.full((len(batch), 1), self._sizes_fit), "leaves target nodes out")
        require((batch >= 0) & (batch < self._nodes), "has a node that the target lacks")
        ordered = np.sort(batch, axis=1)
        require(ordered[:, 1:] != ordered[:, :-1], "takes a node twice")
        for columns, accepted in self._accepted:
            require(accepted[batch[:, columns]], "takes a node with the wrong label")
        for counter, (sources, sinks, copies), compare in self._demands:
            found = counter.between(batch[:, sources], batch[:, sinks])
            require(compare(found, copies), "has the wrong edges")
        rows = np.ascontiguousarray(batch)
        distinct = len(np.unique(rows.view(f"V{rows[:1].nbytes}"))) if rows.size else 1
        if distinct < len(batch):
            raise WrongMatchError(f"{len(batch) - distinct} matches are listed more than once")
