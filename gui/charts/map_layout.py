"""Positions for a network that has none, or only some.

Pivot MDS (Brandes and Pich 2006) gives a first layout, and stress majorisation over near neighbours and the
pivots (Ortmann et al. 2016) refines it, so the work grows about linearly. Points are complex numbers, x + iy.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.plots import Values

Points = NDArray[np.complex128]
Indexes = NDArray[np.int64]

_PIVOTS, _ALL_PAIRS_UP_TO, _ROUNDS = 24, 150, 80


@lru_cache(maxsize=4)
def lay_out(given: tuple[complex | None, ...], edges: tuple[tuple[int, int], ...]) -> Points:
    """A point for each node. Given points stay, unless they are all the same and so say nothing."""
    known = np.array([np.nan if point is None else point for point in given], dtype=complex)
    pinned = ~np.isnan(known)
    if len(np.unique(known[pinned])) < 2:
        pinned[:] = False
    if len(given) < 2 or pinned.all():
        return np.nan_to_num(known)
    points, terms = _first_layout(len(given), np.array(edges, dtype=int).reshape(-1, 2))
    if not pinned.any():
        return _level(_relax(points, pinned, *terms))
    points = _relax(points, np.zeros_like(pinned), *terms)
    centre = known[pinned].mean()
    points -= points[pinned].mean()
    scale = np.std(known[pinned]) / max(float(np.std(points[pinned])), 1e-9)
    fit = max((points, points.conj()), key=lambda each: abs(np.vdot(each[pinned], known[pinned] - centre)))
    turn = np.exp(1j * np.angle(np.vdot(fit[pinned], known[pinned] - centre)))
    points = _relax(np.where(pinned, (known - centre) / scale, fit * turn), pinned, *terms)
    return np.where(pinned, known, points * scale + centre)


def _first_layout(count: int, edges: Indexes) -> tuple[Points, tuple[Indexes, Indexes, Values, Values]]:
    """Rough points, and the stress terms: a node, another, the distance wanted between them, and its weight."""
    from scipy.sparse import csgraph, csr_array

    def graph(pairs: Indexes) -> csr_array:
        one_way = csr_array((np.ones(len(pairs)), tuple(pairs.T.astype(np.int32))), shape=(count, count))
        return ((one_way + one_way.T) > 0).astype(float)

    # Islands are tied together by edges that are not drawn.
    islands = np.unique(csgraph.connected_components(graph(edges))[1], return_index=True)[1]
    later = np.arange(1, len(islands))
    links = graph(np.vstack([edges, np.column_stack([islands[later], islands[(later - 1) // 3]])]))

    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(count if count <= _ALL_PAIRS_UP_TO else _PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(links, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    hops = np.array(rows)
    squared = hops.T**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    left, strength, _ = np.linalg.svd(centred, full_matrices=False)
    points = (left[:, :2] * np.sqrt(strength[:2])) @ np.array([1, 1j])
    points *= hops.mean() / np.abs(points[pivots, None] - points).mean()
    points += np.random.default_rng(0).normal(0, 0.2, (count, 2)) @ np.array([1, 1j])

    node, other, wanted = np.tile(np.arange(count), len(pivots)), np.repeat(pivots, count), hops.ravel()
    weight = 1 / np.maximum(wanted, 1) ** 2
    if len(pivots) < count:
        weight = count / len(pivots) / np.maximum(wanted, 8) ** 2 / 4  # A pivot stands for its whole region.
        reached = links
        near = {1.0: links.nonzero()}
        for distance in (2.0, 3.0):
            if reached.nnz * links.nnz < 60 * count**2:
                further = ((reached @ links + reached) > 0).astype(float)
                near[distance] = (further - reached).nonzero()
                reached = further
        for distance, (these, those) in near.items():
            node, other = np.append(node, these), np.append(other, those)
            wanted = np.append(wanted, np.full(len(these), distance))
            weight = np.append(weight, np.full(len(these), distance**-2))
    apart = node != other
    return points, (node[apart], other[apart], wanted[apart], weight[apart])


def _relax(
    points: Points, pinned: NDArray[np.bool_], node: Indexes, other: Indexes, wanted: Values, weight: Values
) -> Points:
    total = np.bincount(node, weight, len(points))
    for _ in range(_ROUNDS):
        away = points[node] - points[other]
        pull = away * (weight * (wanted / np.maximum(np.abs(away), 1e-9) - 1))
        move = np.bincount(node, pull.real, len(points)) + 1j * np.bincount(node, pull.imag, len(points))
        points = np.where(pinned, points, points + 0.9 * move / total)
    return points


def _level(points: Points) -> Points:
    """Turn the longest way to lie west to east, with the first node in the west, and widen it to suit a screen."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle(np.sum(points**2)))
    widening = np.clip(2 * np.ptp(points.imag) / np.ptp(points.real), 1, 1.8)
    points = points.real * widening + 1j * points.imag
    return -points if points[0].real > 0 else points
