"""A pivot table: groups down the side and across the top, with a total row and a total column."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.dates import Indexes
from engine.plots import Item, Plot
from engine.result import Quantity
from engine.studies.long_run.dated import with_dates
from engine.workflows.pivot.chart import Series, chart_of
from engine.workflows.pivot.cube import Cube, Groups
from engine.workflows.pivot.gathering import FORCED, TOTAL, Gathered, Grouping

MOST_COLUMNS = 400


@dataclass(frozen=True)
class Layout:
    rows: tuple[str, ...]
    columns: str = ""
    figure: str = ""
    """With none, each figure has a column. With `columns` too, the first is taken."""
    summary: str = TOTAL


@dataclass(frozen=True)
class Heading:
    """What a column of figures is of."""

    figure: str
    item: Item | None = None
    period: int | None = None
    stage: str = ""


@dataclass(frozen=True, eq=False)
class Pivot:
    frame: pd.DataFrame
    columns: Sequence[Quantity] = ()
    last_row: Sequence[object] = ()
    """The totals, if any of them means something."""
    note: str = ""
    plot: Plot | None = None
    headings: dict[str, Heading] = field(default_factory=dict)
    """By the column's name in the frame."""
    spans: Indexes | None = None
    """Where rows are days, weeks or months: each one's first period and the one after its last."""


def pivot(cube: Cube, layout: Layout) -> Pivot:
    rows = list(dict.fromkeys(layout.rows))
    across = "" if layout.columns in rows else layout.columns
    if cube.every_stage and "stage" in (*rows, across):
        cube = cube.every_stage()
    figures = [each for each in cube.figures if layout.figure in ("", each.name)]
    if cube.frame.empty or not (figures and rows):
        return Pivot(pd.DataFrame(), note="This table has no figures to put together.")
    side, whole = Grouping(cube, rows), Grouping(cube, ())
    if across and (count := (top := Grouping(cube, [across])).count) > MOST_COLUMNS:
        cure = "Choose it for Rows instead, or filter the table."
        return Pivot(pd.DataFrame(), note=f"{cube.fields[across]} would make {count:,} columns. {cure}")
    figures = figures[:1] if across else figures
    totals, corners = ([each.gather(figure, layout.summary) for figure in figures] for each in (side, whole))
    shown, every = [], [*totals, *corners]
    charted = next((total for total, figure in zip(totals, figures, strict=True) if figure.unit), totals[0])
    series = [Series(charted.quantity.label, charted.values)]
    if across:
        body = Grouping(cube, [*rows, across])
        cells, foot = (each.gather(figures[0], layout.summary) for each in (body, top))
        grid = np.full((top.count, side.count), np.nan)
        grid[top.holding(body), side.holding(body)] = cells.values
        every += [cells, foot]
        series = []
        for code, values, last in zip(top.codes(across).tolist(), grid, foot.values, strict=True):
            name, heading = _heading(cube, across, code, figures[0].name)
            shown.append((replace(cells.quantity, label=name), values, last, heading))
            series.append(Series(name, values, heading.item))
    for total, corner in zip(totals, corners, strict=True):
        if not across or np.isfinite(total.values).any():
            is_as_it_was = side.count == len(cube.frame) and np.isnan(corner.values[0])
            label = total.word if across else total.quantity.label if is_as_it_was else _label(total)
            shown.append(
                (replace(total.quantity, label=label), total.values, corner.values[0], Heading(total.quantity.name))
            )

    labels = pd.DataFrame({name: _cells(cube, name, side.codes(name)) for name in rows})
    labels = with_dates(labels, cube.timeline.axis.calendar if cube.timeline else None)
    columns = [replace(each[0], name=f"#{index}") for index, each in enumerate(shown)]
    numbers = pd.DataFrame({column.name: each[1] for column, each in zip(columns, shown, strict=True)})
    last_row = [" or ".join(dict.fromkeys(each.word for each in corners)).capitalize(), *[""] * (labels.shape[1] - 1)]
    stretches = [(cube.groups(name).stretches, side.codes(name)) for name in rows if "period" not in rows]
    spans = [own.spans[codes] for own, codes in stretches if own]
    return Pivot(
        pd.concat([labels, numbers], axis=1),
        [*(Quantity(name, cube.fields[name], decimals=None) for name in rows), *columns],
        [*last_row, *(float(each[2]) for each in shown)] if any(np.isfinite(each[2]) for each in shown) else (),
        _note(cube, every, layout.summary),
        chart_of(cube, rows, side, series, charted, stacks=bool(across) and not charted.mixed),
        {column.name: each[3] for column, each in zip(columns, shown, strict=True)},
        min(spans, key=lambda each: np.ptp(each, axis=1).max(), default=None),
    )


def _label(found: Gathered) -> str:
    return found.quantity.label if found.word == TOTAL else f"{found.quantity.label}, {found.word.lower()}"


def _heading(cube: Cube, across: str, code: int, figure: str) -> tuple[str, Heading]:
    groups: Groups = cube.groups(across)
    if across == "period" and cube.timeline:
        return cube.timeline.title(code), Heading(figure, period=code)
    if across == "stage":
        return str(groups.names[code]), Heading(figure, stage=str(groups.names[code]))
    item = cube.items.named(cube.table, across, {across: groups.names[code]})
    return str(groups.names[code]), Heading(figure, item, groups.stretches.span(code)[0] if groups.stretches else None)


def _cells(cube: Cube, name: str, codes: Indexes) -> object:
    names: pd.Index = pd.Index(cube.groups(name).names)
    if names.dtype.kind in "fiu" or not names.is_unique:
        return names.to_numpy()[codes]
    return pd.Categorical.from_codes(codes, names, ordered=cube.is_time(name))


def _note(cube: Cube, found: list[Gathered], summary: str) -> str:
    notes = [each.note for each in found]
    if summary in (TOTAL, FORCED) and any(each.word != TOTAL for each in found):
        notes.insert(0, "What cannot be added up, such as a price or stored energy, is averaged.")
    if mixed := dict.fromkeys(cube.labels[name] for each in found for name in each.mixed):
        notes.append(f"A cell is blank where its rows differ in {' or '.join(mixed)}, as those do not add up.")
        if not cube.table and summary == TOTAL:
            notes.append(f"If they are parts of one whole, choose {FORCED}.")
    return " ".join(filter(None, dict.fromkeys(notes)))
