"""What a self-schedule's synopsis says."""

from collections.abc import Iterator

import numpy as np

from engine.result import Result
from engine.studies.behind import inputs_behind
from engine.studies.self_schedule.capacity_values import capacity_values
from engine.studies.self_schedule.inputs import ScheduleInputs
from engine.studies.self_schedule.outputs import OFFERS, PRICES, SCHEDULE
from engine.studies.synopsis.blocks import Blocks
from engine.studies.synopsis.declaration import KEY_FIGURES, Easing, Reading, Sentence, Source
from engine.studies.synopsis.limit_kinds import LimitKind
from engine.studies.synopsis.stored_energy import DUST
from engine.studies.synopsis.wording import amount, counted, key_figures, money, profit_or_loss, say

_PARTS = ("revenue", "production_cost", "startup_cost")
_CAPACITY = LimitKind("Capacity of {}", "{} runs at its most output")


def reading(result: Result) -> Reading:
    inputs = inputs_behind(result, ScheduleInputs)
    assert isinstance(inputs, ScheduleInputs)
    method = inputs.settings.method
    lead = {"cvar": ["expected_profit"], "info_gap": ["forecast_profit"], "deterministic": ["forecast_profit"]}
    first = [*lead.get(method, ["guaranteed_profit", "forecast_profit"]), *_PARTS]
    found = Reading(
        key_figures(result, first, _PARTS, ["guaranteed_profit"] * (method == "deterministic")),
        [_profit(result, method), _running(result)],
        cautions=list(_cautions(result, method)),
    )
    if method == "cvar":
        found.untold = "Capacity is not valued, as the schedule is a mean over the scenarios."
    else:
        found.easings = list(_easings(result, inputs))
        found.held = f"the {'forecast' if method == 'deterministic' else 'worst-case'} prices and the starts and stops"
        found.unconstrained = "No unit would earn more with a higher max_mw."
    return found


def _profit(result: Result, method: str) -> Sentence:
    figures = result.figures
    if method == "cvar":
        words = (
            f"The offers make {profit_or_loss(figures['expected_profit'])} on average, and "
            f"{money(figures['tail_profit'])} in the worst scenarios."
        )
        return say(words, KEY_FIGURES)
    words = f"The schedule makes {profit_or_loss(figures['forecast_profit'])} at the forecast prices"
    if method == "info_gap":
        words += f", and still {money(figures['guaranteed_profit'])} if they all fall by {figures['theta']:.2%}"
    elif method != "deterministic":
        words += f", and {money(figures['guaranteed_profit'])} at the worst prices in the {method} set"
    return say(f"{words}.", KEY_FIGURES, Source.of(PRICES))


def _running(result: Result) -> Sentence:
    runs = result.table(SCHEDULE.name).groupby("unit", sort=False)["on"].any()
    words = (
        f"It runs {runs.sum():,} of {counted(len(runs), 'unit')} for {amount(result.figures['energy_mwh'])} MWh, and "
        f"offers {counted(len(result.table(OFFERS.name)), 'block')}."
    )
    return say(words, Source.of(SCHEDULE), Source.of(OFFERS), KEY_FIGURES)


def _easings(result: Result, inputs: ScheduleInputs) -> Iterator[Easing]:
    prices = result.table(PRICES.name).sort_values("period")["worst"].to_numpy()
    schedule = Blocks(result.table(SCHEDULE.name), ["unit"], len(prices))
    on, mw = (np.array([schedule.of(name, unit.name) for unit in inputs.units]) for name in ("on", "output_mw"))
    for unit, output, worth in zip(inputs.units, mw, capacity_values(inputs, on > 0, mw, prices).tolist(), strict=True):
        periods, source = int((output > unit.max_mw - DUST).sum()), Source.of(SCHEDULE, unit=unit.name)
        yield _CAPACITY.easing(unit.name, unit.max_mw, worth, inputs.at(unit, "max_mw"), periods, source)


def _cautions(result: Result, method: str) -> Iterator[Sentence]:
    if method == "deterministic":
        yield say("The schedule trusts the price forecast entirely.", place=result.case.setting_place("method"))
    yield say(
        "The market takes each period's offers on their own, so what it accepts may break ramps or minimum times. "
        "The back-test counts how often.",
        Source.of(OFFERS),
    )
