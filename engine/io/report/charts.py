"""Plots as native Excel charts, fed from a sheet of chart data. A heat map is a colour-scaled range."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from engine.case.case import Cell, name_of
from engine.io.chart_shapes import colours_of, corners, round_scale
from engine.io.xlsx.writer import EXCEL_COLUMNS, MUTED, RULE, Worksheet, Writer, width_for
from engine.plots import PALETTE, Axis, Plot, Trace, Values

_MARKERS = {"charge": "square", "discharge": "triangle", "travel": "diamond"}
_DASHES = ("solid", "dash", "round_dot")
_MOST_SERIES = 250
"""Excel draws at most 255 in a chart."""
_ROWS_EACH, _CHARTS_A_PAGE = 21, 4
_WIDTH, _HEIGHT = 940, _ROWS_EACH * 20 - 15
_LABEL_ROOM = 100
"""Characters that fit along a chart's x axis."""
_TEXT = {"size": 10, "bold": False, "color": "#404a58"}


class ChartData:
    """The numbers behind every chart: a block of columns for each, written together once all are known."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._columns: list[list[Cell]] = []
        self._heading = ""

    def begin(self, heading: str) -> None:
        self._columns += [[]] if self._columns else []
        self._heading = heading

    def add(self, header: str, values: Sequence[Cell] | Values) -> int:
        cells: list[Cell] = [value if isinstance(value, str) else _number(value) for value in values]
        self._columns.append([self._heading, header, *cells])
        self._heading = ""
        return len(self._columns) - 1

    def cell(self, row: int, column: int) -> str:
        """A reference to a column's header (row 0) or to one of its values. Text given by reference stays text."""
        return f"={quote_sheetname(self.title)}!{xl_rowcol_to_cell(row + 1, column, True, True)}"

    def series(self, x: int, y: int) -> dict[str, Any]:
        """With the values as well, which viewers that do not calculate draw from."""
        xs, ys = self._columns[x][2:], self._columns[y][2:]
        return {
            "name": self.cell(0, y),
            "name_data": [self._columns[y][1]],
            "categories": [self.title, 2, x, len(xs) + 1, x],
            "categories_data": xs,
            "values": [self.title, 2, y, len(ys) + 1, y],
            "values_data": ys,
        }

    def write(self, writer: Writer) -> None:
        page = writer.add_sheet(self.title, MUTED, reserved=True)
        page.set_column(0, len(self._columns), 14)
        page.freeze_panes(2, 0)
        styles = {0: writer.style(bold=True), 1: writer.header("right", text_wrap=True)}
        for row in range(max(map(len, self._columns))):
            for index, cells in enumerate(self._columns):
                if row < len(cells) and cells[row] not in (None, ""):
                    writer.put(page, row, index, cells[row], styles.get(row))


