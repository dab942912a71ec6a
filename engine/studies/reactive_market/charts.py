"""The reactive market's charts over time and over the buses, as plain data from the result tables."""

from functools import lru_cache

import numpy as np

from engine.case.parsing import parse
from engine.plots import Axis, HeatMap, Plot, Style, Trace, Values, axis_of
from engine.result import Result
from engine.studies.reactive_market.inputs import ReactiveInputs
from engine.studies.reactive_market.outputs import SERVICES
from engine.timeline import Timeline, by_period

MOST_BARS = 40
MOST_RANKED = 15
ENERGY_PRICE, REACTIVE_PRICE = Axis("Energy price", "$/MWh"), Axis("Reactive price", "$/MVArh")
VOLTAGE = Axis("Voltage", "pu")
_PAYMENT, _LOSSES = Axis("Payment", "$"), Axis("Losses", "MW")


@lru_cache(maxsize=2)
def context(result: Result) -> tuple[ReactiveInputs, Timeline]:
    inputs = parse(result.case, ReactiveInputs)[0]
    assert isinstance(inputs, ReactiveInputs)
    return inputs, Timeline.of(inputs)


def values_of(result: Result, stage: str, key: str, column: str) -> Values:
    """A column by bus, unit or line, and by period. A bus that no unit reaches has none."""
    inputs = context(result)[0]
    table = {"bus": "voltages", "unit": "dispatch", "line": "flows"}[key]
    values = by_period(result.table(table, stage), key, _names(result, key), column, inputs.periods)
    return np.where(values > 0, values, np.nan) if column == "voltage_pu" else values


def _names(result: Result, key: str) -> tuple[str, ...]:
    inputs = context(result)[0]
    return tuple(row.name for row in getattr(inputs, "buses" if key == "bus" else f"{key}s"))


def _over_time(result: Result, stage: str, title: str, axis: Axis, column: str) -> Plot:
    """A market column. The other market stands behind it for comparison."""
    inputs, time = context(result)
    style: Style = "step" if inputs.periods > 1 else "bar"
    traces = (
        time.trace(
            each.capitalize(),
            result.table("market", each)[column].to_numpy(dtype=float),
            style,
            "" if each == stage else "other",
        )
        for each in sorted(result.stages, key=lambda each: each == stage)
    )
    return Plot(title, time.axis, axis, tuple(traces))


def _at_buses(result: Result, stage: str, title: str, axis: Axis, column: str) -> Plot:
    time, names, values = context(result)[1], _names(result, "bus"), values_of(result, stage, "bus", column)
    buses, source = axis_of("Bus", "buses", names), ("voltages", column)
    if len(time.x) > 1:
        return Plot(title, time.axis, buses, heat_map=HeatMap(time.x, values, axis), source=source)
    style: Style = "bar" if len(names) <= MOST_BARS else "points"
    trace = Trace(axis.label, np.arange(len(names), dtype=float), values[:, 0], style)
    return Plot(title, buses, axis, (trace,), source=source)


def _largest(result: Result, key: str, what: str, axis: Axis, totals: Values) -> Plot:
    order = np.argsort(-np.abs(totals), kind="stable")[:MOST_RANKED]
    every = _names(result, key)
    title = f"{what} by {key}" + (f": the largest {len(order)} of {len(every):,}" if len(order) < len(every) else "")
    trace = Trace(what, np.arange(len(order), dtype=float), totals[order], "bar")
    return Plot(title, axis_of(key.capitalize(), f"{key}s", (every[index] for index in order)), axis, (trace,))


def prices(result: Result, stage: str) -> list[Plot]:
    if context(result)[0].settings.settlement == "cost":
        return [
            _at_buses(result, stage, "Energy price at each bus", ENERGY_PRICE, "energy_price"),
            _at_buses(result, stage, "Reactive price at each bus", REACTIVE_PRICE, "reactive_price"),
        ]
    return [
        _over_time(result, stage, "Uniform energy price", ENERGY_PRICE, "energy_price"),
        _over_time(result, stage, "Average reactive price", Axis("Price", REACTIVE_PRICE.unit), "reactive_price"),
    ]


def voltages(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)
    values, x = values_of(result, stage, "bus", "voltage_pu"), np.arange(len(inputs.buses), dtype=float)
    traces = [
        Trace("Upper limit", x, np.array([bus.max_voltage_pu for bus in inputs.buses]), "step", "reference"),
        Trace("Lower limit", x, np.array([bus.min_voltage_pu for bus in inputs.buses]), "step", "reference"),
    ]
    for name, nobody, pick in (("Highest", -np.inf, np.argmax), ("Lowest", np.inf, np.argmin))[: inputs.periods]:
        when = pick(np.nan_to_num(values, nan=nobody), axis=1)
        notes = tuple(time.title(t) for t in when) if inputs.periods > 1 else ()
        extremes = values[np.arange(len(x)), when]
        traces.append(Trace(name if inputs.periods > 1 else "Voltage", x, extremes, "points", notes=notes))
    plots = [
        Plot("Voltages against their limits", axis_of("Bus", "buses", _names(result, "bus")), VOLTAGE, tuple(traces))
    ]
    if inputs.periods > 1:
        plots.append(_at_buses(result, stage, "Voltage at each bus", VOLTAGE, "voltage_pu"))
    return plots


def payments(result: Result, stage: str) -> list[Plot]:
    inputs, time = context(result)

    def paid(name: str) -> Values:
        return values_of(result, stage, "unit", f"{name}_payment")

    energy = _largest(result, "unit", "Energy payment", _PAYMENT, paid("energy").sum(axis=1))
    reactive = _largest(result, "unit", "Reactive payment", _PAYMENT, paid("reactive").sum(axis=1))
    if inputs.periods == 1:
        return [energy, reactive]
    plots = [_over_time(result, stage, "Energy payment", _PAYMENT, "energy_payment")]
    if inputs.settings.settlement == "cost":
        return [*plots, _over_time(result, stage, "Reactive payment", _PAYMENT, "reactive_payment"), reactive]
    stacks = tuple(time.trace(service.capitalize(), paid(service).sum(axis=0), "stack") for service in SERVICES)
    return [*plots, Plot("Reactive payments to units", time.axis, _PAYMENT, stacks), reactive]


def losses(result: Result, stage: str) -> list[Plot]:
    inputs = context(result)[0]
    if not inputs.lines:
        return []
    mwh = values_of(result, stage, "line", "losses_mw").sum(axis=1) * inputs.settings.period_hours
    by_line = _largest(result, "line", "Losses", Axis("Losses", "MWh"), mwh)
    return [_over_time(result, stage, "Losses", _LOSSES, "losses_mw"), by_line] if inputs.periods > 1 else [by_line]
