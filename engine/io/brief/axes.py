"""A chart's frame: its scales, grid and labels, and where a value falls on the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from reportlab.pdfgen.canvas import Canvas

from engine.io.brief.lettering import MUTED, Type
from engine.io.chart_shapes import round_scale
from engine.plots import Axis, Values

LABEL = Type(7.5, colour=MUTED)
GRID, EDGE = "#e6e9ee", "#9aa4b2"
_MOST_NAMED = 30
"""An axis with up to so many names across it shows every one, unless they are times."""
_NAME_WIDTH, _SLANTED_WIDTH, _SLANT = 120, 62, math.sqrt(0.5)


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    @staticmethod
    def of(axis: Axis, values: Values, most: int, snug: bool = False) -> "Scale":
        """With up to about `most` ticks. A snug scale ends at the values, and any other at round numbers."""
        if axis.names:
            stride = math.ceil(len(axis.names) / most)
            return Scale(-0.5, len(axis.names) - 0.5, list(enumerate(axis.names))[::stride])
        values = values[np.isfinite(values)].round(9)
        low, high, step = round_scale(axis, np.append(values, 0) if axis.from_zero else values, most).values()
        if snug and len(values) and np.ptp(values) > 0:
            low, high, step = values.min(), values.max(), max(step, 1)
        elif len(values) and low < 0 < values.min() + step / 3:  # A sliver below zero earns no whole step.
            low = min(values.min(), 0) * 1.2
        places = step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        return Scale(float(low), float(high), [(place, f"{place:z,.{decimals}f}") for place in places.tolist()])

    def share(self, values: Values | float) -> Values:
        return (np.asarray(values) - self.low) / (self.high - self.low)


def ticks_across(axis: Axis, width: float) -> int:
    if not axis.names:
        return max(3, int(width / 45))
    if len(axis.names) <= _MOST_NAMED and not axis.periods and axis.label != "Day":
        return _MOST_NAMED
    return max(1, int(width / (min(max(map(LABEL.width, axis.names[:500])), _NAME_WIDTH) + 14)))


class Frame:
    """The plotting area within a box, with room for the labels to its left and below it."""

    def __init__(self, x: Scale, y: Scale, left: float, bottom: float, width: float, height: float) -> None:
        self.x, self.y = x, y
        self._upward = [LABEL.clip(name, _NAME_WIDTH) for _, name in y.ticks]
        inset = max(30, 6 + max(map(LABEL.width, self._upward), default=0))
        self.left, self.width = left + inset, width - inset
        slot = min(self.width / max(len(x.ticks), 1) - 3, _NAME_WIDTH)
        widest = max((LABEL.width(word) for _, name in x.ticks for word in name.split()), default=0)
        self._is_slanted = slot < min(widest, 55) or (slot < 40 and any(LABEL.width(n) > slot for _, n in x.ticks))
        if self._is_slanted:
            self._across = [[LABEL.clip(name, _SLANTED_WIDTH)] for _, name in x.ticks]
            depth = _SLANT * max(LABEL.width(lines[0]) for lines in self._across) + 6
        else:
            self._across = [LABEL.wrap(name, slot, 2) for _, name in x.ticks]
            depth = LABEL.leading * max(map(len, self._across), default=1)
        self._foot, self.bottom = bottom + 2, bottom + depth + LABEL.leading + 4
        self.height = bottom + height - self.bottom

    def make_square(self) -> None:
        """For scales that are the same."""
        self.width = self.height

    def across(self, values: Values | float) -> Values:
        return self.left + self.width * self.x.share(values)

    def up(self, values: Values | float) -> Values:
        return self.bottom + self.height * self.y.share(values)

    def draw(self, canvas: Canvas, x_title: str) -> None:
        canvas.setLineWidth(0.5)
        for (place, _), name in zip(self.y.ticks, self._upward, strict=True):
            y = float(self.up(place))
            canvas.setStrokeColor(EDGE if name.strip("0.") == "" else GRID)
            canvas.line(self.left, y, self.left + self.width, y)
            LABEL.draw(canvas, name, self.left - 4, y - 2.5, "right")
        canvas.setStrokeColor(EDGE)
        canvas.line(self.left, self.bottom, self.left + self.width, self.bottom)
        for (place, _), lines in zip(self.x.ticks, self._across, strict=True):
            x = float(self.across(place))
            canvas.line(x, self.bottom, x, self.bottom - 2)
            canvas.saveState()
            canvas.translate(x + 2 * self._is_slanted, self.bottom - (7 if self._is_slanted else 10))
            canvas.rotate(45 * self._is_slanted)
            for row, line in enumerate(lines):
                LABEL.draw(canvas, line, 0, -row * LABEL.leading, "right" if self._is_slanted else "centre")
            canvas.restoreState()
        LABEL.draw(canvas, LABEL.clip(x_title, self.width), self.left + self.width / 2, self._foot, "centre")
