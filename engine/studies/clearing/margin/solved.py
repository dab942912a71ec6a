"""The part of a result that one solve made, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.case.outages import Outages
from engine.case.window import State, Window
from engine.model.components.horizon import Horizon
from engine.model.components.network.grid import Grid
from engine.model.components.network.limits import GridLimits
from engine.model.components.thermal.derating import Derating
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.margin.amounts import Array
from engine.studies.clearing.margin.changes import names_of
from engine.studies.clearing.outputs import DAY_AHEAD
from engine.studies.runs.rolling.windows import inputs_in

_ITEMS = {
    "prices": ("bus", "buses"),
    "commitment": ("unit", "units"),
    "dispatch": ("unit", "units"),
    "renewable_output": ("renewable", "renewables"),
    "demand": ("load", "loads"),
    "storage": ("battery", "batteries"),
    "routes": ("battery", "batteries"),
    "flows": ("line", "lines"),
    "link_flows": ("link", "links"),
    "reserve_prices": ("reserve", "reserves"),
    "reserve_awards": ("provider", ""),
}
"""For each table, the column that names its items and the sheet that lists them."""
_LONG_AGO_H = 1e5


@dataclass(eq=False)
class Solved:
    """The whole horizon or, of a rolled run, one step. Arrays run over dispatch, item and period."""

    inputs: ClearingInputs
    """Cut to these periods, with the units in the state that the step found them in."""
    tables: dict[str, pd.DataFrame]
    looks_ahead: bool = False
    """Whether the solve saw later periods, which the tables do not keep."""
    error: float = 0.0
    """Under info-gap, the share by which renewables exceed their forecast, if they do."""
    _read: dict[tuple[str, str], Array] = field(default_factory=dict)

    @staticmethod
    def step(inputs: ClearingInputs, tables: dict[str, pd.DataFrame], first: int, last: int, seen: int) -> "Solved":
        """From a row of the table of windows, whose periods count from 1."""
        window = Window(first - 1, last - first + 1, inputs.periods - last)
        cut = inputs_in(inputs, window, last - first + 1, _state_before(inputs, tables, first))
        kept = {name: rows[rows["period"].between(first, last)] for name, rows in tables.items() if "period" in rows}
        return Solved(cut, kept, seen > last)

    @property
    def first(self) -> int:
        """Its first period in the whole horizon, counted from 0."""
        return self.inputs.window.first

    @property
    def is_rolled(self) -> bool:
        return self.inputs.window.keep is not None

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.inputs.periods, self.inputs.settings.period_hours, self.inputs.window)

    @cached_property
    def outages(self) -> Outages:
        return Outages(self.inputs, self.inputs.outages)

    @cached_property
    def deratings(self) -> list[Derating]:
        return [Derating.under(self.outages, unit, self.inputs.periods, self.horizon.dt) for unit in self.inputs.units]

    @cached_property
    def limits(self) -> GridLimits:
        inputs, settings = self.inputs, self.inputs.settings
        grid = Grid(inputs.buses, inputs.lines, settings.base_mva, inputs.periods, self.outages)
        secure = settings.security == "n-1"
        return GridLimits(grid, inputs.interfaces, inputs.interface_lines, secure, settings.overload_price)

    @cached_property
    def stages(self) -> dict[str, float]:
        """The dispatches, each with its weight in the objective."""
        scenarios = self.tables["outcomes"].drop_duplicates("scenario")
        weights = dict(zip(scenarios["scenario"], scenarios["probability"].tolist(), strict=True))
        return {DAY_AHEAD: 0.0 if weights else 1.0, **weights}

    @cached_property
    def probabilities(self) -> Array:
        return np.array(list(self.stages.values()))

    @cached_property
    def duals(self) -> Array:
        """What one more MWh at a bus adds to the objective, if it is added in one dispatch alone."""
        return self.as_duals(self["prices", "lmp"])

    def as_duals(self, prices: Array) -> Array:
        """Each dispatch's part of the day-ahead price."""
        scenarios = (prices[1:].T * self.probabilities[1:]).T
        return np.concatenate([prices[:1] - scenarios.sum(axis=0), scenarios])

    def paid(self, prices: Array, amounts: Array) -> Array:
        """The day-ahead amount at the day-ahead price, and each scenario's departure from it at its own."""
        return np.asarray((self.as_duals(prices) * amounts).sum(axis=0))

    def prices_at(self, bus: str) -> Array:
        prices = self.tables["prices"]
        return self.read(prices[prices["bus"] == bus], "bus", [bus], "lmp")[:, 0]

    def buses_of(self, rows: Sequence[Any], end: str = "bus") -> Array:
        return np.array([self.limits.grid.index[getattr(row, end)] for row in rows], np.intp).reshape(-1, 1)

    def available(self, kind: str, rows: Sequence[Any]) -> Array:
        return self.by_period([self.outages.available(kind, row.name) for row in rows])

    def by_period(self, series: Sequence[Any]) -> Array:
        return np.array(series).reshape(-1, self.inputs.periods)

    def __getitem__(self, key: tuple[str, str]) -> Array:
        """A column. A table with no stages gives an array by item and period."""
        if key not in self._read:
            names = names_of(getattr(self.inputs, _ITEMS[key[0]][1]))
            self._read[key] = self.read(self.tables[key[0]], _ITEMS[key[0]][0], names, key[1])
        return self._read[key]

    def read(self, rows: pd.DataFrame, key: str, names: Sequence[str], column: str) -> Array:
        """Zero or empty text where there is no row."""
        is_text = not pd.api.types.is_numeric_dtype(rows[column])
        found = np.full(
            (len(self.stages), len(names), self.inputs.periods), "" if is_text else 0.0, object if is_text else float
        )
        stage = _positions(rows["stage"], list(self.stages)) if "stage" in rows else np.zeros(len(rows), np.intp)
        item, period = _positions(rows[key], names), rows["period"].to_numpy(dtype=int) - 1 - self.first
        known = (stage >= 0) & (item >= 0)
        found[stage[known], item[known], period[known]] = rows[column].to_numpy()[known]
        return found if "stage" in rows else found[0]


