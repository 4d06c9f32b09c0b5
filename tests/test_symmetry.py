"""`unique=True` keeps exactly one match of each class under the pattern's symmetries."""

import itertools
import math
import random

import networkx as nx
import pytest
from oracle import Case, Plain, classes, listed, motif_case, random_case, sparse_case

import sge_cffi as sge


def check(case):
    first = classes(case.matches(), case.symmetries())
    found = listed(*case.graphs(), unique=True, algorithm="ri", **case.options)
    assert sorted(first[match] for match in found) == sorted(set(first.values()))


@pytest.mark.parametrize("draw", [random_case, sparse_case, motif_case])
def test_one_match_of_each_class(draw):
    for seed in range(40 if draw is sparse_case else 120):
        check(draw(seed))


def test_circulants_with_directions_and_edge_labels():
    for seed in range(100):
        rng = random.Random(seed)
        n = rng.randint(4, 7)
        jumps = [(rng.randrange(1, n), rng.choice("xy")) for _ in range(rng.randint(2, 3))]
        names = rng.sample(range(n), n)
        edges = [(names[u], names[(u + d) % n], label) for u in range(n) for d, label in jumps]
        graph = Plain(n, edges, None, rng.random() < 0.5, rng.random() < 0.5)
        check(Case(graph, graph))


def shuffled(graph, seed):
    names = dict(zip(graph, random.Random(seed).sample(range(len(graph)), len(graph)), strict=True))
    edges = [(names[u], names[v]) for u, v in graph.edges]
    return sge.Graph.from_edges(edges, nodes=range(len(graph)))


def cayley(moves):
    nodes = itertools.product(range(4), repeat=2)
    return nx.Graph(((x, y), ((x + a) % 4, (y + b) % 4)) for x, y in nodes for a, b in moves)


def cone(*parts):
    graph = nx.disjoint_union_all(parts)
    graph.add_edges_from([("apex", node) for node in graph])
    return graph


ROOK = cayley([(0, 1), (0, 2), (1, 0), (2, 0)])
SHRIKHANDE = cayley([(0, 1), (1, 0), (1, 1)])  # strongly regular, with the rook's parameters
C3, C6 = nx.cycle_graph(3), nx.cycle_graph(6)

GROUPS = {
    "petersen": (nx.petersen_graph(), 120),
    "frucht": (nx.frucht_graph(), 1),
    "heawood": (nx.heawood_graph(), 336),
    "4-cube": (nx.hypercube_graph(4), 384),
    "paley 13": (nx.Graph(nx.paley_graph(13)), 78),
    "rook": (ROOK, 1152),
    "shrikhande": (SHRIKHANDE, 192),
    "rook and shrikhande": (nx.disjoint_union(ROOK, SHRIKHANDE), 1152 * 192),
    "cones": (nx.disjoint_union(cone(C3, C3), cone(C6)), 72 * 12),
    "cycles": (nx.disjoint_union_all([C3, C6, C3, C6]), 72 * 288),
    "K3,4": (nx.complete_bipartite_graph(3, 4), math.factorial(3) * math.factorial(4)),
}


@pytest.mark.parametrize("name", GROUPS)
def test_a_graph_is_in_itself_once(name):
    graph, size = GROUPS[name]
    assert sge.count(shuffled(graph, 0), shuffled(graph, 1), algorithm="ri") == size
    for seed in range(8):
        pattern, target = shuffled(graph, seed), shuffled(graph, seed + 1)
        assert sge.count(pattern, target, unique=True, algorithm="ri") == 1


@pytest.mark.parametrize("shape", ["star:40", "star:30000", "clique:60", "cycle:300"])
def test_huge_groups_are_not_listed(shape):
    graph = sge.pattern(shape)
    assert sge.count(graph, graph, unique=True, algorithm="ri") == 1
