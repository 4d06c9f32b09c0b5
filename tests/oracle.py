"""What a match is, by brute force and without the library, and seeded random cases to try."""

from __future__ import annotations

import itertools
import random
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import sge_cffi as sge


@dataclass
class Plain:
    """A graph on the nodes 0 .. n - 1. An edge is (u, v) or (u, v, label); None is no label."""

    n: int
    edges: list
    labels: list | None = None
    directed: bool = False
    multigraph: bool = False

    def __post_init__(self):
        self.between = defaultdict(list)
        for u, v, *rest in self.edges:
            label = rest[0] if rest else None
            for pair in {(u, v)} if self.directed else {(u, v), (v, u)}:
                if self.multigraph or label not in self.between[pair]:
                    self.between[pair].append(label)
        self.between = dict(self.between)

    def label(self, node):
        return self.labels[node] if self.labels else None

    def edge_labels(self, u, v):
        """The label of each edge from u to v."""
        return self.between.get((u, v), ())

    def graph(self):
        return sge.Graph.from_edges(
            self.edges,
            nodes=range(self.n),
            labels=self.labels,
            directed=self.directed,
            multigraph=self.multigraph,
        )


@dataclass
class Case:
    """A question. `options` holds only those that say what matches, and never `unique`."""

    pattern: Plain
    target: Plain
    options: dict = field(default_factory=dict)

    def graphs(self):
        return self.pattern.graph(), self.target.graph()

    def matches(self):
        return all_matches(self.pattern, self.target, **self.options)

    def symmetries(self):
        return symmetries(self.pattern, self.options.get("candidates"))


def accepts(rule, label, other):
    if label is None:
        return True
    if rule is None:
        return label == other
    if isinstance(rule, Mapping):
        return other in rule[label] if label in rule else label == other
    return other is not None and rule(label, other)


def _edges_fit(wanted, present, rule, exactly):
    """Whether each wanted edge can have its own present edge."""
    if len(wanted) > len(present) or (exactly and len(wanted) < len(present)):
        return False
    return any(
        all(accepts(rule, label, other) for label, other in zip(wanted, chosen, strict=True))
        for chosen in itertools.permutations(present, len(wanted))
    )


def _injections(size, choices, node_fits, pair_fits):
    """Every injective map that passes the test for each node and each ordered pair, loops too."""
    maps = [()]
    for u in range(size):
        domain = [x for x in range(choices) if node_fits(u, x) and pair_fits(u, u, x, x)]
        maps = [
            (*start, x)
            for start in maps
            for x in domain
            if x not in start
            and all(pair_fits(u, v, x, y) and pair_fits(v, u, y, x) for v, y in enumerate(start))
        ]
    return maps


def _allowed(candidates, node):
    nodes = (candidates or {}).get(node)
    return None if nodes is None else {nodes} if isinstance(nodes, int) else set(nodes)


def all_matches(
    pattern, target, *, mode="mono", candidates=None, compatible=None, edge_compatible=None
):
    """The sorted list of matches, each a tuple indexed by pattern node."""
    if mode == "iso" and pattern.n != target.n:
        return []

    def node_fits(u, x):
        allowed = _allowed(candidates, u)
        labelled = accepts(compatible, pattern.label(u), target.label(x))
        return labelled and (allowed is None or x in allowed)

    answers = {}

    def pair_fits(*pairs):
        if pairs not in answers:
            wanted, present = pattern.edge_labels(*pairs[:2]), target.edge_labels(*pairs[2:])
            answers[pairs] = _edges_fit(wanted, present, edge_compatible, mode != "mono")
        return answers[pairs]

    return _injections(pattern.n, target.n, node_fits, pair_fits)


