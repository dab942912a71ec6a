"""The graphics item for each style of trace, and the ranges that hold them."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QTransform
from PySide6.QtWidgets import QGraphicsSimpleTextItem

from engine.plots import HeatMap, Plot, Trace, Values
from gui.charts.looks import ColourScale, Look, faded
from gui.charts.readout import columns_at, number
from gui.common.theme import Theme

Span = tuple[float, float]

_FEW = 12
_LAYERS = {"outline": 1, "stack": 2, "bar": 2, "step": 3, "line": 3, "points": 4}


def spacing(x: Values) -> float:
    steps = np.diff(np.unique(x[np.isfinite(x)]))
    return float(steps.min()) if steps.size else 1.0


class Marks:
    """Turns the traces of one plot into items, in order, since stacks and bars depend on those before."""

    def __init__(self, traces: Sequence[Trace], theme: Theme) -> None:
        self._theme = theme
        self._bars = [trace for trace in traces if trace.style == "bar"]
        self._slot = spacing(_joined([trace.x for trace in self._bars]))
        self._stack_x = np.unique(_joined([trace.x for trace in traces if trace.style == "stack"]))
        self._reached = np.zeros((2, len(self._stack_x)))
        """How far the stacks reach so far, upwards and downwards."""
        self._xs: list[Values] = []
        self._ys: list[Values] = []

    def item(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        item = getattr(self, f"_{trace.style}")(trace, look)
        item.setZValue(_LAYERS[trace.style])
        return item

    def _covers(self, x: Values, *ys: Values, half_width: float = 0.0) -> None:
        self._xs += [x - half_width, x + half_width]
        self._ys += ys

    def _curve(self, x: Values, y: Values, look: Look, **fill: object) -> pg.PlotCurveItem:
        self._covers(x, y)
        curve = pg.PlotCurveItem(x, y, pen=look.pen(), connect="finite", antialias=True, **fill)
        if self._stack_x.size and look.width > 1:  # A halo keeps a line clear on blocks of any colour.
            curve.setShadowPen(pg.mkPen(faded(self._theme.background, 170), width=look.width + 2))
        return curve

    def _line(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        curve = self._curve(trace.x, trace.y, look)
        known = np.pad(np.isfinite(trace.y), 1)
        # A short line shows where its values are, and a line through one point would not show at all.
        short = len(trace.x) <= _FEW and not np.all(trace.x % 1 == 0.5)
        dotted = known[1:-1] & (short | (~known[:-2] & ~known[2:]))
        if dotted.any():
            dots = pg.ScatterPlotItem(trace.x[dotted], trace.y[dotted], brush=look.colour, pen=None, size=7)
            dots.setParentItem(curve)
        return curve

    def _step(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        return self._curve(np.column_stack([trace.x - 0.5, trace.x + 0.5]).ravel(), np.repeat(trace.y, 2), look)

    def _outline(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        x, y = (np.append(values, values[:1]) for values in (trace.x, trace.y))
        return self._curve(x, y, look, fillLevel="enclosed", brush=faded(look.colour, 50))

    def _points(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        self._covers(trace.x, trace.y)
        known = np.isfinite(trace.x + trace.y)
        style = {"symbol": look.symbol, "size": look.size + 1, "brush": look.colour, "pen": self._theme.background}
        return pg.ScatterPlotItem(trace.x[known], trace.y[known], antialias=True, **style)

    def _stack(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        height = np.nan_to_num(trace.y)
        at = (height < 0).astype(int), np.searchsorted(self._stack_x, trace.x)
        base = self._reached[at]
        self._reached[at] += height
        slot = spacing(self._stack_x)
        self._covers(trace.x, base, base + height, half_width=slot / 2)
        return _blocks(trace.x, base, height, slot * (0.9 if len(self._stack_x) <= 100 else 1.0), look)

    def _bar(self, trace: Trace, look: Look) -> pg.GraphicsObject:
        width = (0.7 if len(trace.x) <= 100 else 1.0) * self._slot / len(self._bars)
        x = trace.x + width * (self._bars.index(trace) - (len(self._bars) - 1) / 2)
        self._covers(trace.x, trace.y, np.zeros(1), half_width=self._slot / 2)
        bars = _blocks(x, np.zeros(len(x)), np.nan_to_num(trace.y), width, look)
        known = np.isfinite(trace.y)
        if known.any() and sum(len(each.x) for each in self._bars) <= _FEW / 2:
            self._covers(trace.x, trace.y + np.where(trace.y < 0, -0.1, 0.1) * np.nanmax(np.abs(trace.y)))
            for at, value in zip(x[known], trace.y[known], strict=True):
                text = QGraphicsSimpleTextItem(number(round(value) if abs(value) >= 1e4 else value), bars)
                text.setBrush(QColor(self._theme.text))
                text.setFlag(text.GraphicsItemFlag.ItemIgnoresTransformations)
                size = text.boundingRect()
                text.setTransform(QTransform.fromTranslate(-size.width() / 2, -size.height() - 1 if value >= 0 else 1))
                text.setPos(at, value)
        return bars

    def image(self, heat_map: HeatMap, scale: ColourScale) -> pg.ImageItem:
        x, rows = columns_at(heat_map), len(heat_map.values)
        step = spacing(x)
        item = pg.ImageItem(heat_map.values, axisOrder="row-major", levels=(scale.low, scale.high))
        item.setLookupTable(scale.colours.getLookupTable(nPts=256))
        item.setRect(QRectF(x[0] - step / 2, -0.5, step * len(x), rows))
        self._covers(x, np.array([-0.5, rows - 0.5]), half_width=step / 2)
        return item

    def ranges(self, plot: Plot) -> tuple[Span, Span]:
        """Ranges that hold all that was drawn, with a margin except where blocks stand on zero or fill a period."""
        x, y = _extent(self._xs), _extent(self._ys)
        if plot.heat_map:
            return x, y
        styles = {trace.style for trace in plot.traces}
        blocks = bool(styles & {"stack", "bar"})
        by_period = blocks or "step" in styles or x[0] % 1 == x[1] % 1 == 0.5
        if by_period and x[1] - x[0] == 1:
            x = x[0] - 0.9, x[1] + 0.9
        elif not by_period:
            x = _padded(x, 0.04)
        if plot.y.names:
            return x, (-0.5, len(plot.y.names) - 0.5)
        low, high = _padded(y, 0.06)
        return x, (0.0 if blocks and y[0] == 0 else low, high)


def _blocks(x: Values, base: Values, height: Values, width: float, look: Look) -> pg.BarGraphItem:
    shown = np.abs(height) > 1e-9
    shown[:1] = True  # pyqtgraph cannot draw no bars at all.
    return pg.BarGraphItem(
        x=x[shown], y0=base[shown], height=height[shown], width=width, brush=look.colour, pen=pg.mkPen(None)
    )


def _joined(parts: list[Values]) -> Values:
    return np.concatenate([np.empty(0), *parts])


def _extent(parts: list[Values]) -> Span:
    values = _joined(parts)
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)


def _padded(span: Span, share: float) -> Span:
    low, high = span
    size = max(abs(low), abs(high))
    margin = share * (high - low) if high - low > 1e-6 * size + 1e-9 else 0.1 * size + 0.5
    return low - margin, high + margin
