"""The auction's charts, and the plots beside its input tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.case.inputs import grouped
from engine.plots import Axis, Item, Plot, Role, Trace, Values, axis_of
from engine.result import Result
from engine.studies.capacity_market.auction import Auction
from engine.studies.capacity_market.curves import demand_corners, supply_corners
from engine.studies.capacity_market.inputs import PRICE, AuctionInputs
from engine.studies.runs.single import inputs_of
from engine.studies.study import Selection

if TYPE_CHECKING:
    import pandas as pd

_CAPACITY, _PRICE = Axis("Capacity", "MW"), Axis("Price", PRICE)
_MOST_CORNERS = 600


def prices(result: Result, stage: str) -> list[Plot]:
    table = result.table("prices")
    areas, x = axis_of("Area", "areas", table["area"]), np.arange(len(table), dtype=float)
    system = Trace("System price", x, np.full(len(x), result.figures["system_price"]), "step", "reference")
    plots = [Plot("Price by area", areas, _PRICE, (_bars(table, "Area price", "price"), system))]
    for title, name, column in (
        ("Price of meeting the reliability floor, on top of the area price", "Floor price", "floor_price"),
        ("Price of closing the gap between CETO and CETL", "Gap price", "gap_price"),
    ):
        if table[column].any():
            plots.append(Plot(title, areas, _PRICE, (_bars(table, name, column),)))
    return plots


def gaps(result: Result, stage: str) -> list[Plot]:
    table = result.table("areas").query("gap_mw > 0 or upgrade_mw > 0")
    traces = (
        _bars(table, "CETO less CETL", "gap_mw", "other"),
        _bars(table, "Demand response cleared", "demand_response_mw"),
        _bars(table, "Upgrades built", "upgrade_mw"),
    )
    areas = axis_of("Area", "areas", table["area"])
    return [Plot("How each gap is closed", areas, _CAPACITY, traces)] if len(table) else []


def _bars(table: pd.DataFrame, name: str, column: str, role: Role = "") -> Trace:
    return Trace(name, np.arange(len(table), dtype=float), table[column].to_numpy(float), "bar", role)


def supply_and_demand(result: Result, stage: str) -> list[Plot]:
    """Each offer stands at the area price that would clear it: what it asks, less what it earns besides.

    So an offer that an inner area's higher price has cleared stands lower in the areas around it, and the curves cross
    at the clearing point.
    """
    inputs = inputs_of(result.case)
    assert isinstance(inputs, AuctionInputs)
    auction = Auction(inputs)
    import pandas as pd

    offers = pd.concat([result.table("generation"), result.table("demand_response")])
    location = np.r_[auction.generation.area, auction.demand_response.area]
    sizes, margin = offers["offered_mw"].to_numpy(float), (offers["offer_price"] - offers["paid_price"]).to_numpy(float)
    table, price = result.table("areas"), result.table("prices")["price"].to_numpy(float)
    plots = []
    for area, demand in auction.demand.items():
        mine = (auction.holds[area, location] > 0) & (sizes > 0)
        imports, point = table["import_mw"].iloc[area], np.array([[table["demand_mw"].iloc[area], price[area]]])
        steps = (
            supply_corners(np.maximum(price[area] + margin[mine], 0), sizes[mine]) if mine.any() else np.zeros((1, 2))
        )
        top = max(demand[0, 1], price[area], steps[-1, 1])
        supply = np.vstack([[0, 0], steps, [steps[-1, 0], top]]) + np.array([imports, 0])
        trade = f", {'importing' if imports > 0 else 'exporting'} {abs(imports):,.0f} MW" if abs(imports) >= 0.5 else ""
        traces = (
            _line("Supply with net imports", _thinned(supply, point[0, 0])),
            _line("Demand", demand),
            Trace("Clearing point", point[:, 0], point[:, 1], "points", "alert"),
        )
        title = f"{auction.names[area]}: {point[0, 0]:,.0f} MW at {price[area]:,.2f}{trade}"
        plots.append(Plot(title, _CAPACITY, _PRICE, traces, item=Item("areas", auction.names[area])))
    return plots


def _thinned(corners: Values, cleared_mw: float) -> Values:
    """A very long staircase keeps every step only around the clearing point."""
    number = np.arange(len(corners))
    near = np.abs(number - np.searchsorted(corners[:, 0], cleared_mw)) < _MOST_CORNERS / 4
    return corners[near | (number[::-1] % (len(corners) // _MOST_CORNERS + 1) == 0) | (number == 0)]


def _line(name: str, corners: Values) -> Trace:
    """A curve that exports have moved to the left is cut off at 0 MW."""
    corners = corners[max(int(np.searchsorted(corners[:, 0], 0)) - 1, 0) :]
    return Trace(name, np.maximum(corners[:, 0], 0), corners[:, 1])


def demand_preview(inputs: AuctionInputs, selection: Selection) -> list[Plot]:
    """The curves of the selected rows' areas, or else the first."""
    curves = grouped((point for point in inputs.demand_curves if point.quantity_mw + point.price >= 0), "area")
    chosen = [name for name, points in curves.items() if any(point.row in selection.rows for point in points)]
    traces = tuple(_line(name, demand_corners(curves[name])) for name in chosen or list(curves)[:1])
    return [Plot("Demand curve", _CAPACITY, _PRICE, traces)] if traces else []
