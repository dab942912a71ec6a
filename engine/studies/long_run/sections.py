"""The tables and charts of a long run, which the window and the report both show."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.dates import Indexes, Stretches
from engine.plots import Axis, Item, Plot, Role, Trace, Values, axis_of
from engine.result import Quantity, Result
from engine.studies.long_run.declaration import LongRun, Measure
from engine.studies.long_run.trains import COLUMNS, ON_THE_WAY, train_time
from engine.studies.registry import study_of

WORST_DAYS = 5
"""By each measure."""
_MOST_BARS = 12
_MOST_CURVE_POINTS = 400
_TINY = 1e-6
_DOINGS: tuple[tuple[str, str, Role], ...] = (
    ("charge", "Charges", "charge"),
    ("discharge", "Discharges", "discharge"),
    ("wait", "Waits", "other"),
    ("travel", "Travels", "travel"),
)
_EXCEEDED = (0, 1, 5, 10, 25, 50, 75, 90, 95, 99, 100)


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    help: str
    columns: list[Quantity]
    table: pd.DataFrame
    plots: list[Plot] = field(default_factory=list)
    days: tuple[int, ...] = ()
    """Where each row is a day, its position in the calendar."""
    spans: Indexes | None = None
    """Where rows are days or months, their periods."""


def long_run_of(result: Result, stage: str) -> LongRun | None:
    """None unless the run is long and its study can be read so."""
    read = study_of(result.case).long_run
    return read(result, stage) if read and result.solved else None


def _section(title: str, help: str, columns: dict[Quantity, object], *plots: Plot) -> Section:
    """Columns go by their position, since a technology may have any name."""
    quantities = [replace(quantity, name=str(index)) for index, quantity in enumerate(columns)]
    table = pd.DataFrame({quantity.name: cells for quantity, cells in zip(quantities, columns.values(), strict=True)})
    return Section(title, help, quantities, table, list(plots))


def _text(label: str) -> Quantity:
    return Quantity("", label, decimals=None)


def gathered(measure: Measure, stretches: Stretches) -> Values:
    if measure.gathered == "sum":
        return stretches.sums(measure.values)
    if measure.gathered != "mean":
        return (np.fmax if measure.gathered == "max" else np.fmin).reduceat(measure.values, stretches.edges[:-1])
    weights = np.ones(len(measure.values)) if measure.weights is None else measure.weights
    total = stretches.sums(weights)
    weighted = stretches.sums(measure.values * weights) / np.where(total > 0, total, 1)
    return np.where(total > 0, weighted, stretches.means(measure.values))


def _by_month(run: LongRun, measures: list[Measure]) -> tuple[dict[Quantity, object], list[Values], Axis]:
    """The columns, with a last row for the whole run; then each measure's months, and their axis."""
    calendar, months = run.calendar, run.calendar.months
    whole = Stretches(("Whole run",), months.edges[[0, -1]])
    hours = np.diff(months.edges) * calendar.hours
    values = [gathered(measure, months) for measure in measures]
    columns: dict[Quantity, object] = {
        _text("Month"): [*months.names, *whole.names],
        Quantity("", "Hours", decimals=0): [*hours, hours.sum()],
    }
    columns |= {
        each.quantity: np.append(own, gathered(each, whole)) for each, own in zip(measures, values, strict=True)
    }
    days = np.diff(np.searchsorted(calendar.days.edges, months.edges))
    names = list(months.names)
    for index in {0, len(names) - 1} if calendar.dated else ():
        month = calendar.starts[months.edges[index]].astype("datetime64[s]").astype("datetime64[M]")
        if days[index] < ((month + 1).astype("datetime64[D]") - month.astype("datetime64[D]")).astype(int):
            names[index] += f" ({days[index]} day{'s' * int(days[index] > 1)})"
    return columns, values, Axis("Month", names=tuple(names), stretches=months)


