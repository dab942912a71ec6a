"""The rail trading study's charts."""

from datetime import datetime
from typing import cast

import numpy as np

from engine.dates import Stretches
from engine.plots import Axis, Item, Plot, Role, Trace, Values, axis_of, items_in
from engine.result import Result
from engine.studies.behind import inputs_behind
from engine.studies.rail_trading.days import day_of_each_period, profit_by_day, profit_by_period
from engine.studies.rail_trading.inputs import TradingInputs
from engine.studies.rail_trading.outputs import BEST_DAYS
from engine.studies.trains.routes import station_order
from engine.timeline import Timeline, by_period

_MOST_DAYS = 45
"""Up to so many days, profit is shown by day rather than by month."""
_PROFIT = Axis("Profit", "$")


def _inputs(result: Result) -> TradingInputs:
    return cast(TradingInputs, inputs_behind(result, TradingInputs))


def _bars(name: str, values: Values, role: Role = "") -> Trace:
    return Trace(name, np.arange(len(values), dtype=float), values, "bar", role)


def _dates(inputs: TradingInputs) -> list[datetime] | None:
    """Each period's time stamp, if all have one."""
    cells = inputs.case.sheet("profiles").column("period")
    try:
        return [cell if isinstance(cell, datetime) else datetime.fromisoformat(str(cell)) for cell in cells] or None
    except ValueError:
        return None


