"""What a reader is asked for, and what it finds."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from sge_cffi.arrays import Labels, encode_labels
from sge_cffi.formats._source import Source

if TYPE_CHECKING:
    from typing import TypeAlias

    from numpy.typing import NDArray

    from sge_cffi.arrays import Names

Codes: TypeAlias = "NDArray[np.uint32]"
Indices: TypeAlias = "NDArray[np.intp]"

# A header can claim nodes that no line mentions. Each costs memory, so their number is bounded.
MAX_UNMENTIONED_NODES = 10_000_000
# Python refuses to convert integers of more than 4,300 digits.
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,3999}")


class ReadOptions(TypedDict, total=False):
    """The options of `read` and `read_all`."""

    format: str | None
    """The name of a format, or one of its extensions. By default the file tells."""
    directed: bool | None
    """Overrides the direction that the file states. One that states none is undirected."""
    multigraph: bool
    """Keeps repeated edges."""
    header: bool | None
    """Whether the first row of an edge list names its columns. By default the row tells."""
    nodes: str | os.PathLike[str] | None
    """A table of node names and labels."""
    label: str | None
    """The column of the node table, or the attribute in GraphML and GML, with node labels."""
    edge_label: str | None
    """The column (a name, or a number from 1) or attribute with edge labels."""
    encoding: str | None
    """The encoding of a file without a byte-order mark."""


@dataclass
class Contents:
    """One or more graphs, end to end. Each numbers its nodes from 0."""

    node_counts: Sequence[int] | Indices
    edge_counts: Sequence[int] | Indices
    ends: Codes
    """One row an edge."""
    labels: Labels | None = None
    edge_labels: Labels | None = None
    nodes: Sequence[Names] | None = None
    """The names of each graph's nodes, unless they are their numbers."""
    titles: Sequence[str | None] | None = None
    directed: bool | None = None
    """None if the file does not say."""
    mirrored: bool = False
    """An undirected edge may stand here once in each direction."""
    both_ways: bool = False
    """An edge's ends have no order: read as directed, it is an arc each way."""
    implied_edge_label: str | None = None
    """A label on every edge that may be mere filler: it counts only beside real edge labels."""

    @classmethod
    def single(
        cls,
        nodes: Names,
        ends: Codes,
        labels: Labels | None = None,
        edge_labels: Labels | None = None,
        directed: bool | None = None,
    ) -> Contents:
        return cls([len(nodes)], [len(ends)], ends, labels, edge_labels, [nodes], None, directed)


def text_labels(labels: Iterable[object]) -> Labels | None:
    """Numbers the texts of labels. None and the empty text are no label."""
    encoded = encode_labels(None if label in (None, "") else str(label) for label in labels)
    return encoded if encoded.values else None


def typed_names(texts: Sequence[str]) -> tuple[int, ...] | tuple[str, ...]:
    """Names are ints if all of them are plain integers."""
    return tuple(map(int, texts)) if all(map(PLAIN_INTEGER.fullmatch, texts)) else tuple(texts)


def check_claimed_nodes(source: Source, nodes: int, edges: int, line: int | None) -> None:
    if nodes > 2 * edges + MAX_UNMENTIONED_NODES:
        raise source.error(
            f"it claims {nodes:,} nodes for {edges:,} edges; "
            f"the limit is {MAX_UNMENTIONED_NODES:,} nodes without an edge",
            line,
        )