def _positions(cells: pd.Series, names: Sequence[str]) -> Array:
    codes, distinct = cells.factorize()
    position = {name: index for index, name in enumerate(names)}
    return np.array([position.get(str(name), -1) for name in distinct.tolist()], np.intp)[codes]


def _state_before(inputs: ClearingInputs, tables: dict[str, pd.DataFrame], first: int) -> State:
    """As much of the day-ahead schedule before a step as limits small changes in it. `first` counts from 1."""
    if first == 1:
        return {}

    def last(table: str, key: str) -> pd.DataFrame:
        rows = tables[table][tables[table]["period"] == first - 1]
        return (rows[rows["stage"] == DAY_AHEAD] if "stage" in rows else rows).set_index(key)

    status = tables["commitment"]
    switches = status[(status["period"] < first) & (status["start"] + status["stop"] > 0)]
    since = switches.groupby("unit")["period"].max().to_dict()
    on, output = last("commitment", "unit")["on"].to_dict(), last("dispatch", "unit")["output_mw"].to_dict()
    state, dt = State(), inputs.settings.period_hours
    for unit in inputs.units:
        earlier_h = 0 if unit.name in since else abs(unit.initial_h or _LONG_AGO_H)
        hours = earlier_h + (first - since.get(unit.name, 1)) * dt
        state[unit.sheet, unit.name] = {
            "initial_h": hours if on[unit.name] else -hours,
            "initial_mw": output[unit.name] if on[unit.name] else None,
            "first_startup_mw": None,
        }
    demand = last("demand", "load")
    for name, mw in (demand["demand_mw"] + demand["shift_mw"]).items():
        state["loads", str(name)] = {"last_mw": mw}
    return state
