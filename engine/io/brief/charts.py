"""A plot as a drawing on a page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image
from reportlab.lib.colors import HexColor
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from engine.io.brief.axes import EDGE, LABEL, Frame, Scale, ticks_across
from engine.io.brief.lettering import NON_ZERO_WINDING, Type
from engine.io.chart_shapes import colours_of, corners
from engine.plots import PALETTE, Axis, HeatMap, Plot, Trace, Values

_TITLE, _KEY = Type(9, bold=True), Type(7.5)
_HEIGHT, _HEADING, _KEY_WIDTH, _ROW = 166, 35, 108, 14
_MOST_NAMED, _MOST_ROWS = 11, 12
_OTHERS = "#c9ced6"
_DASHES: tuple[list[float], ...] = ([], [4, 2], [1, 2])
_HEAT = np.array([HexColor(colour).rgb() for colour in ("#2f7fc1", "#fbfbf2", "#e0701a")])
_BLOCKS = ("bar", "stack")


@dataclass(frozen=True)
class _Series:
    trace: Trace
    colour: str
    dashes: list[float]
    is_named: bool = True


def has_marks(plot: Plot) -> bool:
    if plot.heat_map:
        return bool(np.isfinite(plot.heat_map.values).any())
    return any(np.isfinite(trace.y).any() for trace in plot.traces)


def height_of(plot: Plot) -> float:
    return _HEADING + _ROW * len(plot.traces[0].x) + 4 if _is_list(plot) else _HEIGHT


def draw_chart(canvas: Canvas, plot: Plot, left: float, top: float, width: float) -> None:
    _TITLE.draw(canvas, _TITLE.clip(plot.title, width), left, top - 14)
    measure = f"{plot.heat_map.scale.title}. Rows: {plot.y.title}" if plot.heat_map else plot.y.title
    LABEL.draw(canvas, LABEL.clip(measure, width), left, top - 25)
    if _is_list(plot):
        _draw_list(canvas, plot, left, top - _HEADING, width)
        return
    box = (left, top - _HEIGHT + 4, width - _KEY_WIDTH, _HEIGHT - _HEADING - 4)
    if plot.heat_map:
        _draw_heat_map(canvas, plot, plot.heat_map, box)
    else:
        _draw_traces(canvas, plot, box)


def _is_list(plot: Plot) -> bool:
    """One bar for each of a few names, which reads best lying down, with its value beside it."""
    return [trace.style for trace in plot.traces] == ["bar"] and 0 < len(plot.x.names) <= _MOST_ROWS


def _draw_list(canvas: Canvas, plot: Plot, left: float, top: float, width: float) -> None:
    trace = plot.traces[0]
    names = [_KEY.clip(plot.x.names[round(x)], 0.4 * width) for x in trace.x]
    values = np.where(np.isfinite(trace.y), trace.y, 0.0)
    decimals = 0 if np.abs(values).max() >= 1000 else 2
    texts = [f"{value:z,.{decimals}f}" if np.isfinite(value) else "none" for value in trace.y]
    numbers = left + max(map(_KEY.width, names)) + 12 + max(map(_KEY.width, texts))
    low, high = min(values.min(), 0), max(values.max(), 0)
    per_unit = (left + width - numbers - 10) / (high - low if high - low >= 0.005 else 1)
    zero = numbers + 10 - low * per_unit
    canvas.setFillColor(PALETTE[0])
    for row, (name, text, value) in enumerate(zip(names, texts, values, strict=True), 1):
        y = top - row * _ROW + 4
        _KEY.draw(canvas, name, left, y + 2)
        _KEY.draw(canvas, text, numbers, y + 2, "right")
        canvas.rect(zero, y, value * per_unit, _ROW - 4, stroke=0, fill=1)
    canvas.setStrokeColor(EDGE)
    canvas.setLineWidth(0.5)
    canvas.line(zero, top + 2, zero, top - len(names) * _ROW + 2)


def _series_of(plot: Plot) -> list[_Series]:
    """Past the number that a key can name, the smallest of those with no role are grey."""
    traces = [trace for trace in plot.traces if len(trace.x)]
    ranked = sorted(traces, key=lambda trace: (not trace.role, -np.nansum(np.abs(trace.y))))
    kept = ranked if len(traces) <= _MOST_NAMED else ranked[: _MOST_NAMED - 1]
    named = [trace for trace in traces if trace in kept]
    looks = dict(zip(named, colours_of(named), strict=True))
    return [
        _Series(trace, looks[trace][0], _DASHES[looks[trace][1] % len(_DASHES)])
        if trace in looks
        else _Series(trace, _OTHERS, [], is_named=False)
        for trace in traces
    ]


def _shapes(traces: Sequence[Trace]) -> list[tuple[Values, Values]]:
    """Each trace's corners. Blocks have two rows: their left and right edges, and their feet and heads."""
    bars = [trace for trace in traces if trace.style == "bar"]
    places = np.unique(np.concatenate([[], *(trace.x for trace in traces if trace.style in _BLOCKS)]))
    slot = float(np.diff(places).min()) if len(places) > 1 else 1.0
    floors = np.zeros((2, len(places)))
    shapes = []
    for trace in traces:
        y = np.where(np.isfinite(trace.y), trace.y, 0.0)
        if trace.style == "bar":
            each = 0.8 * slot / len(bars)
            start = trace.x - 0.4 * slot + each * bars.index(trace)
            shapes.append((np.array([start, start + each]), np.array([0 * y, y])))
        elif trace.style == "stack":
            at = ((y < 0).astype(int), np.searchsorted(places, trace.x))
            half = slot * (0.5 if len(places) > _MOST_ROWS else 0.4)
            shapes.append((np.array([trace.x - half, trace.x + half]), np.array([floors[at], floors[at] + y])))
            floors[at] += y
        else:
            shapes.append(corners(trace, {}))
    return shapes


