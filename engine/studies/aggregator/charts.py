"""The aggregator study's charts."""

from typing import TYPE_CHECKING

import numpy as np

from engine.case.fields import Series
from engine.case.parsing import parse
from engine.plots import Axis, Item, Plot, Role, Trace
from engine.result import Result
from engine.studies.aggregator.inputs import AggregatorInputs
from engine.studies.aggregator.outputs import ADJUSTED, SCHEDULED
from engine.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

_POWER = Axis("Power", "kW")
_PARTS: tuple[tuple[str, str, int, Role], ...] = (
    ("rebound_kw", "Shifted load served", 1, ""),
    ("compensation_kw", "Curtailment made good", 1, ""),
    ("car_charge_kw", "Car charge", 1, ""),
    ("battery_charge_kw", "Battery charge", 1, "charge"),
    ("spill_kw", "PV spilled", 1, "other"),
    ("curtailed_kw", "Curtailed", -1, ""),
    ("shifted_kw", "Shifted away", -1, ""),
    ("battery_discharge_kw", "Battery discharge", -1, "discharge"),
    ("pv_kw", "PV", -1, "renewable"),
)
"""All that stands between the ordinary load and the meter, and whether it adds or takes away."""


def _timeline(result: Result) -> Timeline:
    return Timeline.of(parse(result.case, AggregatorInputs)[0])


def _net(rows: "pd.DataFrame") -> Series:
    return (rows["purchase_kw"] - rows["sale_kw"]).to_numpy(dtype=float)


def _parts(time: Timeline, rows: "pd.DataFrame") -> list[Trace]:
    columns = ((rows[name].to_numpy(dtype=float), label, sign, role) for name, label, sign, role in _PARTS)
    return [time.trace(label, sign * kw, "stack", role) for kw, label, sign, role in columns if kw.max() > 1e-4]


def load(result: Result, stage: str) -> list[Plot]:
    time, rows = _timeline(result), result.table("portfolio")
    before = time.trace("Before: no aggregator", rows["before_kw"].to_numpy(dtype=float), role="reference")
    prices = [time.trace("Forecast", rows["price"].to_numpy(dtype=float), role="reference")]
    for name, label in (("worst_selling_price", "Worst for selling"), ("worst_purchase_price", "Worst for buying")):
        if not np.allclose(rows[name], rows["price"]):
            prices.insert(-1, time.trace(label, rows[name].to_numpy(dtype=float)))
    return [
        Plot("The portfolio's net load", time.axis, _POWER, (before, time.trace("After: the plan", _net(rows)))),
        Plot("Market price", time.axis, Axis("Price", "$/MWh"), tuple(prices)),
    ]


def resources(result: Result, stage: str) -> list[Plot]:
    time, rows = _timeline(result), result.table("portfolio")
    net = time.trace("Net change", _net(rows) - rows["load_kw"].to_numpy(dtype=float), role="reference")
    return [Plot("What each resource adds to the ordinary load", time.axis, _POWER, (*_parts(time, rows), net))]


def household(result: Result, stage: str) -> list[Plot]:
    """The household that uses the most kinds of resource."""
    schedule = result.table("schedule")
    kinds = schedule.groupby("household", sort=False)[["pv_kw", "car_kwh", "battery_kwh", "curtailed_kw", "shifted_kw"]]
    return day_of(result, str((kinds.max() > 1e-4).sum(axis=1).idxmax()))


def day_of(result: Result, name: str) -> list[Plot]:
    time, schedule = _timeline(result), result.table("schedule")
    rows = schedule[schedule["household"] == name]
    ordinary = time.trace("Ordinary load", rows["load_kw"].to_numpy(dtype=float), "stack", "wait")
    traces = (ordinary, *_parts(time, rows), time.trace("At the meter", _net(rows), role="reference"))
    related = ("schedule", "purchase_kw"), ("schedule", "sale_kw")
    plots = [Plot(f"The day of {name}", time.axis, _POWER, traces, item=Item("households", name), related=related)]
    stores = (SCHEDULED["energy"], SCHEDULED["car_energy"])
    stored = tuple(time.trace(c.label, rows[c.name].to_numpy(dtype=float)) for c in stores if rows[c.name].any())
    return plots + [Plot("Stored energy at the end of each period", time.axis, Axis("Energy", "kWh"), stored)] * bool(
        stored
    )


def rule(result: Result, stage: str) -> list[Plot]:
    """The rule that turns most sharply from selling to buying, or else the one with the most PV."""
    rules = result.table("rules")
    if rules.empty:
        return []
    most = rules.groupby(["household", "period"], sort=False)[["purchase_kw", "sale_kw", "pv_kw"]].max()
    sharpness = most[["purchase_kw", "sale_kw"]].min(axis=1) + 1e-6 * most["pv_kw"]
    name, period = most.index[int(sharpness.argmax())]
    rows = rules[(rules["household"] == name) & (rules["period"] == period)].sort_values("pv_kw")
    pv = rows["pv_kw"].to_numpy(dtype=float)
    traces = tuple(
        Trace(c.label, pv, rows[c.name].to_numpy(dtype=float)) for c in ADJUSTED.values() if rows[c.name].any()
    )
    title = f"The rule of {name} in {_timeline(result).title(int(period) - 1).lower()}"
    return [Plot(title, Axis("PV output", "kW"), _POWER, traces, item=Item("households", name))] if traces else []


def spread(result: Result, stage: str) -> list[Plot]:
    outcomes = result.table("outcomes")
    return [] if outcomes.empty else spread_of(result, outcomes, "sampled outcomes")


def spread_of(result: Result, outcomes: "pd.DataFrame", what: str) -> list[Plot]:
    share = 100 * (np.arange(len(outcomes)) + 0.5) / len(outcomes)
    guarded = result.figures["price_loss"] or len(result.table("rules"))
    planned = "Worst case within the budgets, with no extra PV" if guarded else "At the forecast"
    plots = []
    for name, label, mark, level in (
        ("objective", "Objective", planned, result.objective),
        ("cash_profit", "Cash profit", "At the forecast", result.figures["cash_profit"]),
    ):
        traces = (
            Trace(label, share, np.sort(outcomes[name].to_numpy(dtype=float)), "points" if len(share) < 40 else "line"),
            Trace(mark, np.array([0.0, 100.0]), np.full(2, level), role="reference"),
        )
        x = Axis("Share that did worse", "%")
        plots.append(Plot(f"{label} in {len(outcomes):,} {what}", x, Axis(label, "$"), traces))
    return plots
