"""Rows which say that the units that are on can hold the reserves. Other rows imply them, but only from these can
cuts on whole units be derived."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from engine.case.grid_tables import Reserve
from engine.model.builder import Expression, LinearModel, Variables
from engine.model.components.ledger import Award, Ledger
from engine.model.components.thermal.tight import TightGeneration
from engine.model.hints import add_supply, other_injections


def _reach_mw(unit: TightGeneration, awards: Sequence[Award]) -> float:
    """The most that a unit's ramps let it hold of these awards together."""
    total = 0.0
    for way, ramp_mw_h in (("up", unit.unit.ramp_up_mw_h), ("down", unit.unit.ramp_down_mw_h)):
        if minutes := [award.product.minutes for award in awards if award.product.direction == way]:
            total += np.inf if ramp_mw_h is None else ramp_mw_h * max(minutes) / 60
    return min(total, unit.span)


def _groups(products: Sequence[Reserve]) -> list[tuple[Reserve, ...]]:
    """Each product alone, with all that are due as soon in its direction, and all together."""
    nested = [
        tuple(each for each in products if each.direction == one.direction and each.minutes <= one.minutes)
        for one in products
    ]
    groups = [*((one,) for one in products), *nested, tuple(products)]
    return list({tuple(each.name for each in group): group for group in groups}.values())


def _awards(ledger: Ledger, provider: str, names: Collection[str]) -> list[Award]:
    held = [*ledger.awards.get((provider, "up"), ()), *ledger.awards.get((provider, "down"), ())]
    return [award for award in held if award.product.name in names]


def hold_enough(
    m: LinearModel,
    ledger: Ledger,
    units: Sequence[TightGeneration],
    products: Sequence[Reserve],
    shortages: Mapping[str, Variables],
) -> None:
    batteries = sorted({provider for provider, _ in ledger.awards} - {unit.unit.name for unit in units})

    def from_elsewhere(names: Collection[str]) -> list[Sequence[Expression]]:
        stored = [award.mw for battery in batteries for award in _awards(ledger, battery, names)]
        return [*stored, *(shortage for name, shortage in shortages.items() if name in names)]

    for number, group in enumerate(_groups(products), start=1):
        names = {product.name for product in group}
        reach = [(_reach_mw(unit, _awards(ledger, unit.unit.name, names)), unit.commitment.on) for unit in units]
        others = from_elsewhere(names)
        for t, need in enumerate(np.sum([product.requirement_mw for product in group], axis=0).tolist()):
            terms = [*(mw * on[t] for mw, on in reach if mw), *(mw[t] for mw in others)]
            add_supply(m, "enough_reserve", (str(number), t), terms, need)

    if upward := {product.name: product.requirement_mw for product in products if product.direction == "up"}:
        others = from_elsewhere(upward)
        for t, need in enumerate(np.sum(list(upward.values()), axis=0).tolist()):
            capacity = [float(unit.commitment.derating.max_mw[t]) * unit.commitment.on[t] for unit in units]
            terms = [*capacity, *other_injections(ledger, units, t), *(mw[t] for mw in others)]
            add_supply(m, "enough_with_reserve", (t,), terms, need)
