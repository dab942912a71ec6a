"""The bidding study's charts."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from engine.plots import Axis, Item, Plot, Trace, Values, axis_of
from engine.result import Result
from engine.studies.battery_bidding.circle import quarter
from engine.studies.battery_bidding.inputs import PRODUCTS, BiddingInputs, Product
from engine.studies.runs.single import inputs_of
from engine.timeline import Timeline, by_period

_MOST_PANELS = 3
_MOST_LINES = 8


class _View:
    def __init__(self, result: Result) -> None:
        self.result, self.inputs = result, cast(BiddingInputs, inputs_of(result.case))
        self.batteries, self.time = self.inputs.batteries, Timeline.of(self.inputs)
        self.names = [battery.name for battery in self.batteries]

    def values(self, table: str, column: str) -> Values:
        return by_period(self.result.table(table), "battery", self.names, column, self.inputs.periods)

    def traded(self, reactive: bool) -> list[Product]:
        offered = {product for battery in self.batteries for product in battery.prices}
        return [product for product in PRODUCTS if product in offered and product.reactive == reactive]

    def item(self, rows: Sequence[int]) -> Item | None:
        return Item("batteries", self.names[rows[0]]) if len(rows) == 1 else None

    def groups(self, most: int) -> dict[str, Sequence[int]]:
        """Each battery by itself or, if there are too many, all together."""
        if len(self.names) > most:
            return {f"All {len(self.names)} batteries": range(len(self.names))}
        return {name: [index] for index, name in enumerate(self.names)}


def energy_bids(result: Result, stage: str) -> list[Plot]:
    return _bids(_View(result), reactive=False)


def reactive_bids(result: Result, stage: str) -> list[Plot]:
    return _bids(_View(result), reactive=True)


def _bids(view: _View, reactive: bool) -> list[Plot]:
    products, time = view.traded(reactive), view.time
    if not products:
        return []
    prices = {product: view.values("prices", product.price) for product in products}
    differ = any(np.any(np.nanmax(price, axis=0) > np.nanmin(price, axis=0)) for price in prices.values())
    unit = products[0].unit
    lines = tuple(time.trace(product.market_title, np.nanmean(price, axis=0)) for product, price in prices.items())
    title = f"Forecast {'reactive' if reactive else 'energy'} prices" + (", mean over the batteries" if differ else "")
    plots = [Plot(title, time.axis, Axis("Price", f"$/{unit}h"), lines)]
    for name, rows in view.groups(_MOST_PANELS).items():
        bids = tuple(
            time.trace(product.market_title, view.values("bids", product.bid)[list(rows)].sum(axis=0), "bar")
            for product in products
        )
        title = f"{name}: {'reactive power' if reactive else 'energy'} sold (+) and bought (-)"
        plots.append(Plot(title, time.axis, Axis("Bid", unit), bids, item=view.item(rows)))
    return plots


def state_of_charge(result: Result, stage: str) -> list[Plot]:
    view = _View(result)
    time, initial = view.time, [battery.initial_mwh for battery in view.batteries]
    levels = np.column_stack([initial, view.values("storage", "energy_mwh")])
    when = (f"{time.title(0)}, start", *(f"{time.title(t)}, end" for t in range(view.inputs.periods)))
    traces = tuple(
        Trace(name, time.edges, levels[list(rows)].sum(axis=0), notes=when, item=view.item(rows))
        for name, rows in view.groups(_MOST_LINES).items()
    )
    return [Plot("State of charge", time.axis, Axis("Stored energy", "MWh"), traces, source=("storage", "energy_mwh"))]


def operating_points(result: Result, stage: str) -> list[Plot]:
    """Batteries of one rating share its circle. Those of several are drawn as shares of their own."""
    view = _View(result)
    if not view.traded(reactive=True):
        return []
    ratings = np.array([[battery.rating] for battery in view.batteries])
    alike = np.ptp(ratings) == 0
    radius = float(ratings[0, 0]) if alike else 100.0
    scale = radius / np.maximum(ratings, 1e-12)
    mw = scale * (view.values("storage", "discharge_mw") - view.values("storage", "charge_mw"))
    mvar = scale * view.values("storage", "reactive_mvar")
    p, q = quarter(radius, view.inputs.settings.circle_segments)
    p, q = np.r_[-p[:0:-1], p], np.r_[q[:0:-1], q]
    angles = np.linspace(0, 2 * np.pi, 121)
    traces = [
        Trace("PQ circle", radius * np.cos(angles), radius * np.sin(angles), role="reference"),
        Trace("Allowed polygon", np.r_[p, p[-2:0:-1]], np.r_[q, -q[-2:0:-1]], "outline", "other"),
    ]
    for name, rows in view.groups(_MOST_LINES).items():
        notes = tuple(f"{view.names[row]}, {view.time.title(t)}" for row in rows for t in range(view.inputs.periods))
        points = mw[list(rows)].ravel(), mvar[list(rows)].ravel()
        traces.append(Trace(name, *points, "points", notes=notes, item=view.item(rows)))
    x = Axis("Active power to the grid", "MW" if alike else "% of rating")
    y = Axis("Reactive power to the grid", "MVAr" if alike else "% of rating")
    return [Plot("Operating points, one for each period", x, y, tuple(traces), equal_scales=True)]


def profits(result: Result, stage: str) -> list[Plot]:
    table = result.table("profits")
    x = np.arange(len(table), dtype=float)
    bars = tuple(
        Trace(name, x, table[column].to_numpy(dtype=float), "bar")
        for name, column in (("Guaranteed", "guaranteed_profit"), ("At the forecast prices", "forecast_profit"))
    )
    return [Plot("Profit", axis_of("Battery", "batteries", table["battery"]), Axis("Profit", "$"), bars)]
