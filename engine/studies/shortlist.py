"""A chart with the few series that matter, and with those of any items that the reader has asked for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.plots import Axis, Item, Plot, Source, Trace
from engine.result import Result
from engine.studies.item_kinds import sheets_of
from engine.studies.registry import study_of
from engine.timeline import Timeline, by_period

MOST_SERIES = 8
"""More than this cannot be told apart by colour."""
FEW = 5


def shortlisted(plot: Plot, wanted: Sequence[Item] = (), every: bool = False) -> Plot:
    """Of many series of items, or of `every` kind, a few and those that are wanted. The rest of a stack become one."""
    many = [trace for trace in plot.traces if (every or trace.item) and trace.style != "points" and not trace.role]
    if len(many) <= MOST_SERIES or plot.y.names or len({(len(trace.x), trace.style) for trace in many}) > 1:
        return plot
    values = np.array([trace.y for trace in many])
    is_stack = many[0].style == "stack"
    kept = {many[index] for index in (_largest(values) if is_stack else _standing_out(values))[:FEW]}
    left = [trace for trace in many if trace not in kept and trace.item not in wanted]
    gone = set(left)
    traces = [trace for trace in plot.traces if trace not in gone]
    if not left:
        return plot
    if is_stack:
        rest = np.array([trace.y for trace in left])
        ways = (("", np.fmax(rest, 0).sum(axis=0)), (", below zero", np.fmin(rest, 0).sum(axis=0)))
        traces += [Trace(f"{len(left):,} others{way}", left[0].x, y, "stack", "other") for way, y in ways if y.any()]
        return replace(plot, traces=tuple(traces))
    return replace(plot, title=f"{plot.title}: {len(many) - len(left)} of {len(many):,}", traces=tuple(traces))


def _largest(values: np.ndarray) -> list[int]:
    return np.argsort(-np.nansum(np.abs(values), axis=1), kind="stable").tolist()


def _standing_out(values: np.ndarray) -> list[int]:
    """The highest and the lowest on average, those with the highest and the lowest point, then the most varied."""
    known = np.isfinite(values)
    counts = np.maximum(known.sum(axis=1), 1)
    means = np.nansum(values, axis=1) / counts
    spread = np.nansum((values - means[:, np.newaxis]) ** 2, axis=1) / counts
    peaks = [np.where(known, sign * values, -np.inf).max(axis=1).argmax() for sign in (1, -1)]
    ranked = [means.argmax(), means.argmin(), *peaks, *np.argsort(-spread, kind="stable")]
    return list(dict.fromkeys(map(int, ranked)))


def with_items(plots: Sequence[Plot], result: Result, stage: str, wanted: Sequence[Item]) -> list[Plot]:
    """A series that a plot leaves out is drawn among its lines or, where it has blocks, in a further plot."""
    shown, met = [], {(plot.source, trace.item) for plot in plots for trace in plot.traces}
    further: dict[Axis, list[Trace]] = {}
    by_time = [plot for plot in plots if len(plot.x.periods) > 1]
    for plot in plots:
        is_lines = plot.traces and all(trace.style in ("line", "step") for trace in plot.traces) and not plot.y.names
        if plot in by_time and plot.source and is_lines:
            found = (
                _series(result, stage, plot, plot.source, item) for item in wanted if (plot.source, item) not in met
            )
            if added := [each[1] for each in found if each]:
                plot = replace(plot, traces=(*plot.traces, *added))
                met |= {(plot.source, trace.item) for trace in added}
        shown.append(shortlisted(plot, wanted))
    for plot in by_time:
        for source in filter(None, (plot.source, *plot.related)):
            for item in wanted:
                if (source, item) in met or item == plot.item:
                    continue
                if (each := _series(result, stage, plot, source, item)) and (source in plot.related or each[1].y.any()):
                    further.setdefault(each[0], []).append(each[1])
                    met.add((source, item))
    for axis, traces in further.items():
        title = f"{axis.label}: {', '.join(trace.name for trace in traces)}"
        shown.append(Plot(title, by_time[0].x, axis, tuple(traces)))
    return shown


def _series(result: Result, stage: str, plot: Plot, source: Source, item: Item) -> tuple[Axis, Trace] | None:
    """An item's values, if the table has a row for it in each period."""
    name, column = source
    table = next(table for table in study_of(result.case).results if table.name == name)
    key = next(each.name for each in table.columns if each.name != "stage")
    quantity = next(each for each in table.columns if each.name == column)
    if item.sheet not in sheets_of(name, key) or quantity.decimals is None or column not in result.tables.get(name, ()):
        return None
    rows = result.table(name, stage or None)
    rows = rows.loc[rows[key] == item.name, [key, "period", column]]
    if rows.empty:
        return None
    values = by_period(rows, key, [item.name], column, len(plot.x.periods))[0]
    trace = Timeline(plot.x, np.array(plot.x.periods, dtype=float)).trace(item.name, values, sheet=item.sheet)
    return Axis(quantity.label, quantity.unit), replace(trace, source=source)
