"""Counting where the target is so dense that a candidate space would be slow."""

import numpy as np

import sge_cffi as sge


def test_a_planted_subgraph_is_counted_on_bit_matrices():
    arcs = np.random.default_rng(0).random((1000, 1000)) < 0.04
    arcs[:, 999], arcs[999] = arcs[:, 0], arcs[0]  # a twin of node 0 gives a second match
    np.fill_diagonal(arcs, False)
    arcs[0, 999] = arcs[999, 0] = False
    result = sge.run(arcs[:400, :400], arcs, mode="induced", threads=2)
    assert (result.count, result.status, result.algorithm) == (2, "complete", "decision")