def symmetries(pattern, candidates=None):
    """The permutations of the pattern that keep its labels, edges and candidates."""

    def node_fits(u, x):
        same = _allowed(candidates, u) == _allowed(candidates, x)
        return same and pattern.label(u) == pattern.label(x)

    def pair_fits(u, v, x, y):
        here, there = pattern.edge_labels(u, v), pattern.edge_labels(x, y)
        return sorted(here, key=repr) == sorted(there, key=repr)

    return _injections(pattern.n, pattern.n, node_fits, pair_fits)


def classes(matches, group):
    """Map each match to the first of its class under the symmetries in `group`."""
    first = {}
    for match in matches:
        if match not in first:
            first.update((tuple(match[u] for u in move), match) for move in group)
    return first


def listed(pattern, target, **options):
    """What the library lists, in the form that `all_matches` has."""
    found = sge.batches(pattern, target, **options)
    return sorted(tuple(row) for batch in found for row in batch.tolist())


def _random_edges(rng, n, density, directed, *, loops=0.0, repeats=0.0):
    pairs = itertools.permutations(range(n), 2) if directed else itertools.combinations(range(n), 2)
    edges = [pair for pair in pairs if rng.random() < density]
    edges += [(u, u) for u in range(n) if rng.random() < loops]
    for _ in range(2):
        again = [edge for edge in edges if rng.random() < repeats]
        edges += [edge if directed or rng.random() < 0.5 else edge[::-1] for edge in again]
    rng.shuffle(edges)
    return edges


def _random_labels(rng, count, alphabet, missing):
    """Labels of which at least one is there, so that a labelled pattern is no error."""
    labels = [None if rng.random() < missing else rng.choice(alphabet) for _ in range(count)]
    if count:
        labels[rng.randrange(count)] = rng.choice(alphabet)
    return labels


def _with_labels(edges, labels):
    return [(*edge, label) for edge, label in zip(edges, labels, strict=True)]


def _part_of(rng, target, n, keep, wild):
    """A pattern cut out of the target, so that it tends to match."""
    place = {node: u for u, node in enumerate(rng.sample(range(target.n), n))}
    edges = [
        (place[u], place[v], rest[0] if rest and rng.random() >= wild else None)
        for u, v, *rest in target.edges
        if u in place and v in place and rng.random() < keep
    ]
    labels = [target.label(node) if rng.random() >= wild else None for node in place]
    return Plain(n, edges, labels, target.directed, target.multigraph)


def _random_rule(rng, alphabet):
    labels = rng.sample(alphabet, rng.randint(1, len(alphabet)))
    table = {label: set(rng.sample(alphabet, rng.randint(1, len(alphabet)))) for label in labels}
    if rng.random() < 0.5:
        return table
    return lambda label, other: other in table.get(label, {label})


