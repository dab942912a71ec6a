"""A plot's values in words: what the pointer is over, and the table that goes to the clipboard."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLocale

from engine.plots import Axis, HeatMap, Plot, Trace, Values

Row = Sequence[object]

_REACH = 14
"""Pixels within which the pointer is on a point."""
_MOST_LINES = 14


def number(value: float) -> str:
    """A value for reading: two decimals at most, or three significant digits if it is small."""
    if not math.isfinite(value):
        return "none"
    if 1e-6 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def name_at(axis: Axis, value: float) -> str | None:
    index = round(value) if math.isfinite(value) else -1
    return axis.names[index] if 0 <= index < len(axis.names) and abs(value - index) < 0.25 else None


def amount(axis: Axis, value: float) -> str:
    if axis.names:
        return name_at(axis, value) or "in between"
    return f"{number(value)} {axis.unit}".strip() if math.isfinite(value) else "none"


def evenly_spaced(x: Values) -> bool:
    steps = np.diff(x)
    return not steps.size or bool(steps[0] > 0 and np.allclose(steps, steps[0]))


def columns_at(heat_map: HeatMap) -> Values:
    """Where a heat map's columns are drawn: at their x, or at 0, 1, 2 if those are uneven."""
    return heat_map.x if evenly_spaced(heat_map.x) else np.arange(len(heat_map.x), dtype=float)


@dataclass(frozen=True)
class Readout:
    x: float
    heading: str
    lines: list[tuple[Trace | None, str]]


def read_at(plot: Plot, traces: Sequence[Trace], x: float, y: float, pixel: tuple[float, float]) -> Readout | None:
    """What lies under the pointer. `pixel` is the size of one pixel in the units of the axes."""
    reach, nearest = float(_REACH), None
    for trace in traces:
        if trace.style in ("points", "outline") and len(trace.x):
            apart = np.nan_to_num(np.hypot((trace.x - x) / pixel[0], (trace.y - y) / pixel[1]), nan=np.inf)
            if apart.min() <= reach:
                reach, nearest = float(apart.min()), (trace, int(apart.argmin()))
    if nearest:
        return _point(plot, *nearest)
    if plot.heat_map:
        return _cell(plot, plot.heat_map, x, y)
    if plot.y.names:
        return _column(plot, [trace for trace in traces if trace.style == "points"], x)
    return _column(plot, [trace for trace in traces if trace.style not in ("points", "outline")], x)


def _heading(plot: Plot, x: float) -> str:
    return f"{plot.x.label}: {amount(plot.x, x)}"


def _point(plot: Plot, trace: Trace, index: int) -> Readout:
    x, y = float(trace.x[index]), float(trace.y[index])
    lines: list[tuple[Trace | None, str]] = [(trace, trace.name)]
    if not (plot.y.names and trace.notes):
        lines.append((None, f"{plot.y.label}: {amount(plot.y, y)}"))
    if trace.notes:
        same = np.flatnonzero(np.isclose(trace.x, x) & np.isclose(trace.y, y))
        lines += _cut([(None, trace.notes[other]) for other in same])
    return Readout(x, _heading(plot, x), lines)


def _cell(plot: Plot, heat_map: HeatMap, x: float, y: float) -> Readout | None:
    row, places = round(y), columns_at(heat_map)
    if not (0 <= row < len(heat_map.values) and places.size):
        return None
    column = int(np.abs(places - x).argmin())
    value = f"{heat_map.scale.label}: {amount(heat_map.scale, heat_map.values[row, column])}"
    lines: list[tuple[Trace | None, str]] = [(None, f"{plot.y.label}: {amount(plot.y, row)}"), (None, value)]
    return Readout(float(places[column]), _heading(plot, heat_map.x[column]), lines)


def _column(plot: Plot, traces: Sequence[Trace], x: float) -> Readout | None:
    places = np.concatenate([np.empty(0), *(trace.x[np.isfinite(trace.x + trace.y)] for trace in traces)])
    if not places.size:
        return None
    x = float(places[np.abs(places - x).argmin()])
    heading = _heading(plot, x)
    lines: list[tuple[Trace | None, str]] = []
    for trace in traces:
        for index in np.flatnonzero((trace.x == x) & np.isfinite(trace.y)):
            note = trace.notes[index] if trace.notes else ""
            if plot.y.names and note:
                lines.append((trace, note))
            else:
                whose = f" ({trace.point_items[index].name})" if trace.point_items else ""
                lines.append((trace, f"{trace.name}{whose}: {amount(plot.y, trace.y[index])}"))
                if note and x % 1 == 0.5:  # The edge of a period has no name on the axis.
                    heading = note
                elif note:
                    lines.append((None, note))
    return Readout(x, heading, _cut(lines))


def _cut(lines: list[tuple[Trace | None, str]]) -> list[tuple[Trace | None, str]]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], (None, f"and {len(lines) - _MOST_LINES + 1} more")]


def table_of(plot: Plot) -> list[Row]:
    """A plot's data: a column for each trace where they share their x, otherwise a row for each point."""

    def cells(axis: Axis, values: Values) -> list[object]:
        return [name_at(axis, value) or value for value in values.tolist()]

    rows: list[Row] = []
    if heat_map := plot.heat_map:
        names = cells(plot.y, np.arange(len(heat_map.values), dtype=float))
        rows += [[f"{plot.title}: {heat_map.scale.title}"], [f"{plot.y.title} / {plot.x.title}"]]
        rows[-1] = [*rows[-1], *cells(plot.x, heat_map.x)]
        rows += [[name, *values] for name, values in zip(names, heat_map.values.tolist(), strict=True)]
    if not plot.traces:
        return rows
    x = plot.traces[0].x
    if all(np.array_equal(trace.x, x) and not trace.notes for trace in plot.traces):
        rows += [[plot.title], [plot.x.title, *(Axis(trace.name, plot.y.unit).title for trace in plot.traces)]]
        return [*rows, *zip(cells(plot.x, x), *(cells(plot.y, trace.y) for trace in plot.traces), strict=True)]
    rows += [[plot.title], ["Series", plot.x.title, plot.y.title, "Note"]]
    for trace in plot.traces:
        points = zip(cells(plot.x, trace.x), cells(plot.y, trace.y), trace.notes or [""] * len(trace.x), strict=True)
        rows += [[trace.name, *point] for point in points]
    return rows


def tab_separated(rows: Iterable[Row]) -> str:
    """Text for Excel: this computer's decimal mark, and no name that would be read as a formula."""
    mark = QLocale().decimalPoint()

    def written(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell + 0.0:.12g}".replace(".", mark) if math.isfinite(cell) else ""
        if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")):
            return f"'{cell}"
        return "" if cell is None else str(cell)

    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(written, row) for row in rows)
    return text.getvalue()
