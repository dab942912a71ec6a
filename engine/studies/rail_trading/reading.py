"""What a rail trading result's synopsis says."""

from collections.abc import Iterator

import numpy as np

from engine.case.grid_tables import GridBattery
from engine.case.outages import Outages
from engine.dates import Calendar
from engine.plots import Values
from engine.result import Result
from engine.studies.behind import inputs_behind
from engine.studies.rail_trading.inputs import TradingInputs
from engine.studies.rail_trading.outputs import FIXED_SITES, PROFITS, STORAGE
from engine.studies.synopsis.blocks import Blocks
from engine.studies.synopsis.declaration import KEY_FIGURES, Easing, Reading, Sentence, Source
from engine.studies.synopsis.ratings import Ratings, Trading
from engine.studies.synopsis.timetable import legs_of, timetable, travels
from engine.studies.synopsis.wording import amount, each_of, key_figures, money, profit_or_loss, say, untold_ratings

_PARTS = ("sales", "purchases", "wear_cost", "transport_cost")


def reading(result: Result) -> Reading:
    inputs = inputs_behind(result, TradingInputs)
    assert isinstance(inputs, TradingInputs)
    legs = legs_of(result, None, inputs.settings.period_hours)
    legs = legs[legs["battery"].isin([battery.name for battery in inputs.batteries if battery.mobile])]
    found = Reading(
        key_figures(result, ["profit", *_PARTS], _PARTS),
        [*_happened(result), *travels(legs)],
        held="the routes",
        earnings=_earnings(result),
        cautions=list(_cautions(result, inputs)),
        tables=[timetable(legs, Calendar.of(result.case))],
    )
    if inputs.settings.forecast == "history":
        found.untold = "The ratings are not valued, as each day was planned on other prices than it was paid."
    else:
        found.easings, untold = _ratings(result, inputs)
        found.untold = untold_ratings([battery.name for battery in untold])
        found.unconstrained = "" if untold else "No one rating or connection would earn more if it alone were larger."
    return found


def _happened(result: Result) -> Iterator[Sentence]:
    figures = result.figures
    words = f"Selling {amount(figures['sold_mwh'])} MWh makes {profit_or_loss(figures['profit'])}, before capital cost."
    yield say(words, KEY_FIGURES)
    if "captured_percent" in figures:
        words = f"That is {figures['captured_percent']:.1f}% of the {money(figures['upper_limit'])} that knowing"
        yield say(f"{words} every price would have earned.", KEY_FIGURES)
    if "best_fixed_profit" in figures:
        sites = result.table(FIXED_SITES.name)
        where = sites["station"].iloc[sites["profit"].argmax()] if sites["battery"].nunique() == 1 else ""
        fixed = f"Fixed at the best site, {where}, the battery" if where else "Each fixed at its best site, they"
        words = f"{fixed} would make {money(figures['best_fixed_profit'])}"
        if (gain := figures.get("mobility_value")) is None:
            words += " with every price known"
        elif abs(gain) >= 0.005:
            words += f", which is {money(abs(gain))} {'less' if gain > 0 else 'more'}"
        yield say(f"{words}.", Source.of(FIXED_SITES), KEY_FIGURES)


def _earnings(result: Result) -> list[Sentence]:
    told = []
    for row in result.table(PROFITS.name).sort_values("profit", ascending=False, kind="stable").to_dict("records"):
        costs = {"purchases": "energy", "wear_cost": "wear", "transport_cost": "transport"}
        paid = ", ".join(f"{money(row[name])} for {what}" for name, what in costs.items() if abs(row[name]) >= 0.005)
        parts = f": {money(row['sales'])} of sales, less {paid}" if paid else ""
        told.append(say(f"{row['battery']} makes {profit_or_loss(row['profit'])}{parts}.", Source.of(PROFITS)))
    return each_of(told, Source.of(PROFITS))


def _cautions(result: Result, inputs: TradingInputs) -> Iterator[Sentence]:
    if inputs.settings.forecast == "perfect":
        words = (
            "The plan has perfect foresight of prices, which no owner has. Set forecast to history to see what "
            "planning on past prices earns."
        )
        yield say(words, place=result.case.setting_place("forecast"))
    if (share := result.figures.get("best_days_percent", 0)) >= 50:
        yield say(f"The best ten days bring {share:.1f}% of the profit.", KEY_FIGURES)


def _ratings(result: Result, inputs: TradingInputs) -> tuple[list[Easing], list[GridBattery]]:
    trades = Blocks(result.table(STORAGE.name), ["battery"], inputs.periods)
    tradings: dict[GridBattery, list[Trading]] = {}
    places: dict[GridBattery, Values] = {}
    for battery in inputs.batteries:
        places[battery], price, charge, discharge, energy = (
            trades.of(name, battery.name) for name in ("station", "price", "charge_mw", "discharge_mw", "energy_mwh")
        )
        tradings[battery] = [Trading(np.where(places[battery] == "", np.nan, price), charge, discharge, energy)]
    outages = Outages(inputs, inputs.outages)
    return Ratings(result, inputs, inputs.stations, outages, tradings, places).easings(inputs.batteries)
