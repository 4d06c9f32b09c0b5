"""Graph handles."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sge_cffi._native.library import check, ffi, lib, pointer

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _u32(values: ArrayLike | None) -> Any:
    return pointer(None if values is None else np.ascontiguousarray(values, np.uint32))


def _u64(values: ArrayLike) -> Any:
    return pointer(np.ascontiguousarray(values, np.uint64))


def _flags(directed: bool, multigraph: bool) -> int:
    return int(lib.SGE_DIRECTED * directed + lib.SGE_MULTIGRAPH * multigraph)


def _free_all(handles: Any, free: Any = lib.sge_graph_free) -> None:
    for handle in handles:
        free(handle)


class Handles:
    """Owns graphs that were made together, and frees them together.

    The callers have checked that the lengths of the arrays agree; C checks their contents.
    """

    __slots__ = ("_guard", "_handles")

    def __init__(self, count: int) -> None:
        self._handles = ffi.new("sge_graph *[]", count)
        self._guard = ffi.gc(self._handles, _free_all)  # this wrapper does not know its length

    @classmethod
    def from_edges(
        cls,
        node_counts: NDArray[Any],
        edge_counts: NDArray[Any],
        ends: ArrayLike,
        labels: ArrayLike | None,
        edge_labels: ArrayLike | None,
        directed: bool,
        multigraph: bool,
    ) -> Handles:
        made = cls(len(node_counts))
        arrays = _u32(node_counts), _u64(edge_counts), _u32(ends), _u32(labels), _u32(edge_labels)
        flags = _flags(directed, multigraph)
        check(lib.sge_graphs_from_edges(len(node_counts), *arrays, flags, made._handles))
        return made

    @classmethod
    def from_csr(
        cls,
        indptr: NDArray[Any],
        indices: ArrayLike,
        labels: ArrayLike | None,
        edge_labels: ArrayLike | None,
        directed: bool,
        multigraph: bool,
    ) -> Handles:
        made = cls(1)
        arrays = _u64(indptr), _u32(indices), _u32(labels), _u32(edge_labels)
        flags = _flags(directed, multigraph)
        check(lib.sge_graph_from_csr(len(indptr) - 1, *arrays, flags, made._handles))
        return made

    def addresses(self) -> list[int]:
        """Return the address of each graph, which is valid while this object lives."""
        size = len(self._handles) * ffi.sizeof("void *")
        addresses: list[int] = np.frombuffer(ffi.buffer(self._handles, size), np.uintp).tolist()
        return addresses


def graph_at(address: int) -> Any:
    return ffi.cast("sge_graph *", address)


def count_edges(address: int) -> int:
    return int(lib.sge_graph_edges(graph_at(address), ffi.NULL, ffi.NULL))


def copy_edges(
    address: int, labelled: bool
) -> tuple[NDArray[np.uint32], NDArray[np.uint32] | None]:
    """Return the (m, 2) ends of a graph's edges, and their label codes if `labelled`."""
    count = count_edges(address)
    ends = np.empty((count, 2), np.uint32)
    codes = np.empty(count, np.uint32) if labelled else None
    if count:
        lib.sge_graph_edges(graph_at(address), pointer(ends), pointer(codes))
    return ends, codes
