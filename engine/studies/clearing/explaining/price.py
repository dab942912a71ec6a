"""Why the price at a bus is what it is."""

from dataclasses import asdict
from threading import Lock

import numpy as np

from engine.case.case import Cell
from engine.result import Result
from engine.solving.backends.highs import release_threads
from engine.studies.clearing.explaining.place import Place
from engine.studies.clearing.explaining.reading import inputs_behind, solved_at
from engine.studies.clearing.explaining.supply import Supply
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.margin.tracing import margin_of
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED
from engine.studies.clearing.verifier.release import from_first_release
from engine.studies.explaining.declaration import Breakdown, Explanation, WhatIf
from engine.studies.explaining.wording import dollars, per_mwh, period_in

_EARLIER = (
    "This report is from an earlier release, with no table of binding limits, so the full lines are read from its "
    "flows."
)
_reading = Lock()
"""So that a question waits for the preparing that is under way, and does not repeat it."""


def explain_price(result: Result, bus: str, period: int, stage: str = "") -> Explanation:
    with _reading:
        solved, stage = solved_at(result, period), stage or DAY_AHEAD
        index, t = solved.limits.grid.index[bus], period - solved.first
        place = Place(solved, index, t, stage)
        supply = Supply(solved, index, t, stage, place.price)
    release_threads()  # The window asks on a thread of its own.
    when, is_mixed = period_in(inputs_behind(result), period), len(solved.stages) > 1 and stage in (DAY_AHEAD, EXPECTED)
    scenario = f" in scenario {stage}" * (stage not in (DAY_AHEAD, EXPECTED))
    opening = f"The {f'{stage} ' * is_mixed}price at {bus} in {when}{scenario} is {per_mwh(place.price)}."
    by_scenario, told = None, list(solved.stages).index(DAY_AHEAD if is_mixed else stage)
    if is_mixed:
        by_scenario, told, drives = _scenarios(solved, index, t, stage)
        opening += f" {drives}"
    paragraphs = [opening, *supply.words(told), place.words(), _EARLIER * from_first_release(result)]
    data = {"price": place.price, **supply.data(), "limits": [asdict(limit) for limit in place.limits]}
    return Explanation(
        f"Price at {bus} in period {period + 1}",
        [each for each in paragraphs if each],
        [each for each in (supply.breakdown(), place.breakdown(), by_scenario) if each],
        _without_the_main_unit(supply, t, period),
        data,
    )


def prepare(result: Result) -> None:
    with _reading:
        margin_of(solved_at(result, 0), True)


def _scenarios(solved: Solved, bus: int, t: int, stage: str) -> tuple[Breakdown, int, str]:
    """What each scenario adds, the one that adds most, and that in words."""
    names, chance = list(solved.stages), solved.probabilities
    adds, prices = solved.duals[:, bus, t], solved["prices", "lmp"][:, bus, t]

    def terms(each: int) -> str:
        return f"{per_mwh(prices[each])} with a probability of {100 * chance[each]:.3g}%"

    parts = [(f"{names[each]}: {terms(each)}", float(adds[each])) for each in range(1, len(names))]
    driver, highest = 1 + int(np.abs(adds[1:]).argmax()), 1 + int(prices[1:].argmax())
    if np.ptp(prices[1:]) < 0.005:
        words = f"Every scenario has the same price, {per_mwh(prices[driver])}."
    else:
        words = (
            f"Scenario {names[driver]} drives it: its own price of {terms(driver)} makes up {dollars(adds[driver])}."
        )
        if prices[highest] > prices[driver] + 0.005:
            words += f" Scenario {names[highest]} has the highest price, {terms(highest)}."
    if stage == DAY_AHEAD and abs(adds[0]) > 1e-6:
        parts.append(("Keeping the day-ahead schedule possible", float(adds[0])))
        words += f" The day-ahead schedule must serve the load too, which makes up {dollars(adds[0])}."
    return Breakdown("By scenario", "$/MWh", parts, "Price"), driver, words


def _without_the_main_unit(supply: Supply, t: int, period: int) -> WhatIf | None:
    units = (move.name for move in supply.moves if move.action.kind == "unit" and move.period == t and move.change > 0)
    if (unit := next(units, None)) is None:
        return None
    options: dict[str, Cell] = {"unit": unit, "period": period + 1, "status": "off"}
    return WhatIf(f"What if {unit} were off in period {period + 1}?", "what_if_unit", options)