def _random_candidates(rng, pattern_size, target_size):
    shared = rng.sample(range(target_size), rng.randint(target_size // 2, target_size))
    candidates = {}
    for node in rng.sample(range(pattern_size), rng.randint(1, min(3, pattern_size))):
        own = rng.sample(range(target_size), rng.randint(0, target_size))
        candidates[node] = rng.choice([shared, shared, own, rng.randrange(target_size)])
    return candidates


def random_case(seed, max_pattern=5, max_target=8):
    """A small case that mixes every rule: direction, loops, repeats, labels, modes, options."""
    rng = random.Random(seed)
    directed, multigraph = rng.random() < 0.5, rng.random() < 0.25
    mode = rng.choice(["mono", "mono", "mono", "induced", "induced", "iso"])
    size = rng.randint(2, max_pattern) if rng.random() < 0.93 else rng.randint(0, 1)
    n = rng.randint(size, max_target) if rng.random() < 0.95 else rng.randint(0, size)
    if mode == "iso" and rng.random() < 0.9:
        n = size
    warts = {"loops": rng.choice([0, 0, 0.4]), "repeats": rng.choice([0, 0, 0.3])}
    alphabet, edge_alphabet = list("abc"[: rng.randint(1, 3)]), list("xyz"[: rng.randint(1, 3)])
    labelled, edge_labelled = rng.random() < 0.5, rng.random() < 0.4

    def draw(nodes, density, missing):
        edges = _random_edges(rng, nodes, density, directed, **warts)
        if edge_labelled:
            edges = _with_labels(edges, _random_labels(rng, len(edges), edge_alphabet, missing))
        labels = _random_labels(rng, nodes, alphabet, missing) if labelled else None
        return Plain(nodes, edges, labels, directed, multigraph)

    target = draw(n, rng.choice([0.2, 0.5, 0.7, 0.95]), rng.choice([0, 0, 0.2]))
    wild = rng.choice([0, 0, 0.3, 1])
    if size <= n and rng.random() < 0.7:
        pattern = _part_of(rng, target, size, rng.choice([0.4, 0.8]) if mode == "mono" else 1, wild)
    else:
        pattern = draw(size, rng.choice([0.2, 0.5]), wild)
    if rng.random() < 0.1:
        pattern = Plain(size, pattern.edges, pattern.labels, directed, not multigraph)

    options = {"mode": mode}
    if labelled and rng.random() < 0.3:
        options["compatible"] = _random_rule(rng, alphabet)
    if edge_labelled and rng.random() < 0.4:
        options["edge_compatible"] = _random_rule(rng, edge_alphabet)
    if size and n and rng.random() < 0.25:
        options["candidates"] = _random_candidates(rng, size, n)
    return Case(pattern, target, options)


def sparse_case(seed, max_pattern=7, max_target=11):
    """A simple, tree-like pattern with twins and leaves that compete for the same nodes."""
    rng = random.Random(seed)
    size, n = rng.randint(4, max_pattern), rng.randint(max_pattern, max_target)
    directed, alphabet = rng.random() < 0.3, "abc"[: rng.randint(2, 3)]
    hubs = rng.randint(1, size - 1)
    edges = [(rng.randrange(min(u, hubs)), u) for u in range(1, size) if rng.random() < 0.93]
    edges += [tuple(rng.sample(range(size), 2)) for _ in range(rng.choice([0, 0, 1, 2]))]
    edges = [edge if rng.random() < 0.7 else edge[::-1] for edge in edges]
    labels = [rng.choice(alphabet) for _ in range(n)]
    target_edges = _random_edges(rng, n, rng.choice([0.45, 0.6, 0.75]), directed)
    wanted = [label if rng.random() < 0.92 else None for label in rng.sample(labels, size)]
    return Case(Plain(size, edges, wanted, directed), Plain(n, target_edges, labels, directed))


def motif_case(seed, max_pattern=5, max_target=9):
    """A connected pattern in a simple target, both undirected and without labels."""
    rng = random.Random(seed)
    size, n = rng.randint(3, max_pattern), rng.randint(max_pattern, max_target)
    edges = [(rng.randrange(u), u) for u in range(1, size)]
    edges += _random_edges(rng, size, rng.choice([0, 0.3, 0.6, 1]), False)
    target = Plain(n, _random_edges(rng, n, rng.choice([0.3, 0.5, 0.75]), False))
    return Case(Plain(size, edges), target, {"mode": rng.choice(["mono", "mono", "induced"])})


def wide_case(seed):
    """A tiny pattern in a target whose rows span several words and vector registers."""
    rng = random.Random(seed)
    size, n, directed = rng.randint(3, 4), rng.randint(65, 140), rng.random() < 0.4
    edges = [(rng.randrange(u), u) for u in range(1, size)]
    edges += _random_edges(rng, size, 0.4, directed)
    target_edges = _random_edges(rng, n, 2.5 / n, directed)
    target_edges += [(hub, v) for hub in rng.sample(range(n), 3) for v in rng.sample(range(n), 40)]
    labels = [rng.choice("abcd") for _ in range(n)]
    pattern = Plain(size, edges, rng.sample(labels, size), directed)
    mode = rng.choice(["mono", "mono", "induced"])
    return Case(pattern, Plain(n, target_edges, labels, directed), {"mode": mode})
