"""A train's trades at given prices, for explaining its journeys."""

import numpy as np

from engine.case.fields import Series
from engine.case.periods import period_hours_of
from engine.result import Result
from engine.studies.explaining.declaration import Explanation
from engine.studies.explaining.journeys import Trades, explain_journeys

_BASIS = "Prices are taken as given, and the cost of buying and keeping the train is left out."


def explain_train(result: Result, battery: str, period: int) -> Explanation:
    storage, dt = result.tables["storage"], period_hours_of(result.case)
    rows = storage[storage["battery"] == battery].sort_values("period")

    def own(column: str) -> Series:
        return rows[column].to_numpy(float)

    energy = (dt * own("discharge_mw"), dt * own("charge_mw"), own("energy_mwh"))
    trades = Trades(*energy, own("sales"), own("purchases"), own("wear_cost"), np.zeros(len(rows)), _BASIS)
    return explain_journeys(result, battery, period, trades)
