"""Demand curves and stacks of offers, as rows of quantity and price."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.plots import Values
from engine.studies.capacity_market.inputs import DemandPoint


def in_curve_order(points: Sequence[DemandPoint]) -> list[DemandPoint]:
    return sorted(points, key=lambda point: (point.quantity_mw, -point.price))


def demand_corners(points: Sequence[DemandPoint]) -> Values:
    """From 0 MW to a price of 0."""
    corners = [(point.quantity_mw, point.price) for point in in_curve_order(points)]
    return _distinct(np.array([(0.0, corners[0][1]), *corners, (corners[-1][0], 0.0)]))


def value_of(corners: Values, demand_mw: float) -> float:
    """The area under a demand curve."""
    (left, high), (right, low) = corners[:-1].T, corners[1:].T
    taken = np.clip(demand_mw - left, 0, right - left)
    slope = np.divide(high - low, right - left, out=np.zeros(len(left)), where=right > left)
    return float(taken @ (high - slope * taken / 2))


def supply_corners(prices: ArrayLike, sizes: ArrayLike) -> Values:
    """A staircase from 0 MW, with one step for each price."""
    steps, step_of = np.unique(prices, return_inverse=True)
    ends = np.cumsum(np.bincount(step_of, np.asarray(sizes, dtype=float), len(steps)))
    return _distinct(np.column_stack([np.repeat(np.r_[0.0, ends], 2)[1:-1], np.repeat(steps, 2)]))


def _distinct(corners: Values) -> Values:
    return corners[np.diff(corners, axis=0, prepend=np.nan).any(axis=1)]