def months(run: LongRun, result: Result, stage: str) -> Section:
    measures = run.measures()
    columns, values, axis = _by_month(run, measures)
    first = measures[0].quantity
    bars = Trace(first.label, np.arange(len(axis.names), dtype=float), values[0], "bar")
    plot = Plot(f"{first.label} by month", axis, Axis(first.label, first.unit, from_zero=True), (bars,))
    days = run.calendar.days
    bars = Trace(first.label, np.arange(len(days.names), dtype=float), gathered(measures[0], days), "stack")
    daily = Plot(f"{first.label} by day", Axis("Day", names=days.names, stretches=days), plot.y, (bars,))
    help = "Each month's totals. Hours shows how much of the month the run covers."
    return replace(_section("By month", help, columns, plot, daily), spans=run.calendar.months.spans)


def sources(run: LongRun, result: Result, stage: str) -> Section:
    found = run.sources()
    measures = [Measure(Quantity(str(index), each.name, "MWh", 0), each.mwh) for index, each in enumerate(found)]
    columns, values, axis = _by_month(run, measures)
    x = np.arange(len(axis.names), dtype=float)
    ranked = sorted(range(len(found)), key=lambda index: (not found[index].role, -np.abs(values[index]).sum()))
    traces = [Trace(found[i].name, x, values[i], "stack", found[i].role) for i in sorted(ranked[:_MOST_BARS])]
    if rest := [values[index] for index in ranked[_MOST_BARS:]]:
        traces.append(Trace(f"{len(rest)} more", x, np.sum(rest, axis=0), "stack", "other"))
    plot = Plot(f"Energy by month and {run.source_kind}", axis, Axis("Energy", "MWh", from_zero=True), tuple(traces))
    return replace(_section(f"By {run.source_kind}", run.source_help, columns, plot), spans=run.calendar.months.spans)


