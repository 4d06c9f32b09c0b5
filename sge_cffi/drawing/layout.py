"""Places the nodes of a small graph so that distances on the page follow those in the graph."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from sge_cffi.formats._contents import Indices

Points = NDArray[np.float64]

_STARTS = 4
_STEPS = 150
# In edge lengths. Nodes nearer than this are pushed apart, at the price of some stress.
_CLEARANCE = 0.62


def place(count: int, ends: Indices, lengths: Points) -> Points:
    """Stress majorisation (Gansner, Koren and North), from the best of a few seeded starts."""
    if count < 2:
        return np.zeros((count, 2))
    distances = _distances(count, ends, lengths)
    weights = 1 / np.maximum(distances, 1e-9) ** 2
    np.fill_diagonal(weights, 0)
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    random = np.random.default_rng(0)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    scaled = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    tries = []
    for start in range(_STARTS):
        points = scaled + random.normal(scale=0.02 + start / 2, size=(count, 2))
        for _ in range(_STEPS):
            pull = weights * distances / _gaps(points)
            points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
        tries.append(points)
    best = min(tries, key=lambda points: float((weights * (_gaps(points) - distances) ** 2).sum()))
    return _spread(best)


def _distances(count: int, ends: Indices, lengths: Points) -> Points:
    distances: Points = np.full((count, count), np.inf)
    np.minimum.at(distances, (ends[:, 0], ends[:, 1]), lengths)
    distances = np.minimum(distances, distances.T)
    np.fill_diagonal(distances, 0)
    for middle in range(count):
        distances = np.minimum(distances, distances[:, middle, None] + distances[middle])
    apart = np.isinf(distances)
    distances[apart] = 0.6 * distances[~apart].max() + 1
    return distances


def _gaps(points: Points) -> Points:
    x, y = points.T
    gaps: Points = np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 1e-9)
    return gaps


def _spread(points: Points) -> Points:
    for _ in range(_STEPS):
        gaps = _gaps(points)
        push = np.maximum(_CLEARANCE - gaps, 0) / gaps / 4
        np.fill_diagonal(push, 0)
        points = points + push.sum(axis=1)[:, None] * points - push @ points
    return points


def aligned(points: Points, model: Points) -> Points:
    """Turns or mirrors the points so that the first ones lie as those of `model` do."""
    if not len(model):
        return points
    points = points - points[: len(model)].mean(axis=0)
    left, _, right = np.linalg.svd(points[: len(model)].T @ (model - model.mean(axis=0)))
    turned: Points = points @ left @ right
    return turned
