"""Combined heat and power: the operating region and the cost of heat (Mirzaei et al. 2021, equations 6 to 9)."""

import math
from collections.abc import Sequence

import numpy as np

from engine.case.fields import Series
from engine.case.inputs import grouped
from engine.case.tables import ChpCorner, Unit
from engine.model.builder import Expression, LinearModel, weighted
from engine.model.components.curves import Curve, chords_through
from engine.solving.program import Limit

_ERROR = 0.0004
"""The share of the unit's least cost by which each of the two squares' chords may miss."""
_MOST_CHORDS = 200


class Region:
    """A union of convex parts in the plane of power and heat."""

    def __init__(self, corners: Sequence[ChpCorner]) -> None:
        self.parts = list(grouped(corners, "part").values())
        self.corners = np.array([(corner.power_mw, corner.heat_mw) for corner in corners])
        self._limit = Limit(f"the heat-power region of {corners[0].unit}", corners[0], "power_mw")

    def contain(
        self, m: LinearModel, power: Expression, heat: Expression, on: Expression, t: int, point: str = "output"
    ) -> None:
        """While the unit is on, the point is a mixture of the corners of one part."""
        own, labels = (self.parts[0][0].unit, point), [corners[0].part for corners in self.parts]
        chosen = [on] if len(labels) == 1 else m.binaries("chp_part", own, [(label, t) for label in labels])
        if len(labels) > 1:
            m.add_constraint("chp_one_part", (*own, t), sum(chosen) == on)
        mixture: list[tuple[ChpCorner, Expression]] = []
        for label, corners, in_part in zip(labels, self.parts, chosen, strict=True):
            shares = m.variables("chp_share", (*own, label), [(str(k + 1), t) for k in range(len(corners))])
            m.add_constraint("chp_shares", (*own, label, t), sum(shares) == in_part)
            mixture += zip(corners, shares, strict=True)
        m.add_constraint(
            "chp_power", (*own, t), power == sum(at.power_mw * share for at, share in mixture), self._limit
        )
        m.add_constraint("chp_heat", (*own, t), heat == sum(at.heat_mw * share for at, share in mixture), self._limit)


def _chord_ends(low: float, high: float, scale: float, growing: bool) -> Series:
    """Points from low to high between which a chord of u squared misses by at most `_ERROR` x `scale` squared,
    or if `growing`, by that share of u squared itself where that is more."""
    ends = [low]
    while len(ends) == 1 or ends[-1] < high:
        reach = max(scale, abs(ends[-1]) / 1.05) if growing else scale
        ends.append(
            min(ends[-1] + max(2 * math.sqrt(_ERROR) * reach, 0 if growing else (high - low) / _MOST_CHORDS), high)
        )
    return np.array(ends)


class JointCost:
    """The terms of a CHP unit's cost that are quadratic in power and heat, as chords that miss by under 0.1%.

    Along its principal axes the quadratic is a sum of two squares of one variable each. A square that curves
    downwards needs binaries to keep its chords in order.
    """

    def __init__(self, unit: Unit, power_squared: float, region: Region, rest: Curve) -> None:
        """`rest` is the remaining cost of power, which only sets the scale of the error allowed."""
        self._unit, cross = unit, unit.power_heat_cost / 2
        self._form = np.array([[power_squared, cross], [cross, unit.heat_quadratic_cost]])
        corners, periods = region.corners, len(rest.at_start)
        points = np.vstack([corners, ((corners[:, np.newaxis] + corners) / 2).reshape(-1, 2)])
        others = np.array([rest(np.full(periods, p)) + unit.heat_linear_cost * h for p, h in points])
        costs = np.abs(others + self.exact(*points.T)[:, np.newaxis])
        curvatures, axes = np.linalg.eigh(self._form)
        # Where no term is negative the cost is at least each square, so chords may lengthen as their square grows.
        growing = curvatures.min() > -1e-12 and others.min() >= 0
        least = max(costs.min(), (1e-8 if growing else 0.01) * costs.max(), 1e-9)

        self.squares: list[tuple[float, float, float, Curve]] = []
        for curvature, axis in zip(curvatures.tolist(), axes.T, strict=True):
            low, high = float((corners @ axis).min()), float((corners @ axis).max())
            ends = _chord_ends(low, high, math.sqrt(least / max(abs(curvature), 1e-12)), growing)
            self.squares.append((float(axis[0]), float(axis[1]), high, chords_through((0, 0, curvature), ends, 1)))

    def exact(self, power: Series, heat: Series) -> Series:
        return self._form[0, 0] * power**2 + 2 * self._form[0, 1] * power * heat + self._form[1, 1] * heat**2

    def modelled(self, power: Series, heat: Series) -> Series:
        return np.sum([curve(a * power + b * heat) for a, b, _, curve in self.squares], axis=0)

    def terms(self, m: LinearModel, power: Expression, heat: Expression, on: Expression, t: int) -> list[Expression]:
        """The cost per hour at one operating point."""
        terms = []
        for axis, (a, b, high, curve) in enumerate(self.squares, start=1):
            widths, slopes = np.diff([curve.start, *curve.kinks, high]), np.concatenate(curve.slopes)
            own, pieces = (self._unit, f"axis{axis}"), [(str(k + 1), t) for k in range(len(widths))]
            along = m.variables("chp_cost_piece", own, pieces, 0, widths)
            m.add_constraint("chp_cost_axis", (*own, t), a * power + b * heat == curve.start * on + sum(along))
            if slopes[-1] < slopes[0]:
                for k, full in enumerate(m.binaries("chp_cost_full", own, pieces[:-1])):
                    m.add_constraint("chp_cost_filled", (*own, *pieces[k]), along[k] >= float(widths[k]) * full)
                    m.add_constraint("chp_cost_next", (*own, *pieces[k]), along[k + 1] <= float(widths[k + 1]) * full)
            terms += [float(curve.at_start[0]) * on, *weighted(slopes, along)]
        return terms
