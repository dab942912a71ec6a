"""Any series of a long run's tables, with the days across and the time of day upwards."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.dates import Calendar
from engine.plots import Axis, HeatMap, Plot, Values
from engine.result import Quantity, Result, ResultTable
from engine.studies.items import Items
from engine.studies.registry import study_of
from engine.studies.totals import adds_over_items, keeps_rows_apart, way_of


@dataclass(frozen=True)
class Series:
    table: ResultTable
    column: Quantity

    @property
    def title(self) -> str:
        return f"{self.table.title}: {self.column.title}"

    @property
    def keys(self) -> list[str]:
        """The columns that name an item."""
        names = [column.name for column in self.table.columns]
        before = [name for name in names[: names.index("period")] if name != "stage"]
        return before or [
            column.name for column in self.table.columns if column.decimals is None and column.name != "stage"
        ]

    @property
    def adds_up(self) -> bool:
        """Whether the items together are their sum, as power is, rather than their mean, as prices are."""
        name = self.table.name
        return adds_over_items(name, self.column, "period") and not any(
            keeps_rows_apart(name, key) for key in self.keys
        )

    @property
    def all_items(self) -> str:
        return "Sum of all" if self.adds_up else "Mean of all"


def series_in(result: Result) -> list[Series]:
    return [
        Series(table, column)
        for table in study_of(result.case).results
        if len(frame := result.tables.get(table.name, ())) and "period" in frame
        for column in table.columns
        if way_of(table.name, column, "period") != "label" and column.name in frame
    ]


def items_of(result: Result, series: Series) -> list[tuple[str, ...]]:
    if not series.keys:
        return []
    frame = result.table(series.table.name)
    is_sparse = len(frame) % len(result.case.sheet("profiles").rows) or len(frame) < 100_000
    rows = frame[series.keys] if is_sparse else frame.loc[frame["period"] == 1, series.keys]
    return list(rows.fillna("").drop_duplicates().itertuples(index=False, name=None))


def hour_by_day(result: Result, stage: str, calendar: Calendar, series: Series, item: tuple[str, ...] = ()) -> Plot:
    """With no item, all of them together."""
    rows = result.table(series.table.name, stage)
    period, values = rows["period"].to_numpy(int) - 1, rows[series.column.name].to_numpy(float, na_value=np.nan)
    wanted = np.isfinite(values)
    for key, name in zip(series.keys, item, strict=False):
        wanted &= ((rows[key] == name) if name else pd.isna(rows[key]) | (rows[key] == "")).to_numpy()
    sums = np.bincount(period[wanted], values[wanted], calendar.periods).astype(float)
    counts = np.bincount(period[wanted], minlength=calendar.periods)
    by_period = sums if series.adds_up else sums / np.where(counts > 0, counts, np.nan)
    whose = ", ".join(filter(None, item)) or (series.all_items.lower() if series.keys else "")
    title = f"{series.table.title}: {series.column.label}" + (f", {whose}" if whose else "")
    plot = folded(title, calendar, by_period, Axis(series.column.label, series.column.unit))
    cells = dict(zip(series.keys, item, strict=False))
    named = Items(result.case).named(series.table.name, series.keys[0], cells) if len(cells) == 1 else None
    return replace(plot, item=named, source=(series.table.name, series.column.name))


def folded(title: str, calendar: Calendar, values: Values, scale: Axis) -> Plot:
    """The hour that comes twice when the clocks go back shows its mean, and the one that they skip is blank."""
    (time, times), days = calendar.times, calendar.days.names
    sums, counts = np.zeros((2, len(times), len(days)))
    np.add.at(sums, (time, calendar.day_of), values)
    np.add.at(counts, (time, calendar.day_of), 1)
    periods = np.full(sums.shape, -1)
    periods[time, calendar.day_of] = np.arange(calendar.periods)
    heat = HeatMap(np.arange(len(days), dtype=float), sums / np.where(counts > 0, counts, np.nan), scale, periods)
    return Plot(title, Axis("Day", names=days), Axis("Time of day", names=times), heat_map=heat)
