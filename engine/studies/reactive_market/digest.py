"""A reactive-market result in brief: the keys of `--json`, and what runs are compared on."""

import math
from typing import Any

from engine.case.problems import in_periods
from engine.result import Result
from engine.studies.reactive_market.outputs import DAY_AHEAD, OPPORTUNITY

_FIGURES = ("energy_payment", "reactive_payment", "real_time_payment", "losses_mwh", "mismatch_pu")
_BY_BUS = {"lmp": "energy_price", "reactive_lmp": "reactive_price", "voltage_pu": "voltage_pu"}
_BY_PERIOD = ("energy_price", "reactive_price")


def json_keys(result: Result) -> dict[str, Any]:
    keys: dict[str, Any] = {name: result.figures.get(name) for name in _FIGURES}
    if not result.solved:
        return keys | dict.fromkeys([*_BY_PERIOD, *_BY_BUS])
    keys |= {name: result.table("market", DAY_AHEAD)[name].tolist() for name in _BY_PERIOD}
    buses = result.table("voltages", DAY_AHEAD).groupby("bus", sort=False)
    for key, column in _BY_BUS.items():
        keys[key] = {bus: [None if math.isnan(each) else each for each in values] for bus, values in buses[column]}
    return keys


def digest(result: Result) -> dict[str, str]:
    if not result.solved:
        return {}
    prices, dispatch = result.table("market", DAY_AHEAD)["energy_price"].round(2), result.table("dispatch", DAY_AHEAD)
    peak = in_periods((prices == prices.max()).to_numpy().nonzero()[0])
    lost = dispatch.loc[dispatch["region"] == OPPORTUNITY, "period"] - 1
    return {
        "Highest energy price": f"{prices.max():,.2f} $/MWh in {peak}",
        "Lost opportunity paid in": in_periods(lost) if len(lost) else "no period",
    }
