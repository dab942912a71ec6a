"""What a click in a plot chooses, and where on the plot a choice lies."""

from collections.abc import Mapping

import numpy as np

from engine.plots import Axis, Item, Plot, Trace
from gui.charts.marks import Span, spacing
from gui.charts.selection import Choice

_REACH, _REACH_OVER_BLOCKS = 14, 4
"""Pixels within which a click is on a line."""
Pixel = tuple[float, float]


def pick_at(plot: Plot, drawn: Mapping[Trace, Trace], x: float, y: float, pixel: Pixel) -> Choice:
    """`drawn` has each trace that shows, and what is drawn of it, which in a long run may be its means."""
    block = _block_at(drawn, x, y)
    trace, item = block, block and block.item
    if point := _point_near(list(drawn), x, y, pixel, _REACH_OVER_BLOCKS if block else _REACH):
        trace, index = point
        item = trace.point_items[index] if trace.point_items else trace.item
        x = float(trace.x[index]) if trace.x[index] % 1 == 0 else x  # A spike may be narrower than a pixel.
    item = item or _item_at(plot.x, x) or _item_at(plot.y, y) or plot.item
    period = _period_at(plot.x, x)
    if plot.heat_map and plot.heat_map.periods is not None:
        row, column = np.clip([round(y), round(x)], 0, np.array(plot.heat_map.periods.shape) - 1)
        period = None if (cell := int(plot.heat_map.periods[row, column])) < 0 else cell
    table, column = (trace and trace.source) or plot.source or ("", "")
    return Choice(item, period, table=table, column=column)


def _item_at(axis: Axis, place: float) -> Item | None:
    return axis.items[round(place)] if 0 <= round(place) < len(axis.items) else None


def _period_at(axis: Axis, x: float) -> int | None:
    """The first, where one place on the axis stands for many."""
    if axis.stretches:
        return axis.stretches.span(round(x))[0] if 0 <= round(x) < len(axis.stretches.names) else None
    return axis.periods.index(round(x)) if round(x) in axis.periods else None


def _block_at(drawn: Mapping[Trace, Trace], x: float, y: float) -> Trace | None:
    bars = [trace for trace in drawn if trace.style == "bar"]
    reached = 0.0
    for trace, part in drawn.items():
        if trace.style not in ("stack", "bar") or not len(part.x):
            continue
        index, slot = int(np.abs(part.x - x).argmin()), spacing(part.x)
        off, height = (x - part.x[index]) / slot, float(np.nan_to_num(part.y[index]))
        if abs(off) > 0.5 or height * y <= 0:
            continue
        if trace.style == "stack":
            reached += abs(height)
            if abs(y) <= reached:
                return trace
        elif abs(y) <= abs(height) and np.floor((off / 0.7 + 0.5) * len(bars)) == bars.index(trace):
            return trace
    return None


def _point_near(traces: list[Trace], x: float, y: float, pixel: Pixel, reach: float) -> tuple[Trace, int] | None:
    nearest = None
    for trace in traces:
        if trace.style in ("stack", "bar") or not len(trace.x):
            continue
        across = np.maximum(np.abs(trace.x - x) - 0.5 * (trace.style == "step"), 0) / pixel[0]
        apart = np.nan_to_num(np.hypot(across, (trace.y - y) / pixel[1]), nan=np.inf)
        index, distance = int(apart.argmin()), float(apart.min())
        if trace.style == "line" and np.all(np.diff(trace.x) > 0):
            between = abs(np.interp(x, trace.x, trace.y, np.nan, np.nan) - y) / pixel[1]
            if between < distance:
                index, distance = int(across.argmin()), float(between)
        if distance < reach:
            reach, nearest = distance, (trace, index)
    return nearest


def places_of(plot: Plot, choice: Choice) -> tuple[Span | None, Span | None]:
    """The column and the row of a plot that hold a choice."""
    x, y = (
        axis.items.index(choice.item) if choice.item and choice.item in axis.items else None
        for axis in (plot.x, plot.y)
    )
    if (period := choice.period) is not None:
        if plot.heat_map and plot.heat_map.periods is not None:
            y, x = next(iter(np.argwhere(plot.heat_map.periods == period).tolist()), (None, None))
        elif plot.x.stretches:
            x = plot.x.stretches.holding(period)
        elif 1 < len(plot.x.periods) > period:
            x = plot.x.periods[period]
    return (None if x is None else (x - 0.5, x + 0.5)), (None if y is None else (y - 0.5, y + 0.5))
