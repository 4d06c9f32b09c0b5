"""Graphs of other libraries, taken as they are."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
import scipy.sparse

import sge_cffi as sge

FORMS = {
    "networkx": lambda graph: graph,
    "igraph": igraph.Graph.from_networkx,
    "rustworkx": rx.networkx_converter,
    "scipy": nx.to_scipy_sparse_array,
    "numpy": nx.to_numpy_array,
}
each_form = pytest.mark.parametrize("form", FORMS)


@each_form
def test_the_karate_club_has_45_triangles(form):
    club, triangle = FORMS[form](nx.karate_club_graph()), FORMS[form](nx.complete_graph(3))
    assert sge.count(triangle, club, unique=True) == 45
    assert sge.count(triangle, getattr(sge.Graph, f"from_{form}")(club)) == 270
    assert sge.scan(triangle, iter([club, triangle])) == [270, 6]


@each_form
def test_direction_and_loops_are_kept(form):
    arcs = [(0, 1), (1, 2), (2, 1), (2, 2)]
    converted = getattr(sge.Graph, f"from_{form}")(FORMS[form](nx.DiGraph(arcs)))
    assert converted == sge.Graph.from_edges(arcs, directed=True)


@pytest.mark.parametrize("form", ["networkx", "igraph", "rustworkx"])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_edges_are_kept(form, kind):
    double, target = kind([(0, 1), (0, 1)]), kind([(0, 1), (0, 1), (1, 2)])
    assert sge.count(FORMS[form](double), FORMS[form](target)) == (1 if double.is_directed() else 2)


def test_networkx_names_and_attributes():
    target = nx.Graph([((0, 0), "x", {"w": 1}), ("x", 5, {"w": 2})])
    nx.set_node_attributes(target, {(0, 0): "C", "x": "O", 5: "C"}, "atom")
    pattern = nx.Graph([("c", "o", {"w": 1})])
    pattern.nodes["c"]["atom"] = "C"
    assert sge.count(pattern, target) == 4
    assert sge.count(pattern, target, label="atom") == 2
    found = sge.matches(pattern, target, label="atom", edge_label=lambda data: data["w"] > 1)
    assert list(found) == [{"c": (0, 0), "o": "x"}]
    with pytest.warns(UserWarning, match="no node has the attribute 'atmo'"):
        sge.count(pattern, target, label="atmo")


def test_igraph_names_and_attributes():
    target = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": list("xyz"), "k": list("CON")})
    target.es["w"] = [1, 2]
    assert sge.first(sge.pattern("a:N-b"), target, label="k") == {"a": "z", "b": "y"}
    converted = sge.Graph.from_igraph(target, label=lambda v: v["k"].lower(), edge_label="w")
    assert converted.labels == {"x": "c", "y": "o", "z": "n"}
    assert sorted(converted.edges) == [("x", "y", 1), ("y", "z", 2)]
    for names in (list("xxz"), [["x"], ["y"], ["z"]]):
        target.vs["name"] = names
        assert list(sge.Graph.from_igraph(target).nodes) == [0, 1, 2]


def test_rustworkx_holes_and_payloads():
    target = rx.PyGraph()
    target.add_nodes_from([{"k": "C"}, None, SimpleNamespace(k="O"), {"k": "N"}])
    target.add_edges_from([(0, 1, "gone"), (0, 2, "p"), (2, 3, "q")])
    target.remove_node(1)
    converted = sge.Graph.from_rustworkx(target, label="k", edge_label=str.upper)
    assert converted.labels == {0: "C", 2: "O", 3: "N"}
    assert sorted(converted.edges) == [(0, 2, "P"), (2, 3, "Q")]
    assert sge.Graph.from_rustworkx(rx.PyDiGraph()).num_nodes == 0


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_matrix, scipy.sparse.csc_array])
def test_a_symmetric_matrix_follows_the_other_graph(kind):
    path = kind([[0, 2, 0], [2, 0, 3], [0, 3, 0]])
    assert sge.count(sge.pattern("a-b"), path) == 4
    assert sge.count(sge.pattern("a>b,b>a"), path) == 4
    assert sge.count(kind([[0, 1], [1, 0]]), kind([[0, 1, 0], [1, 0, 1], [0, 0, 0]])) == 2
    assert sge.count(sge.Graph.from_edges([(0, 1, 3)]), path, edge_label="weight") == 2
    assert sge.count(sge.pattern("a:1-b"), path, label=str) == 2
    with pytest.raises(sge.GraphError, match="directed"):
        sge.count(sge.pattern("a-b"), kind([[0, 1], [0, 0]]))


def test_a_scan_of_a_stack_of_matrices():
    edge, arc = np.array([[0, 1], [1, 0]]), np.array([[0, 1], [0, 0]])
    assert sge.scan(edge, np.stack([edge, arc, 0 * arc])) == [2, 0, 0]


def test_stored_zeros_are_no_edges_and_stay_stored():
    matrix = scipy.sparse.csr_array(([0, 1], [1, 0], [0, 1, 2]))
    assert sge.Graph.from_scipy(matrix).edges == [(1, 0)]
    assert matrix.nnz == 2
    assert sge.Graph.from_scipy(matrix, directed=False).edges == [(0, 1)]


@pytest.mark.parametrize(
    ("thing", "hint"),
    [
        ("yeast.graph", "sge_cffi.read"),
        ([(0, 1)], "from_edges"),
        (None, "adjacency matrix"),
        (np.zeros((5, 2)), "square"),
        (np.full((2, 2), np.nan), "NaN"),
        (np.full((2, 2), "a"), "numbers"),
    ],
)
def test_what_is_not_a_graph_gets_a_hint(thing, hint):
    with pytest.raises(sge.Error, match=hint):
        sge.count(sge.pattern("triangle"), thing)


def test_no_optional_library_is_imported():
    program = """
import sys, numpy, sge_cffi as sge
assert sge.count(sge.pattern("triangle"), 1 - numpy.eye(3)) == 6
assert not {"networkx", "igraph", "rustworkx", "scipy", "tqdm", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(sge.__file__).parents[1])


@pytest.mark.parametrize("mode", ["mono", "induced"])
def test_the_guides_table_of_calls(mode):
    pattern, target, induced = nx.path_graph(4), nx.gnp_random_graph(9, 0.5, 1), mode == "induced"
    ours = sorted(list(match.values()) for match in sge.matches(pattern, target, mode=mode))
    assert ours

    p, t = map(igraph.Graph.from_networkx, (pattern, target))
    assert sorted(t.get_subisomorphisms_lad(p, induced=induced)) == ours
    if induced:
        classes = nx.isomorphism.ISMAGS(target, pattern).find_isomorphisms()
        assert len(list(classes)) == sge.count(pattern, target, mode=mode, unique=True)
    else:
        assert sorted(t.get_subisomorphisms_vf2(p)) == ours

    def target_then_pattern(first, second):
        return first in target and second in "abcd"

    p, t = map(rx.networkx_converter, (nx.path_graph("abcd"), target))
    found = rx.vf2_mapping(t, p, node_matcher=target_then_pattern, subgraph=True, induced=induced)
    assert sorted(sorted(mapping, key=mapping.__getitem__) for mapping in found) == ours
