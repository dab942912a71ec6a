"""Problems that involve more than one cell."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from engine.case.problems import Problem, listed
from engine.case.rules import check_battery
from engine.studies.battery_bidding.inputs import MARKETS, BiddingInputs, budgets_of


def check(inputs: BiddingInputs) -> Iterator[Problem]:
    settings = inputs.settings
    if not inputs.batteries:
        yield Problem("There is no battery to bid for. Add one to the batteries sheet.", inputs.case.place("batteries"))
    # The back-test and the market analyses bring prices of their own.
    has_other_prices = settings.market_case or settings.history_file or inputs.price_history
    yield from missing_prices(inputs, "warning" if has_other_prices else "error")
    for battery in inputs.batteries:
        yield from check_battery(inputs, battery)
        for product in battery.prices:
            if (deviation := getattr(battery, product.deviation)) > 1:
                message = f"{deviation:g} lets the price move by {deviation:.0%}. For {deviation:g}%, enter "
                yield Problem(f"{message}{deviation / 100:g}.", inputs.at(battery, product.deviation), "warning")
    for market in MARKETS:
        columns = [
            (product.deviation, getattr(battery, product.deviation))
            for battery in inputs.batteries
            for product in battery.prices
            if product.market == market
        ]
        if budgets_of(settings)[market] > 0 and columns and not np.any([value for _, value in columns]):
            names = listed(dict.fromkeys(name for name, _ in columns))
            message = f"This budget has no effect, because no price may move. Fill in the batteries' {names}."
            yield Problem(message, inputs.case.setting_place(f"budget_{market}"), "warning")


def missing_prices(inputs: BiddingInputs, severity: Literal["error", "warning"]) -> Iterator[Problem]:
    for battery in inputs.batteries:
        if battery.day_ahead_price is None and battery.real_time_price is None:
            message = (
                f"{battery.name} has no energy price, so Solve cannot bid for it. Enter a column of the profiles "
                "sheet as its day_ahead_price or real_time_price."
            )
            yield Problem(message, inputs.at(battery, "day_ahead_price"), severity)


def find_conflicts(inputs: BiddingInputs) -> Iterator[Problem]:
    """None are looked for ahead: one battery's model is small, and explains itself at once when it has no solution."""
    return iter(())
