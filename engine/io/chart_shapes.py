"""The colours, corners and scales of a chart on paper, which the Excel report and the brief share."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from engine.plots import PALETTE, Axis, Trace, Values

_PALETTE = (*PALETTE, "#5b4a9e", "#b8a900", "#7a4b2a", "#8fd3bd")
_ROLES = {
    "charge": _PALETTE[0],
    "discharge": _PALETTE[1],
    "renewable": _PALETTE[2],
    "reference": "#1c2430",
    "wait": "#687385",
    "travel": "#9aa4b2",
    "alert": "#b93a00",
    "other": "#b4bcc8",
}


def colours_of(traces: Sequence[Trace]) -> list[tuple[str, int]]:
    """Each trace's colour, and how many before it have the same. One that a role has here is not handed out again."""
    taken = {_ROLES.get(trace.role) for trace in traces}
    free = cycle([colour for colour in _PALETTE if colour not in taken])
    colours = [_ROLES.get(trace.role) or next(free) for trace in traces]
    return [(colour, colours[:index].count(colour)) for index, colour in enumerate(colours)]


def corners(trace: Trace, floor: dict[tuple[float, bool], float]) -> tuple[Values, Values]:
    """The corners of a trace drawn as one line. `floor` is the height of the earlier stacks, up and down."""
    x, y = trace.x, trace.y
    if trace.style == "outline":
        return np.append(x, x[0]), np.append(y, y[0])
    if trace.style == "stack":
        keys = [(float(at), bool(value >= 0)) for at, value in zip(x, y, strict=True)]
        y = np.nan_to_num(y) + [floor.get(key, 0.0) for key in keys]
        floor.update(zip(keys, y, strict=True))
    if trace.style == "bar":
        return np.repeat(x, 4) + np.tile([-0.4, -0.4, 0.4, 0.4], len(x)), np.repeat(y, 4) * np.tile(
            [0, 1, 1, 0], len(x)
        )
    if trace.style in ("step", "stack"):
        return np.repeat(x, 2) + np.tile([-0.5, 0.5], len(x)), np.repeat(y, 2)
    return x, y


def round_scale(axis: Axis, values: Values, ticks: int) -> dict[str, float]:
    """Round ends and ticks around the values, or around an axis' names."""
    if axis.names:
        return {"min": -0.5, "max": len(axis.names) - 0.5, "major_unit": math.ceil(len(axis.names) / ticks)}
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    low = 0.0 if 0 < low < high / 2 else low
    span = high - low if high - low > 1e-6 * abs(high) else max(abs(high) / 2, 1.0)
    power = 10.0 ** math.floor(math.log10(span / ticks))
    step = next(size * power for size in (1, 2, 5, 10) if size * power * ticks >= span * 0.999)
    start = math.floor(low / step + 1e-6) * step
    return {"min": start, "max": max(math.ceil(high / step - 1e-6) * step, start + step), "major_unit": step}
