"""A clearing result's tables as the arrays that its charts and its map draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.case.outages import Outages
from engine.plots import Item, Values
from engine.result import Result
from engine.studies.behind import inputs_behind
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.journeys import TINY_MW
from engine.studies.clearing.outputs import EXPECTED
from engine.timeline import Timeline, by_period

if TYPE_CHECKING:
    import pandas as pd

MOST_LINES = 8
"""More series than this cannot be told apart by colour."""
MOST_BARS = 40


@lru_cache(maxsize=2)
def context(result: Result) -> tuple[ClearingInputs, Timeline]:
    inputs = inputs_behind(result, ClearingInputs)
    assert isinstance(inputs, ClearingInputs)
    return inputs, Timeline.of(inputs)


def has(result: Result, table: str, column: str) -> bool:
    """A report from an earlier release lacks the later tables and columns."""
    return column in result.tables.get(table, ())


def values(result: Result, table: str, stage: str | None, key: str, names: Sequence[str], column: str) -> Values:
    periods = context(result)[0].periods
    if not has(result, table, column):
        return np.zeros((len(names), periods))
    return by_period(result.table(table, stage), key, names, column, periods)


def total(result: Result, table: str, stage: str | None, column: str) -> Values:
    periods = context(result)[0].periods
    if not has(result, table, column):
        return np.zeros(periods)
    rows = result.table(table, stage)
    amounts = rows[column].to_numpy(dtype=float, na_value=0.0)
    return np.bincount(rows["period"].to_numpy(dtype=int), amounts, periods + 1)[1 : periods + 1].astype(float)


def used(amounts: Values) -> bool:
    return bool(np.any(np.abs(amounts) > TINY_MW))


@dataclass(frozen=True, eq=False)
class BindingLimit:
    kind: str
    name: str
    contingency: str
    price: Values
    overload_mw: Values

    @property
    def item(self) -> Item:
        return Item("interfaces" if self.kind == "interface" else "lines", self.name)

    @property
    def title(self) -> str:
        if self.contingency:
            return f"{self.name} if {self.contingency} trips"
        return self.name if self.kind == "line" else f"{self.name} ({self.kind})"


@lru_cache(maxsize=1)
def binding_limits(result: Result, stage: str) -> list[BindingLimit]:
    """Each limit that has a price or is overloaded in a stage, the dearest first."""
    inputs = context(result)[0]
    if not has(result, "binding_limits", "kind"):
        lines = [line.name for line in inputs.lines]
        prices = zip(lines, values(result, "flows", stage, "line", lines, "shadow_price"), strict=True)
        limits = [BindingLimit("line", line, "", price, 0 * price) for line, price in prices]
    else:
        outcomes = result.table("outcomes")
        weights = dict(zip(outcomes["scenario"], outcomes["probability"], strict=True))
        weights = weights if stage == EXPECTED else {stage: 1.0}
        rows = result.table("binding_limits").fillna({"contingency": ""})
        rows, keys = rows[rows["stage"].isin(weights)], ["kind", "name", "contingency"]
        limit, weight = (
            rows.groupby(keys, sort=False).ngroup().to_numpy(int),
            rows["stage"].map(weights).to_numpy(float),
        )
        found = rows[keys].drop_duplicates().to_numpy().tolist()
        sums = np.zeros((2, len(found), inputs.periods))
        for amounts, column in zip(sums, ("shadow_price", "overload_mw"), strict=True):
            np.add.at(amounts, (limit, rows["period"].to_numpy(int) - 1), weight * rows[column].to_numpy(float))
        limits = [
            BindingLimit(kind, name, lost, *amounts) for (kind, name, lost), *amounts in zip(found, *sums, strict=True)
        ]
    return sorted((each for each in limits if used(each.price + each.overload_mw)), key=lambda each: -each.price.sum())


def shares_out(inputs: ClearingInputs) -> dict[tuple[str, str], Values]:
    """By kind and name, the share of each item's capacity that is out in each period."""
    outages = Outages(inputs, inputs.outages)
    shares = {(each.kind, each.name): 1 - outages.available(each.kind, each.name) for each in inputs.outages}
    return {item: share for item, share in shares.items() if share.any()}


@lru_cache(maxsize=1)
def _awarded(result: Result, stage: str) -> "pd.DataFrame":
    """Most offers win nothing, and a year of their names is slow to compare."""
    rows = result.table("reserve_awards", stage)
    return rows.loc[rows["award_mw"].to_numpy() != 0, ["reserve", "provider", "period", "award_mw"]]


def awards(result: Result, stage: str, product: str, providers: Sequence[str]) -> Values:
    rows, periods = _awarded(result, stage), context(result)[0].periods
    return np.nan_to_num(by_period(rows[rows["reserve"] == product], "provider", providers, "award_mw", periods))