def durations(run: LongRun, result: Result, stage: str) -> Section:
    periods = run.calendar.periods
    ranked = {name: -np.sort(-values) for name, values in run.prices().items()}
    # The ends are kept whole, since a few hours there can hold most of the money.
    ends, even = np.arange(min(50, periods)), np.linspace(0, periods - 1, _MOST_CURVE_POINTS).round().astype(int)
    kept = np.unique(np.concatenate([ends, even, periods - 1 - ends]))
    curves = tuple(Trace(name, 100 * (kept + 1) / periods, values[kept]) for name, values in ranked.items())
    plot = Plot("Price duration curves", Axis("Time at or above the price", "%"), Axis("Price", "$/MWh"), curves)
    at = np.maximum(-(-np.array(_EXCEEDED) * periods // 100) - 1, 0)
    columns: dict[Quantity, object] = {Quantity("", plot.x.label, "%", 0): _EXCEEDED}
    columns |= {Quantity("", name, "$/MWh"): values[at] for name, values in ranked.items()}
    help = "Each series is sorted from its dearest period to its cheapest. 0% is its peak, and 50% its median."
    return _section("Price duration", help, columns, *_without_spikes(plot), plot)


def _without_spikes(plot: Plot) -> list[Plot]:
    """The middle of the curves, if a few extreme prices would flatten it."""
    middle = tuple(
        replace(each, x=each.x[at], y=each.y[at]) for each in plot.traces for at in [abs(each.x - 50) < 47.5]
    )
    inner, whole = (
        np.ptp(np.concatenate([each.y for each in curves] or [np.zeros(1)])) for curves in (middle, plot.traces)
    )
    title = f"{plot.title}, less 2.5% at each end"
    return [replace(plot, title=title, traces=middle)] if 0 < inner < whole / 3 else []


def lines(run: LongRun, result: Result, stage: str) -> Section | None:
    if not run.lines or not (use := run.lines()).names:
        return None
    binds = use.shadow_price > _TINY
    hours, rent = binds.sum(axis=1) * run.calendar.hours, use.rent.sum(axis=1)
    order = np.lexsort((-rent, -hours))
    columns: dict[Quantity, object] = {
        _text("Line"): [use.names[index] for index in order],
        Quantity("", "Congested", "h", 0 if run.calendar.hours % 1 == 0 else 2): hours[order],
        Quantity("", "Share of the time", "%", 1): 100 * binds.mean(axis=1)[order],
        Quantity("", "Rent while congested", "$", 0): (use.rent * binds).sum(axis=1)[order],
        Quantity("", "Rent in all", "$", 0): rent[order],
        Quantity("", "Highest shadow price", "$/MWh"): use.shadow_price.max(axis=1)[order],
    }
    plots = []
    for title, axis, values in (
        ("The lines that are congested longest", Axis("Congested", "h", from_zero=True), hours),
        (
            "The lines with the most rent while congested",
            Axis("Rent", "$", from_zero=True),
            (use.rent * binds).sum(axis=1),
        ),
    ):
        if top := [index for index in np.argsort(-values, kind="stable")[:_MOST_BARS] if values[index] > _TINY]:
            bars = Trace(axis.label, np.arange(len(top), dtype=float), values[top], "bar")
            plots.append(Plot(title, axis_of("Line", "lines", (use.names[index] for index in top)), axis, (bars,)))
    help = (
        "A line is congested while one of its limits has a price. Rent is its flow times the price difference "
        "between its ends, so a line also has rent, even negative, while another is congested."
    )
    return _section("Congested lines", help, columns, *plots)


def trains(run: LongRun, result: Result, stage: str) -> Section | None:
    table = train_time(result, stage, run.calendar.hours)
    if table.empty:
        return None
    plots = []
    for train, rows in table.groupby("train", sort=False):
        x = np.arange(len(rows), dtype=float)
        stacks = tuple(Trace(name, x, rows[column].to_numpy(float), "stack", role) for column, name, role in _DOINGS)
        places = tuple(None if place == ON_THE_WAY else Item("stations", place) for place in rows["place"])
        plots.append(
            Plot(
                f"Where {train} spends its time",
                Axis("Place", names=tuple(rows["place"]), items=places),
                Axis("Time", "h", from_zero=True),
                stacks,
            )
        )
    return Section("Train time", "Each train's hours at each station, and on the way.", list(COLUMNS), table, plots)


def worst_days(run: LongRun, result: Result, stage: str) -> Section:
    days, measures = run.calendar.days, run.measures()
    daily = [gathered(measure, days) for measure in measures]
    rows = []
    for measure, values in zip(measures, daily, strict=True):
        if measure.worst:
            order = np.argsort(values if measure.worst == "lowest" else -values, kind="stable")[:WORST_DAYS]
            telling = order if measure.worst == "lowest" else order[np.abs(values[order]) > _TINY]
            label = measure.quantity.label
            why = f"{measure.worst.capitalize()} {label[0].lower()}{label[1:]}"
            rows += [(int(day), why, rank) for rank, day in enumerate(telling, start=1)]
    chosen = [day for day, _, _ in rows]
    columns: dict[Quantity, object] = {
        _text("Day"): [days.names[day] for day in chosen],
        _text("Why"): [why for _, why, _ in rows],
        Quantity("", "Rank", decimals=0): [rank for _, _, rank in rows],
    }
    columns |= {each.quantity: values[chosen] for each, values in zip(measures, daily, strict=True) if each.worst}
    help = f"The {WORST_DAYS} worst days by each measure. A day can be among the worst by several."
    return replace(_section("Worst days", help, columns), days=tuple(chosen), spans=days.spans[chosen])


SECTIONS: dict[str, Callable[[LongRun, Result, str], Section | None]] = {
    "months": months,
    "sources": sources,
    "durations": durations,
    "lines": lines,
    "trains": trains,
    "worst_days": worst_days,
}


def sections_of(result: Result, stage: str) -> dict[str, Section]:
    """Those that apply, in reading order. A short run has none."""
    run = long_run_of(result, stage)
    found = {name: make(run, result, stage) for name, make in SECTIONS.items()} if run else {}
    return {name: section for name, section in found.items() if section}


def totals_stage(result: Result) -> str:
    """The stage whose months add up to the summary's figures."""
    return "expected" if "expected" in result.stages else next(iter(result.stages), "")
