"""What the synopsis of a set of bids says."""

from collections.abc import Iterator

from engine.result import Result
from engine.studies.battery_bidding.inputs import PRODUCTS
from engine.studies.battery_bidding.outputs import PROFITS
from engine.studies.synopsis.declaration import KEY_FIGURES, Reading, Sentence, Source
from engine.studies.synopsis.limit_kinds import BATTERY_LIMITS, LimitKind, listed_easings, unless_listed
from engine.studies.synopsis.wording import each_of, key_figures, money, profit_or_loss, say

_KINDS = BATTERY_LIMITS | {"rating_mva": LimitKind("Converter of {}", "The converter of {} is full", "1 MVA more")}
_PARTS = (*(f"{product.name}_revenue" for product in PRODUCTS), "wear_cost")


def reading(result: Result) -> Reading:
    figures = result.figures
    is_guarded = figures["forecast_profit"] - figures["guaranteed_profit"] >= 0.005
    return Reading(
        key_figures(result, parts=_PARTS),
        list(_happened(result, is_guarded)),
        list(listed_easings(result, _KINDS)),
        unless_listed(result, "No one rating would earn more if it alone were larger."),
        "each period's choice to charge or discharge",
        _earnings(result, is_guarded),
        list(_cautions(result, is_guarded)),
    )


def _happened(result: Result, is_guarded: bool) -> Iterator[Sentence]:
    figures = result.figures
    words = f"The bids make {profit_or_loss(figures['forecast_profit'])} at the forecast prices"
    if is_guarded:
        words += f", and {money(figures['guaranteed_profit'])} at the worst prices within the budgets"
    yield say(f"{words}.", KEY_FIGURES)
    revenues = {product: revenue for product in PRODUCTS if abs(revenue := figures[f"{product.name}_revenue"]) >= 0.005}
    if len(revenues) > 1:
        best = max(revenues, key=revenues.__getitem__)
        market = f"{best.market_title} {'reactive power' if best.reactive else 'energy'}"
        yield say(f"{market} brings the most, {money(revenues[best])}.", KEY_FIGURES)


def _earnings(result: Result, is_guarded: bool) -> list[Sentence]:
    told, profits = [], result.table(PROFITS.name)
    for row in profits.sort_values("guaranteed_profit", ascending=False, kind="stable").to_dict("records"):
        worst = f" at the forecast, and {money(row['guaranteed_profit'])} at worst" if is_guarded else ""
        told.append(say(f"{row['battery']} makes {profit_or_loss(row['forecast_profit'])}{worst}.", Source.of(PROFITS)))
    return each_of(told, Source.of(PROFITS))


def _cautions(result: Result, is_guarded: bool) -> Iterator[Sentence]:
    if is_guarded:
        words = "The worst case covers only prices within the budgets, and assumes that the bids move no price."
    else:
        words = "No price is allowed to move against the bids, so this is the profit with perfect foresight."
    yield say(words, place=result.case.setting_place("budget_day_ahead"))
