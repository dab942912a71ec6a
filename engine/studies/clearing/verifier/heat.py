"""The heat balance, and each CHP unit's operating region."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from engine.case.inputs import grouped
from engine.case.tables import ChpCorner
from engine.studies.clearing.verifier.schedule import Schedule
from engine.verifying.audit import Array, Audit


def check_heat(audit: Audit, schedule: Schedule) -> None:
    commitment, output, heat = (
        schedule["commitment"],
        schedule["dispatch"]["output_mw"],
        schedule["dispatch"]["heat_mw"],
    )
    each = audit.over(*schedule.axes["dispatch"])
    heating = schedule.is_chp & (commitment["on"] > 0.5)
    each.equal(heat, 0, "the unit gives {value} MW of heat, but is off or is not a CHP unit", where=~heating)
    message = "heat output is {value} MW against a heat demand of {limit}"
    audit.over(*schedule.stage_period).equal(heat.sum(axis=1), schedule.heat_demand.sum(axis=1), message)

    regions = grouped(schedule.inputs.chp_regions, "unit")
    for point, award, checked in (
        ("the operating point", np.zeros(heating.shape), heating),
        ("the point with the upward award", commitment["flex_up_mw"], heating & (commitment["flex_up_mw"] > 0)),
        ("the point with the downward award", -commitment["flex_down_mw"], heating & (commitment["flex_down_mw"] > 0)),
    ):
        distance = np.zeros(heat.shape)
        for index in np.flatnonzero(schedule.is_chp):
            points = output[:, index] + award[index] + 1j * heat[:, index]
            parts = grouped(regions[schedule.inputs.units[index].name], "part").values()
            distance[:, index] = np.min([_distance(points, part) for part in parts], axis=0)
        each.at_most(distance, 0, point + " lies {value} MW outside the CHP region", where=checked, size=output)


def _distance(points: Array, part: Sequence[ChpCorner]) -> Array:
    """From each point, as power + i x heat, to the hull of a part's corners, which may be a line or a point."""
    corners = np.unique([complex(corner.power_mw, corner.heat_mw) for corner in part])
    distance = np.abs(points - corners[0])
    for one, other in combinations(corners, 2):
        along = np.clip(((points - one) / (other - one)).real, 0, 1)
        distance = np.minimum(distance, np.abs(points - one - along * (other - one)))
    # Seen from inside, the corners leave no opening of half a turn.
    bearings = np.sort(np.angle(corners - points[..., np.newaxis]), axis=-1)
    openings = np.diff(bearings, axis=-1, append=bearings[..., :1] + 2 * np.pi)
    return np.where(openings.max(axis=-1) < np.pi, 0.0, distance)