def _draw_traces(canvas: Canvas, plot: Plot, box: tuple[float, float, float, float]) -> None:
    series = _series_of(plot)
    shapes = _shapes([each.trace for each in series])
    xs, ys = (np.concatenate([shape[axis].ravel() for shape in shapes]) for axis in (0, 1))
    if plot.equal_scales:
        x = y = Scale.of(plot.y, np.append(xs, ys), 4)
    else:
        by_period = any(each.trace.style in (*_BLOCKS, "step") for each in series) or bool(plot.x.periods)
        x = Scale.of(plot.x, xs, ticks_across(plot.x, box[2] - 40), snug=by_period)
        y = Scale.of(plot.y, ys, _MOST_ROWS if plot.y.names else 5)
    frame = Frame(x, y, *box)
    if plot.equal_scales:
        frame.make_square()
    frame.draw(canvas, plot.x.title)
    is_sparse = all(len(each.trace.x) <= _MOST_ROWS and np.all(np.diff(each.trace.x)) for each in series)
    order = sorted(zip(series, shapes, strict=True), key=lambda pair: (pair[1][0].ndim == 1, pair[0].is_named))
    for each, (across, up) in order:
        _draw_series(canvas, each, frame.across(across), frame.up(up))
        if is_sparse and each.trace.style == "line" and not each.trace.role:  # Show where it was worked out.
            dots = replace(each, trace=replace(each.trace, style="points"))
            _draw_series(canvas, dots, frame.across(across), frame.up(up))
    named = [each for each in series if each.is_named]
    if others := len(series) - len(named):
        named.append(_Series(Trace(f"{others:,} others", xs, ys, "stack"), _OTHERS, []))
    _draw_key(canvas, named, frame.left + frame.width + 12, frame.bottom + frame.height)


