"""What the formats that networkx reads share: labels that are attributes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from sge_cffi.arrays import GraphArrays, Labels, name_sequence
from sge_cffi.formats._contents import Contents, ReadOptions, text_labels, typed_names
from sge_cffi.formats._source import Source, shown


@contextmanager
def parse_errors(source: Source, format_name: str) -> Iterator[None]:
    """networkx meets a malformed file with whatever exception its code runs into."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        line = getattr(error, "position", [None])[0]
        cause = f"no {error}" if isinstance(error, KeyError) else str(error)[:200]
        raise source.error(f"not valid {format_name}, or cut short: {cause}", line) from None


def from_networkx(
    source: Source, graph: Any, names: Sequence[str], options: ReadOptions, usual: tuple[str, str]
) -> Contents:
    """`usual` names the attributes with node and edge labels, unless the user does."""
    index_of = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = np.array([(index_of[u], index_of[v]) for u, v, _ in edges], np.uint32).reshape(-1, 2)
    of_nodes = [{**graph.graph.get("node_default", {}), **data} for data in graph.nodes.values()]
    of_edges = [{**graph.graph.get("edge_default", {}), **data} for _, _, data in edges]
    labels = _labels(source, of_nodes, options.get("label"), usual[0], "node", "--label")
    edge_labels = _labels(
        source, of_edges, options.get("edge_label"), usual[1], "edge", "--edge-label"
    )
    return Contents.single(typed_names(names), ends, labels, edge_labels, graph.is_directed())


def _labels(
    source: Source,
    items: list[dict[str, Any]],
    choice: str | None,
    usual: str,
    noun: str,
    flag: str,
) -> Labels | None:
    attributes = sorted({str(key) for item in items for key in item} - {"id"})
    known = ", ".join(map(shown, attributes[:10]))
    if choice is not None and items and choice not in attributes:
        source.lacks(f"no {noun} has the attribute {shown(choice)}; they have {known or 'none'}")
    attribute = usual if choice is None else choice
    if attribute in attributes:
        source.notes.append(f"attribute {shown(attribute)} has the {noun} labels")
    elif attributes:
        source.notes.append(f"{noun} attributes ignored: {known}; {flag} takes one for labels")
    return text_labels(item.get(attribute) for item in items)


def node_texts(graph: GraphArrays) -> list[str]:
    return [str(name) for name in name_sequence(graph.nodes)]


def references(text: str) -> str:
    """Text for XML or GML, with all but plain ASCII as character references."""
    return "".join(
        letter if " " <= letter <= "~" and letter not in '<>&"' else f"&#{ord(letter)};"
        for letter in text
    )