def profit(result: Result, stage: str) -> list[Plot]:
    inputs = _inputs(result)
    dates, day = _dates(inputs), day_of_each_period(inputs)
    if day[-1] < _MOST_DAYS:
        unit, labels = "day", [f"{each:%d %b}" for each in dates] if dates else [str(each + 1) for each in day]
    elif dates:
        unit, labels = "month", [f"{each:%b %Y}" for each in dates]
    else:
        unit, labels = (
            "month of 730 hours",
            [str(int(t * inputs.settings.period_hours // 730) + 1) for t in range(len(day))],
        )
    position = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    holding = np.array([position[label] for label in labels])
    totals = np.bincount(holding, profit_by_period(inputs, result)).astype(float)
    stretches = Stretches(tuple(position), holding.searchsorted(np.arange(len(position) + 1)))
    stations = result.table("station_profits")
    by_station = (
        _bars("Sales", stations["sales"].to_numpy(float), "discharge"),
        _bars("Purchases and wear", (stations["purchases"] + stations["wear_cost"]).to_numpy(float), "charge"),
        _bars("Profit before transport", stations["profit"].to_numpy(float), "reference"),
    )
    return [
        Plot(
            f"Profit by {unit}",
            Axis(unit.split()[0].title(), names=stretches.names, stretches=stretches),
            _PROFIT,
            (_bars("Profit", totals),),
        ),
        Plot("Profit by station", axis_of("Station", "stations", stations["station"]), Axis("Money", "$"), by_station),
    ]


def route(result: Result, stage: str) -> list[Plot]:
    """For each battery, where it is and what it does. Under that, the stations' prices, with the trades on them."""
    inputs = _inputs(result)
    time, order = Timeline.of(inputs), station_order(inputs.stations, inputs.tracks)
    height = {station: float(index) for index, station in enumerate(order)}
    names, trades, routes = [each.name for each in inputs.batteries], result.table("storage"), result.table("routes")
    routes = routes.assign(origin=routes["from_station"].map(height), destination=routes["to_station"].map(height))
    origin, destination = (
        by_period(routes, "battery", names, end, inputs.periods) for end in ("origin", "destination")
    )
    price, charge, discharge, energy = (
        by_period(trades, "battery", names, column, inputs.periods)
        for column in ("price", "charge_mw", "discharge_mw", "energy_mwh")
    )
    lanes = 0.12 * (np.arange(len(names)) - (len(names) - 1) / 2)[:, np.newaxis]  # Trains must not hide each other.
    role: Role = "reference" if len(names) == 1 else ""
    paths = tuple(
        Trace(
            name,
            time.edges,
            _path(origin[index], destination[index]) + lanes[index],
            role=role,
            item=Item("batteries", name),
        )
        for index, name in enumerate(names)
    )

    def marks(y: Values) -> tuple[Trace, ...]:
        ways: tuple[tuple[str, Role, Values], ...] = (("Buys", "charge", charge), ("Sells", "discharge", discharge))
        traces = []
        for verb, way, mw in ways:
            battery, t = at = np.nonzero(mw > 1e-6)
            notes = tuple(
                f"{names[index]} {verb.lower()} {power:,.1f} MW at {order[int(station)]} for {paid:,.2f} $/MWh"
                for index, power, station, paid in zip(battery, mw[at], origin[at], price[at], strict=True)
            )
            whose = items_in("batteries", (names[index] for index in battery))
            traces += [Trace(verb, time.x[t], y[at], "points", way, notes, point_items=whose)] if notes else []
        return tuple(traces)

    prices = tuple(
        time.trace(each.name, each.price, sheet="stations") for each in inputs.stations if each.price is not None
    )
    stored = tuple(
        Trace(each.name, time.edges, np.append(each.initial_mwh, mwh), item=Item("batteries", each.name))
        for each, mwh in zip(inputs.batteries, energy, strict=True)
    )
    return [
        Plot(
            "Where each battery buys and sells",
            time.axis,
            axis_of("Station", "stations", order),
            paths + marks(origin + lanes),
            source=("routes", "to_station"),
        ),
        Plot("Prices at the stations", time.axis, Axis("Price", "$/MWh"), prices + marks(price)),
        Plot("Stored energy", time.axis, Axis("Energy", "MWh"), stored, source=("storage", "energy_mwh")),
    ]


def _path(origin: Values, destination: Values) -> Values:
    """A train's height at each edge between periods. Neighbouring periods with the same ends are one leg."""
    begins = np.append(True, (origin[1:] != origin[:-1]) | (destination[1:] != destination[:-1]))
    edges = np.append(np.flatnonzero(begins), len(origin))
    return np.interp(np.arange(len(origin) + 1), edges, np.append(origin[begins], destination[-1]))


def mobility(result: Result, stage: str) -> list[Plot]:
    inputs, sites, figures = _inputs(result), result.table("fixed_sites"), result.figures
    earned = dict(zip(result.table("profits")["battery"], result.table("profits")["profit"], strict=True))
    plots = []
    for battery in inputs.batteries:
        own = sites[sites["battery"] == battery.name].sort_values("profit", ascending=False, kind="stable")
        if own.empty:
            continue
        best, where = own["profit"].iloc[0], own["station"].iloc[0]
        runs = {"As planned" if not battery.mobile else "Moving": earned[battery.name]}
        if "mobility_value" in figures:
            more = earned[battery.name] - best
            way = "more" if more > -0.5 else "less"
            title = f"{battery.name} earns ${abs(more):,.0f} {way} than it would fixed at {where}"
        else:
            title = f"{battery.name} in this run, and fixed at each station with every price known"
            runs = {"This run": earned[battery.name]}
            if len(earned) == 1 and "upper_limit" in figures:
                runs["Upper limit"] = figures["upper_limit"]
        names = (*runs, *(f"Fixed at {station}" for station in own["station"]))
        bars = (_bars("Profit", np.array([*runs.values(), *own["profit"]]).round()),)
        sites_of = (*[Item("batteries", battery.name)] * len(runs), *items_in("stations", own["station"]))
        plots.append(Plot(title, Axis("Site", names=names, items=sites_of), _PROFIT, bars))
    return plots


def best_days(result: Result, stage: str) -> list[Plot]:
    inputs = _inputs(result)
    days, dates = profit_by_day(inputs, result), _dates(inputs)
    if len(days) < 2:
        return []
    order, starts = np.argsort(-days, kind="stable"), day_of_each_period(inputs).searchsorted(np.arange(len(days)))
    notes = tuple(f"{dates[starts[day]]:%d %b %Y}" if dates else f"Day {day + 1}" for day in order)
    rank, ranked = np.arange(1.0, len(days) + 1), days[order]
    bars = [Trace("Profit", rank, ranked, "stack", notes=notes)]
    if len(days) > BEST_DAYS:
        bars = [
            Trace("The best ten days", rank, ranked * (rank <= BEST_DAYS), "stack", notes=notes),
            Trace("Other days", rank, ranked * (rank > BEST_DAYS), "stack", "other", notes),
        ]
    share = result.figures.get("best_days_percent")
    title = (
        "Profit of each day" if share is None else f"The best ten of {len(days):,} days earn {share:.0f}% of the profit"
    )
    axis = Axis("Days, the best first")
    running = Trace("Profit so far", np.append(0, rank), np.append(0, ranked.cumsum()))
    return [Plot(title, axis, _PROFIT, tuple(bars)), Plot("Profit added up over those days", axis, _PROFIT, (running,))]