def _draw_series(canvas: Canvas, series: _Series, x: Values, y: Values) -> None:
    """`x` and `y` are places on the page."""
    style, path = series.trace.style, canvas.beginPath()
    canvas.saveState()
    canvas.setFillColor(series.colour, alpha=0.3 if style == "outline" else 1)
    canvas.setStrokeColor(series.colour)
    canvas.setLineWidth(0.6 if len(x) > 400 or style == "outline" else 1.1)
    canvas.setLineJoin(1)
    canvas.setDash(series.dashes)
    is_filled = style in (*_BLOCKS, "points") or len(x) == 1
    if style in _BLOCKS:
        for left, right, foot, head in np.vstack([x, y]).T[y[0] != y[1]].tolist():
            path.rect(left, foot, right - left, head - foot)
    else:
        known = np.isfinite(x) & np.isfinite(y)
        for index in np.flatnonzero(known).tolist():
            if is_filled:
                path.circle(x[index], y[index], 2.2 if len(x) < 60 else 1.4)
            else:
                (path.lineTo if index and known[index - 1] else path.moveTo)(x[index], y[index])
    if path.getCode():
        canvas.drawPath(path, stroke=not is_filled, fill=is_filled or style == "outline", fillMode=NON_ZERO_WINDING)
    canvas.restoreState()


def _draw_key(canvas: Canvas, series: Sequence[_Series], left: float, top: float) -> None:
    most_lines = min((_MOST_NAMED + 1) // len(series), 4)
    for each in series:
        x, y = {
            "bar": ([[0], [10]], [[-3], [3]]),
            "stack": ([[0], [10]], [[-3], [3]]),
            "outline": ([0, 10, 10, 0, 0], [-3, -3, 3, 3, -3]),
            "points": ([5], [0]),
        }.get(each.trace.style, ([0, 10], [0, 0]))
        _draw_series(canvas, each, left + np.array(x), top - 2 + np.array(y))
        for line in _KEY.wrap(each.trace.name, _KEY_WIDTH - 26, most_lines) or [""]:
            _KEY.draw(canvas, line, left + 14, top - 4.5)
            top -= _KEY.leading


def _heat_picture(shares: Values) -> ImageReader:
    """From the bottom row up. Each cell is many pixels, since some viewers blur a picture that they enlarge."""
    rgb = np.stack([np.interp(shares, [0, 0.5, 1], channel) for channel in _HEAT.T], axis=-1)
    picture = Image.fromarray((255 * np.nan_to_num(rgb, nan=0.85)).astype(np.uint8)[::-1])
    size = (picture.width * max(1, 800 // picture.width), picture.height * max(1, 240 // picture.height))
    return ImageReader(picture.resize(size, Image.Resampling.NEAREST))


def _draw_heat_map(canvas: Canvas, plot: Plot, heat: HeatMap, box: tuple[float, float, float, float]) -> None:
    edges = np.concatenate([heat.x - 0.5, heat.x + 0.5])
    x = Scale.of(plot.x, edges, ticks_across(plot.x, box[2] - 40), snug=True)
    frame = Frame(x, Scale.of(plot.y, edges, 10), *box)
    frame.draw(canvas, plot.x.title)
    known = heat.values[np.isfinite(heat.values)]
    # By percentiles, so that a few extreme values do not wash out the rest.
    low, high = np.percentile(known, [2, 98])
    scale = Scale.of(Axis(""), np.array([low, high]), 4)
    canvas.drawImage(_heat_picture(scale.share(heat.values)), frame.left, frame.bottom, frame.width, frame.height)
    left = frame.left + frame.width + 12
    canvas.drawImage(_heat_picture(np.linspace(0, 1, 60)[:, None]), left, frame.bottom, 8, frame.height)
    beyond = {
        0: " or less" * bool(known.min() < scale.low),
        len(scale.ticks) - 1: " or more" * bool(known.max() > scale.high),
    }
    for index, (value, text) in enumerate(scale.ticks):
        y = frame.bottom + frame.height * float(scale.share(value))
        LABEL.draw(canvas, text + beyond.get(index, ""), left + 12, y - 2.5)
