"""What one more MW of each unit's capacity would earn at given prices, with its starts and stops unchanged.

With one more MW, the best output in each period rises by nothing or by the whole MW, since ramps limit only
differences. A pass through the periods with those two states finds the best choice.
"""

import numpy as np

from engine.plots import Values
from engine.studies.self_schedule.inputs import ScheduleInputs
from engine.studies.synopsis.stored_energy import DUST, Flags
from engine.verification.arrays import before, column


def capacity_values(inputs: ScheduleInputs, on: Flags, mw: Values, prices: Values) -> Values:
    """By unit, from arrays by unit and period. Costs are on the true curve."""
    units, dt = inputs.units, inputs.settings.period_hours

    def limit(name: str) -> Values:
        return column(units, name, np.inf)

    def is_own(name: str) -> Flags:
        """A blank start-up or shut-down limit rises with max_mw."""
        return np.array([[inputs.case.sheet("units").get(unit.row, name) not in (None, "")] for unit in units])

    started = column(units, "initial_h", 0.0)
    was_on = np.hstack([started >= 0, on[:, :-1]])
    stops = on & ~np.hstack([on[:, 1:], np.ones((len(units), 1), dtype=bool)])
    is_capped = on & ~was_on & is_own("startup_mw") & (mw > limit("startup_mw") - DUST)
    is_capped |= stops & is_own("shutdown_mw") & (mw > limit("shutdown_mw") - DUST)
    rise = np.where(on & was_on, mw - before(mw, column(units, "initial_mw")), np.nan)
    ramps = rise > dt * limit("ramp_up_mw_h") - DUST, -rise > dt * limit("ramp_down_mw_h") - DUST
    margin = dt * (prices - column(units, "linear_cost") - 2 * column(units, "quadratic_cost") * mw)
    gain = np.where(on & ~is_capped, margin, -np.inf)
    return _best(gain, *ramps) - _best(np.where(mw > limit("max_mw") - DUST, -np.inf, gain), *ramps)


def _best(gain: Values, rises_fully: Flags, falls_fully: Flags) -> Values:
    """The most that raising some periods gains, where a ramp at its limit ties a period to the one before."""
    level, raised = np.zeros(len(gain)), np.full(len(gain), -np.inf)
    for t in range(gain.shape[1]):
        level, raised = (
            np.maximum(level, np.where(falls_fully[:, t], -np.inf, raised)),
            np.maximum(raised, np.where(rises_fully[:, t], -np.inf, level)) + gain[:, t],
        )
    return np.maximum(level, raised)
