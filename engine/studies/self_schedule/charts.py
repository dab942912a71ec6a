"""The self-schedule's charts, as plain data from the result tables."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.case.parsing import parse
from engine.plots import Axis, HeatMap, Plot, Trace, Values, axis_of
from engine.result import Result
from engine.studies.self_schedule.inputs import ScheduleInputs
from engine.studies.self_schedule.outputs import OFFERS, PRICES, SCHEDULE
from engine.timeline import Timeline, by_period

if TYPE_CHECKING:
    import pandas as pd

MOST_CURVES = 6
_PRICE = Axis("Price", "$/MWh")
_OUTPUT = Axis("Output", "MW")


def _context(result: Result) -> tuple[Timeline, dict[str, Values]]:
    prices = {str(name): values.to_numpy(dtype=float) for name, values in result.table(PRICES.name).items()}
    inputs = replace(parse(result.case, ScheduleInputs)[0], periods=len(prices["period"]))
    return Timeline.of(inputs), prices


def schedule(result: Result, stage: str) -> list[Plot]:
    time, prices = _context(result)
    traces = [time.trace("Forecast", prices["forecast"], role="reference")]
    if (prices["high"] > prices["low"]).any():
        edges = np.repeat(time.edges, 2)[1:-1]
        ring = np.r_[np.repeat(prices["high"], 2), np.repeat(prices["low"], 2)[::-1]]
        traces.insert(0, Trace("Price band", np.r_[edges, edges[::-1]], ring, "outline"))
    if not np.allclose(prices["worst"], prices["forecast"]):
        traces.append(time.trace("Worst case", prices["worst"], role="alert"))
    name = "Expected output" if "cvar" in result.figures else "Scheduled output"
    offered = result.table(OFFERS.name).groupby("period")["block_mw"].sum().reindex(prices["period"], fill_value=0)
    output = [time.trace(name, prices["output_mw"], "stack")]
    if not np.allclose(offered, prices["output_mw"], atol=1e-3):
        output.append(time.trace("All that is offered", offered.to_numpy(dtype=float), role="reference"))
    return [
        Plot("The price band", time.axis, _PRICE, tuple(traces)),
        Plot("The company's schedule", time.axis, _OUTPUT, tuple(output)),
    ]


def units(result: Result, stage: str) -> list[Plot]:
    time, rows = _context(result)[0], result.table(SCHEDULE.name)
    names = rows.groupby("unit", sort=False)["output_mw"].sum().sort_values(ascending=False, kind="stable").index
    output = by_period(rows, "unit", list(names), "output_mw", len(time.x))
    axis = axis_of("Unit, by energy", "units", names)
    return [
        Plot(
            "Each unit's output",
            time.axis,
            axis,
            heat_map=HeatMap(time.x, output, _OUTPUT),
            source=(SCHEDULE.name, "output_mw"),
        )
    ]


def offers(result: Result, stage: str) -> list[Plot]:
    """The company's curves through the day, then the units' own in the period that has the most blocks."""
    (time, prices), blocks = _context(result), result.table(OFFERS.name)
    if blocks.empty:
        return []
    count = len(time.x)
    shown = np.unique(((np.arange(MOST_CURVES) + 0.5) * count / MOST_CURVES).astype(int)).tolist()
    company = [_curve(time.title(t), blocks[blocks["period"] == t + 1], prices, t) for t in shown]
    busiest = int(np.bincount(blocks["period"].to_numpy(dtype=int)).argmax()) - 1
    alike: dict[bytes, list[tuple[str, pd.DataFrame]]] = {}
    for unit, rows in blocks[blocks["period"] == busiest + 1].groupby("unit", sort=False):
        alike.setdefault(rows[["price", "up_to_mw"]].to_numpy().tobytes(), []).append((str(unit), rows))
    own = [
        _curve(f"{group[0][0]} and {len(group) - 1} alike" if group[1:] else group[0][0], group[0][1], prices, busiest)
        for group in sorted(alike.values(), key=lambda group: -len(group[0][1]))[:MOST_CURVES]
    ]
    which = "the units with the most blocks" if len(alike) > MOST_CURVES else "each unit"
    return [
        Plot("The company's offers; each curve's first block is sold at any price", _OUTPUT, _PRICE, tuple(company)),
        Plot(f"{time.title(busiest)}: {which}", _OUTPUT, _PRICE, tuple(own)),
    ]


def _curve(name: str, blocks: pd.DataFrame, prices: dict[str, Values], period: int) -> Trace:
    """A staircase across the band. What is offered below the band is drawn at its bottom."""
    low, high = prices["low"][period], prices["high"][period]
    sizes = blocks["block_mw"].groupby(blocks["price"].clip(lower=low)).sum()
    ends = np.repeat(np.r_[0.0, sizes.cumsum()], 2)[1:]
    levels = np.repeat(sizes.index.to_numpy(dtype=float), 2)
    if not len(levels):
        return Trace(name, np.zeros(2), np.array([low, high]))
    return Trace(name, ends, np.r_[levels, max(high, levels[-1])])
