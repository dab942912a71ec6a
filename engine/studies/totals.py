"""How the rows of a result's column may be put together, so that a total never misleads.

A column goes by its unit. The exceptions go by its name, which means one thing in every study, or by `table.column`.
"""

import re
from typing import Literal

from engine.result import Quantity

Way = Literal["label", "amount", "rate", "level", "mean"]
"""
label: it says which row this is, and is no figure.
amount: added over items and over time, as money is.
rate: added over items, and over time by the period's length, as power is.
level: added over items and averaged over time, as stored energy is.
mean: never added, as a price is not.
"""

TIMES = ("period", "day", "date", "month", "year")
NEVER_MIXED = ("stage", "scenario", "figure", "input", "column")
"""Rows that differ in one of these have neither a sum nor a plain mean."""
_NOT_ADDED = ("point", "draw", "window", "household", "areas.area", "fixed_sites.station")
"""Rows that differ in one of these are alternatives, or overlap, or each stand for a different number of things."""
_OF_ONE_BRANCH = ("flow_mw", "limit_mw", "overload_mw", "from_mw", "from_mvar", "to_mw", "to_mvar")
"""The same power passes along many lines, so these add up over time alone."""
_WAYS: dict[str, Way] = {
    "on": "rate",
    "curtailing": "rate",
    "shifting": "rate",
    "start": "amount",
    "stop": "amount",
    "count": "amount",
    "emissions": "amount",
    "limit_values.worth": "mean",
    "up_to_mw": "mean",
    "steps.from_mw": "mean",
    "steps.to_mw": "mean",
}
_OVER_TIME = {"MW": "MWh", "kW": "kWh", "MVAr": "MVArh", "m³/h": "m³", "$/h": "$", "": "h"}
_STORED = ("MWh", "kWh", "m³")
_AMOUNTS = ("$", "$/day", "$/year", "h", "s")
_STATISTIC = re.compile(r"\b(mean|average|median|highest|lowest|most|least|peak|deviation|cumulative|so far)\b", re.I)


def way_of(table: str, column: Quantity, time: str) -> Way:
    """`time` is the finest of TIMES that the table has, if any."""
    if declared := _WAYS.get(f"{table}.{column.name}") or _WAYS.get(column.name):
        return declared
    if column.decimals is None or (column.decimals == 0 and not column.unit):
        return "label"
    if not column.unit or _STATISTIC.search(column.label):
        return "mean"
    if column.unit in _OVER_TIME:
        return "rate" if time == "period" else "level" if time else "amount"
    if column.unit in _STORED:
        return "level" if time == "period" else "amount"
    return "amount" if column.unit in _AMOUNTS else "mean"


def unit_over_time(column: Quantity) -> str:
    """That of a rate times hours."""
    return _OVER_TIME[column.unit]


def keeps_rows_apart(table: str, label: str) -> bool:
    return label in _NOT_ADDED or f"{table}.{label}" in _NOT_ADDED


def adds_over_items(table: str, column: Quantity, time: str) -> bool:
    return way_of(table, column, time) != "mean" and column.name not in _OF_ONE_BRANCH
