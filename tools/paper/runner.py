"""Run one search, on real threads or on the simulated workers of simulation.c."""

from __future__ import annotations

import subprocess
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, pstdev
from types import TracebackType
from typing import Any, NamedTuple

import click
import numpy as np
from cffi import FFI

from build_ffi import ROOT, declarations
from sge_cffi.arrays import concatenate
from tools.tables import Instance

_NONE = 0xFFFFFFFF


class Setup(NamedTuple):
    """How to search. As in the paper, all workers start at once unless `eager` is off."""

    algorithm: str
    workers: int = 1
    simulated: bool = False
    group_size: int = 4
    steal: bool = True
    eager: bool = True


@dataclass(frozen=True)
class Run:
    """The paper's measures of one search."""

    solved: bool
    match_seconds: float
    total_seconds: float
    states: int
    imbalance: float  # the deviation of the workers' states over their mean
    steals: int
    failed_steals: int
    peak_bytes: int


class Library:
    """A build of libsge. Both builds are driven alike, so that their times can be compared."""

    def __init__(self, name: str) -> None:
        path = Path("build", name)
        command = ["make", "-s", "-f", "tools/paper/simulation.mk", str(path)]
        subprocess.run(command, cwd=ROOT, check=True)
        self.ffi = FFI()
        self.ffi.cdef(declarations())
        self.lib: Any = self.ffi.dlopen(str(ROOT / path))

    def check(self, status: int) -> int:
        if status < 0:
            message: Any = self.ffi.string(self.lib.sge_status_message(status))
            raise click.ClickException(message.decode())
        return status


class Loaded:
    """An instance's graphs inside one library, until the `with` block ends."""

    def __init__(self, library: Library, instance: Instance) -> None:
        self._library, self._instance = library, instance
        ffi, lib = library.ffi, library.lib
        both = concatenate([graph._arrays() for graph in instance.graphs()])

        def pointer(array: Any, bits: int = 32) -> Any:
            return ffi.from_buffer(f"uint{bits}_t[]", np.array(array, f"uint{bits}").data)

        labels = (pointer(x.codes) if x else ffi.NULL for x in (both.labels, both.edge_labels))
        counts = pointer(both.node_counts), pointer(both.edge_counts, 64)
        flags = lib.SGE_DIRECTED if both.directed else 0
        self._graphs = ffi.new("sge_graph *[2]")
        library.check(
            lib.sge_graphs_from_edges(2, *counts, pointer(both.ends), *labels, flags, self._graphs)
        )

    def __enter__(self) -> Loaded:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        for graph in self._graphs:
            self._library.lib.sge_graph_free(graph)

    def run(self, setup: Setup, timeout: float) -> Run:
        """Count, and fail if the count contradicts the table."""
        ffi, lib, check = self._library.ffi, self._library.lib, self._library.check
        options = {
            "ALGORITHM": getattr(lib, "SGE_ALGORITHM_" + setup.algorithm.upper().replace("-", "_")),
            "THREADS": setup.workers,
            "GROUP_SIZE": setup.group_size,
            "STEAL": setup.steal,
            "EAGER": setup.eager,
            "TIMEOUT_NS": round(timeout * 1e9),
        }
        handle, value = ffi.new("sge_search **"), ffi.new("uint64_t *")

        def stat(name: str, worker: int = _NONE) -> int:
            check(lib.sge_search_stat(handle[0], getattr(lib, f"SGE_STAT_{name}"), worker, value))
            return int(value[0])

        with ExitStack() as stack:
            check(lib.sge_search_new(*self._graphs, handle))
            stack.callback(lib.sge_search_free, handle[0])
            for name, number in options.items():
                check(lib.sge_search_set(handle[0], getattr(lib, f"SGE_OPTION_{name}"), number))
            solved = check(lib.sge_search_run(handle[0], ffi.NULL, ffi.NULL)) == lib.SGE_OK
            self._instance.check(stat("MATCHES"), solved)
            states = [stat("STATES", worker) for worker in range(stat("WORKERS"))]
            return Run(
                solved=solved,
                match_seconds=stat("MATCH_NS") / 1e9,
                total_seconds=stat("TOTAL_NS") / 1e9,
                states=sum(states),
                imbalance=pstdev(states) / fmean(states) if any(states) else 0.0,
                steals=stat("STEALS"),
                failed_steals=stat("FAILED_STEALS"),
                peak_bytes=stat("PEAK_BYTES"),
            )
