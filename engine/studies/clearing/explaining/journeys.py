"""A train's trades in a clearing, as the market settles them."""

import numpy as np

from engine.case.fields import Series
from engine.result import Result
from engine.studies.clearing.explaining.reading import inputs_behind, tables_of
from engine.studies.clearing.margin.solved import Solved
from engine.studies.explaining.declaration import Explanation
from engine.studies.explaining.journeys import Trades, explain_journeys

_BASIS = "That is at the market's prices. What the train saves the system can be more or less."


def explain_train(result: Result, battery: str, period: int) -> Explanation | None:
    whole = Solved(inputs_behind(result), tables_of(result))
    if not (whole.tables["routes"]["battery"] == battery).any():
        return None
    rows = whole.tables["storage"][whole.tables["storage"]["battery"] == battery]

    def own(column: str) -> np.ndarray:
        return whole.read(rows, "battery", [battery], column)[:, 0]

    dt, at = whole.horizon.dt, own("bus")[0]
    price = np.zeros(own("cost").shape)
    for bus in set(at) - {""}:
        price[:, at == bus] = whole.prices_at(bus)[:, at == bus]
    sold, bought = dt * own("discharge_mw"), dt * own("charge_mw")
    mean = whole.probabilities
    trades = Trades(
        mean @ sold,
        mean @ bought,
        mean @ own("energy_mwh"),
        whole.paid(price, sold),
        whole.paid(price, bought),
        mean @ own("cost"),
        reserve_profit(whole, battery),
        _BASIS + " All amounts are means over the scenarios." * (len(mean) > 1),
    )
    return explain_journeys(result, battery, period, trades)


def reserve_profit(whole: Solved, provider: str) -> Series:
    """By period, what a unit or battery is paid for reserve products, less its offers' cost."""
    awards, products = whole.tables["reserve_awards"], [each.name for each in whole.inputs.reserves]
    if not products:
        return np.zeros(whole.inputs.periods)
    held, cost = (
        whole.read(awards[awards["provider"] == provider], "reserve", products, each) for each in ("award_mw", "cost")
    )
    revenue = whole.paid(whole["reserve_prices", "price"], whole.horizon.dt * held)
    return np.asarray((revenue - np.tensordot(whole.probabilities, cost, 1)).sum(axis=0))