def _number(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def write_charts(
    writer: Writer, plots: Sequence[Plot], subtitle: str, alarm: str
) -> tuple[ChartData | None, list[tuple[str, str]]]:
    """Returns the data still to be written, and each new sheet's title and contents."""
    contents, data = [], None
    charts = [plot for plot in plots if any(len(trace.x) for trace in plot.traces)]
    if charts:
        page = writer.add_sheet("Charts", PALETTE[1])
        data = ChartData(writer.reserve("Chart data"))
        page.hide_gridlines(2)
        writer.put(page, 0, 0, "Charts", writer.title)
        writer.put(page, 1, 0, subtitle, writer.note)
        writer.put(page, 2, 0, alarm, writer.alarm)
        for index, plot in enumerate(charts):
            chart = _chart(writer, plot, data)
            chart.set_size({"width": _WIDTH, "height": _HEIGHT})
            page.insert_chart(
                3 + index * _ROWS_EACH, 0, chart, {"x_offset": 4, "y_offset": 6, "description": plot.title}
            )
        page.set_h_pagebreaks([3 + index * _ROWS_EACH for index in range(_CHARTS_A_PAGE, len(charts), _CHARTS_A_PAGE)])
        page.print_area(0, 0, 2 + len(charts) * _ROWS_EACH, 14)
        contents.append((page.name, "; ".join(plot.title for plot in charts)))
    for plot in plots:
        if plot.heat_map is not None and plot.heat_map.values.size:
            page = writer.add_sheet("Heat map", PALETTE[1])
            _write_heat_map(writer, page, plot, subtitle, alarm)
            contents.append((page.name, plot.title))
    return data, contents


def _labels(axis: Axis, positions: Values) -> list[Cell]:
    if not axis.names:
        return [float(position) for position in positions]
    return [axis.names[round(x)] if 0 <= round(x) < len(axis.names) else "" for x in positions]


def _write_heat_map(writer: Writer, page: Worksheet, plot: Plot, subtitle: str, alarm: str) -> None:
    assert plot.heat_map is not None
    heat, names = plot.heat_map, plot.y.names
    labels, values = _labels(plot.x, heat.x), heat.values
    rows, columns, corner = list[Cell](names), labels, f"{plot.y.title} / {plot.x.title}"
    if len(columns) >= EXCEL_COLUMNS:
        rows, columns, values, corner = columns, rows, values.T, f"{plot.x.title} / {plot.y.title}"
    page.hide_gridlines(2)
    page.set_landscape()
    page.set_column(0, 0, width_for([corner, *rows]))
    page.set_column(
        1,
        len(columns),
        width_for([f"{np.nan_to_num(values).max():,.1f}", *columns], least=7.5),
        writer.style(num_format="#,##0.0"),
    )
    writer.put(page, 0, 0, f"{plot.title}: {heat.scale.title}", writer.title)
    writer.put(page, 1, 0, f"Blue is low and orange is high. {subtitle}", writer.note)
    writer.put(page, 2, 0, alarm, writer.alarm)
    writer.put(page, 3, 0, corner, writer.header())
    writer.put_row(page, 3, columns, writer.header("right"), 1)
    for row, (name, cells) in enumerate(zip(rows, values, strict=True), 4):
        writer.put(page, row, 0, name, writer.style(bold=True, align="left"))
        writer.put_row(page, row, map(_number, cells), first=1)
    # By percentiles, so that a few extreme values do not wash out the rest.
    colours: dict[str, object] = {}
    for end, percentile, colour in (("min", 2, "#6fb1e0"), ("mid", 50, "#fbfbf2"), ("max", 98, "#ee8f3f")):
        colours |= {f"{end}_type": "percentile", f"{end}_value": percentile, f"{end}_color": colour}
    page.conditional_format(4, 1, 3 + len(rows), len(columns), {"type": "3_color_scale", **colours})
    page.freeze_panes(4, 1)
    page.repeat_rows(3)


def _chart(writer: Writer, plot: Plot, data: ChartData) -> Any:
    traces = [trace for trace in plot.traces if len(trace.x)]
    title = plot.title + (f" (the first {_MOST_SERIES} series)" if len(traces) > _MOST_SERIES else "")
    traces = traces[:_MOST_SERIES]
    data.begin(title)
    styles = {trace.style for trace in traces}
    blocks = {float(x) for trace in traces if trace.style in ("bar", "stack") for x in trace.x}
    # Excel lays only lines over columns, and only at the columns' own positions.
    if blocks and not styles >= {"bar", "stack"} and all(blocks.issuperset(trace.x) for trace in traces):
        chart = _columns(writer, plot, traces, np.array(sorted(blocks)), data)
    else:
        chart = _scatter(writer, plot, traces, data)
    chart.set_title({"name": _literal(title), "name_font": {"size": 13, "bold": True, "color": "#1c2430"}})
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def _literal(text: str) -> str:
    """XlsxWriter takes a title that looks like `Sheet!A1` for a reference."""
    return text.replace("!", "!\u200b").replace("=", "\u200b=")


def _axis(axis: Axis, **options: Any) -> dict[str, Any]:
    line = {"color": "#9aa4b2"}
    return {
        "name": _literal(axis.title),
        "name_font": _TEXT,
        "num_font": _TEXT,
        "label_position": "low",
        "line": line,
    } | options


def _value_axis(axis: Axis, traces: list[Trace], **options: Any) -> dict[str, Any]:
    values = np.concatenate([trace.y for trace in traces])
    values = values[np.isfinite(values)]
    form = "#,##0" if len(values) and np.abs(values).max() >= 1000 and np.ptp(values) >= 20 else "General"
    if axis.from_zero and np.all(values >= 0):
        options = {"min": 0} | options
    return _axis(axis, major_gridlines={"visible": True, "line": {"color": "#e6e9ee"}}, num_format=form) | options


def _lines(traces: list[Trace]) -> list[dict[str, Any]]:
    return [
        {"color": colour, "width": 2, "dash_type": _DASHES[repeats % len(_DASHES)]}
        for colour, repeats in colours_of(traces)
    ]


def _stroke(trace: Trace, line: dict[str, Any], points: int) -> dict[str, Any]:
    if trace.style != "points" and points > 1:
        return {"line": line, "marker": {"type": "none"}}
    paint = {"color": line["color"]}
    marker = {"type": _MARKERS.get(trace.role, "circle"), "size": 8, "fill": paint, "border": paint}
    return {"line": {"none": True}, "marker": marker}


def _columns(writer: Writer, plot: Plot, traces: list[Trace], positions: Values, data: ChartData) -> Any:
    stacked = any(trace.style == "stack" for trace in traces)
    chart = writer.book.add_chart({"type": "column", "subtype": "stacked" if stacked else None})
    overlay = writer.book.add_chart({"type": "line"})
    x = data.add(plot.x.title, _labels(plot.x, positions))
    for trace, line in zip(traces, _lines(traces), strict=True):
        values = np.full(len(positions), np.nan)
        values[np.searchsorted(positions, trace.x)] = trace.y
        series = data.series(x, data.add(trace.name, values))
        if trace.style in ("bar", "stack"):
            gap = 0 if len(positions) > 100 else 15 if stacked and len(positions) > 3 else 70
            chart.add_series(series | {"fill": {"color": line["color"]}, "border": {"none": True}, "gap": gap})
        else:
            overlay.add_series(series | _stroke(trace, line, len(positions)))
    if overlay.series:
        chart.combine(overlay)
    crowded = sum(len(name_of(label)) + 2 for label in _labels(plot.x, positions)) > _LABEL_ROOM
    slant = {"rotation": -45} if crowded and plot.x.names else {}
    chart.set_x_axis(_axis(plot.x, text_axis=True, num_font=_TEXT | slant))
    chart.set_y_axis(_value_axis(plot.y, traces))
    chart.set_legend({"none": len(traces) == 1, "position": "right", "font": _TEXT})
    return chart


def _scatter(writer: Writer, plot: Plot, traces: list[Trace], data: ChartData) -> Any:
    chart = writer.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    floor: dict[tuple[float, bool], float] = {}
    paths = [corners(trace, floor) for trace in traces]
    x, previous = 0, None
    for trace, line, (xs, ys) in zip(traces, _lines(traces), paths, strict=True):
        if previous is None or not np.array_equal(xs, previous):
            x, previous = data.add(plot.x.title, xs), xs
        chart.add_series(data.series(x, data.add(trace.name, ys)) | _stroke(trace, line, len(xs)))
    across = round_scale(
        plot.x, np.concatenate([xs for xs, _ in paths]), 6 if plot.x.calendar else 12 if plot.x.names else 14
    )
    upward = round_scale(plot.y, np.concatenate([ys for _, ys in paths]), 25 if plot.y.names else 7)
    if plot.y.names and upward["major_unit"] == 1:
        upward |= {"min": -1, "max": len(plot.y.names)}  # Grid lines count from the axis' end.
    if any(trace.style == "step" for trace in traces) or np.all(paths[0][0] % 1 == 0.5):
        across["major_unit"] = max(across["major_unit"], 1)
        across["min"] = across["min"] if plot.x.names else math.floor(across["min"])
    if plot.equal_scales:
        across = upward = round_scale(plot.y, np.concatenate([values for path in paths for values in path]), 7)
        side = 0.7
        chart.set_plotarea({"layout": {"x": 0.3, "y": 0.13, "width": side * _HEIGHT / _WIDTH, "height": side}})
    x_axis, y_axis = _axis(plot.x, crossing="min", **across), _value_axis(plot.y, traces, crossing="min", **upward)
    if plot.x.names:
        x_axis |= _name_axis(chart, plot.x, across, upward["min"], data, upright=False)
    if plot.y.names:
        y_axis |= _name_axis(chart, plot.y, upward, across["min"], data, upright=True)
    chart.set_x_axis(x_axis)
    chart.set_y_axis(y_axis)
    labellers = list(range(len(traces), len(chart.series)))
    chart.set_legend({"none": len(traces) == 1, "position": "right", "font": _TEXT, "delete_series": labellers})
    return chart


def _name_axis(
    chart: Any, axis: Axis, scale: dict[str, float], edge: float, data: ChartData, upright: bool
) -> dict[str, Any]:
    """A scatter chart's axes are numbers, so names are the labels of unseen points along the edge."""
    along = np.arange(0.0, len(axis.names), scale["major_unit"])
    names = [str(name) for name in _labels(axis, along)]
    data.add(axis.title, names)
    positions, edges = data.add("Position", along), data.add("Edge", np.full(len(along), edge))
    labels = [{"value": _literal(name)} for name in names]
    chart.add_series(
        (data.series(edges, positions) if upright else data.series(positions, edges))
        | {"line": {"none": True}, "marker": {"type": "none"}}
        | {"data_labels": {"value": True, "custom": labels, "position": "left" if upright else "below", "font": _TEXT}}
    )
    # The axis' own numbers become blanks, which keep room for the names.
    room = "\u2002" * (max(map(len, names)) + 2 if upright else 1)
    return {"num_format": ";".join([f'"{room[:60]}"'] * 3), "major_tick_mark": "none"}
