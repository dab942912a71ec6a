"""The prices that a price taker at one bus meets in a solved market."""

import numpy as np

from engine.case.fields import Series
from engine.result import Result
from engine.studies.reactive_market.outputs import DAY_AHEAD


def prices_at(result: Result, bus: str) -> dict[str, Series]:
    """day_ahead_energy, day_ahead_reactive, real_time_energy and real_time_reactive, each by period.

    With no real-time stage its prices are the day-ahead ones. A price is NaN while no unit reaches the bus.
    """
    prices = {}
    for market, stage in (("day_ahead", DAY_AHEAD), ("real_time", result.stages[-1])):
        rows = result.table("voltages", stage)
        for product in ("energy", "reactive"):
            prices[f"{market}_{product}"] = rows.loc[rows["bus"] == bus, f"{product}_price"].to_numpy(dtype=np.float64)
    return prices
