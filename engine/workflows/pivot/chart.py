"""The chart of a pivot table: its rows along the bottom, and a series for each of its columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.plots import Axis, Item, Plot, Style, Trace, Values
from engine.workflows.pivot.cube import Cube, split_title
from engine.workflows.pivot.gathering import TOTAL, Gathered, Grouping

MOST_BARS = 12
_MOST_PERIODS_AS_BARS = 31


class Series(NamedTuple):
    name: str
    values: Values
    item: Item | None = None


def chart_of(
    cube: Cube, rows: list[str], side: Grouping, series: list[Series], found: Gathered, stacks: bool
) -> Plot | None:
    """`stacks` says whether the series are parts of one whole. Only totals are stacked."""
    values = np.array([each.values for each in series])
    if not np.isfinite(values).any():
        return None
    quantity, field = found.quantity, " and ".join(cube.fields[name] for name in rows)
    how = f", {found.word.lower()}" if side.count < len(cube.frame) else ""
    title = f"{cube.title}: {quantity.label}{how} by {field}"
    groups, codes = cube.groups(rows[0]), side.codes(rows[0])
    style: Style = "stack" if stacks and found.word == TOTAL else "bar"
    if len(rows) == 1 and cube.is_time(rows[0]):
        axis = Axis(field, names=tuple(map(str, groups.names)), stretches=groups.stretches)
        x, every = np.arange(len(groups.names), dtype=float), np.full((len(series), len(groups.names)), np.nan)
        if rows == ["period"] and cube.timeline:
            axis, x = cube.timeline.axis, cube.timeline.x
        every[:, codes] = values
        values = every
        style = (
            "step" if style == "bar" and len(x) > 1 and (len(series) > 1 or len(x) > _MOST_PERIODS_AS_BARS) else style
        )
    else:
        shown = np.arange(side.count)
        if rows[0] == "figure":  # Each has a unit of its own, and an axis has only one.
            units = [split_title(str(groups.names[code]))[1] for code in codes]
            shown, quantity = shown[np.array(units) == units[0]], replace(quantity, unit=units[0])
        if len(shown) > MOST_BARS:
            title += f", the {MOST_BARS} largest of {len(shown):,}"
            shown = shown[np.argsort(-np.nansum(np.abs(values[:, shown]), axis=0), kind="stable")[:MOST_BARS]]
        cells = {name: [cube.groups(name).names[code] for code in side.codes(name)[shown]] for name in rows}
        records = [dict(zip(rows, own, strict=True)) for own in zip(*cells.values(), strict=True)]
        names = tuple(", ".join(map(str, record.values())) for record in records)
        axis = Axis(field, names=names, items=tuple(cube.items.named(cube.table, rows[0], each) for each in records))
        x, values = np.arange(len(shown), dtype=float), values[:, shown]
    traces = tuple(Trace(each.name, x, own, style, item=each.item) for each, own in zip(series, values, strict=True))
    plot = Plot(cube.caption(title), axis, Axis(quantity.label, quantity.unit), traces)
    return replace(plot, source=(cube.table, quantity.name)) if cube.table else plot
