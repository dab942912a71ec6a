"""What an aggregator's synopsis says."""

from collections.abc import Iterator

from engine.case.periods import period_hours_of
from engine.result import Quantity, Result
from engine.studies.aggregator.outputs import OUTCOMES, PORTFOLIO
from engine.studies.synopsis.declaration import KEY_FIGURES, Reading, Sentence, Source
from engine.studies.synopsis.limit_kinds import LimitKind, listed_easings
from engine.studies.synopsis.wording import counted, key_figures, money, profit_or_loss, say

_CASH = ("reduction_profit", "purchase_profit", "sale_profit")
_KINDS = {
    "budget": LimitKind("Budget of uncertainty", "Bad periods lower the worst case", "a budget 0.01 lower", 0.01),
    "price_deviation": LimitKind("Price deviation", "Price moves lower the worst case", "a deviation 0.01 lower", 0.01),
}
_PEAK = Quantity("peak_kw", "Peak net load", "kW", 1)
_PEAK_BEFORE = Quantity("peak_before_kw", "Peak net load with no aggregator", "kW", 1)
_BATTERIES = Quantity("battery_value", "Home batteries' trades at the market price", "$")


def reading(result: Result) -> Reading:
    """Cash leads, as the objective is mostly comfort terms."""
    rows, figures = result.table(PORTFOLIO.name), result.figures
    given = rows["battery_discharge_kw"] - rows["battery_charge_kw"]
    derived = {
        _PEAK: float((rows["purchase_kw"] - rows["sale_kw"]).max()),
        _PEAK_BEFORE: float(rows["before_kw"].max()),
        _BATTERIES: period_hours_of(result.case) / 1000 * float(rows["price"] @ given),
    }
    happened = (
        f"{counted(figures['households'], 'household')} bring{'s' * (figures['households'] == 1)} "
        f"{profit_or_loss(figures['cash_profit'])} in cash at the forecast.",
        f"Load is cut or moved by {figures['reduced_kwh']:z,.0f} kWh. The peak net load is {derived[_PEAK]:z,.1f} kW, "
        f"against {derived[_PEAK_BEFORE]:z,.1f} kW with no aggregator.",
    )
    batteries = f"The home batteries together make {profit_or_loss(derived[_BATTERIES])}, valued at the market price."
    return Reading(
        key_figures(result, ["cash_profit", *_CASH], _CASH, derived=derived),
        [say(words, KEY_FIGURES) for words in happened],
        list(listed_easings(result, _KINDS)),
        held="the plan",
        earnings=[say(batteries, KEY_FIGURES, Source.of(PORTFOLIO))] if given.any() else [],
        cautions=list(_cautions(result)),
        untold="The households' equipment and programmes are not valued. A sweep of one of them shows its worth.",
    )


def _cautions(result: Result) -> Iterator[Sentence]:
    figures = result.figures
    if abs(figures["comfort"]) >= 0.005:
        words = (
            f"The objective of {money(figures['guarantee'])} is not cash: it includes {money(figures['comfort'])} of "
            "comfort terms. Set the four weights to 0 to plan for cash alone."
        )
        yield say(words, KEY_FIGURES, place=result.case.setting_place("compensation_weight"))
    if (below := figures.get("sampled_below_percent", 0)) >= 5:
        words = f"The worst case is no floor: {below:.1f}% of the sampled days fall below it."
        yield say(words, KEY_FIGURES, Source.of(OUTCOMES))
    if (twice := figures.get("sold_twice_kwh", 0)) >= 0.5:
        yield say(f"{twice:,.0f} kWh is sold twice, as a reduction and as the PV that it frees.", KEY_FIGURES)
