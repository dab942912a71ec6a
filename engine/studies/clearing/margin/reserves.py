"""Small changes to the awards of reserve products."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.case.grid_tables import Reserve
from engine.case.inputs import grouped
from engine.studies.clearing.margin.amounts import ITEM, Amount
from engine.studies.clearing.margin.changes import Action, Changes, Rule, names_of
from engine.studies.clearing.margin.solved import Solved


@dataclass(frozen=True, eq=False)
class Awards:
    """What each provider holds of one product."""

    product: Reserve
    mw: Amount


def add_reserves(m: Changes, solved: Solved) -> tuple[list[Awards], list[Awards]]:
    """The units' awards, and the batteries'."""
    inputs, offers = solved.inputs, grouped(solved.inputs.reserve_offers, "reserve")
    providers = names_of([*inputs.units, *inputs.batteries])
    position, count = {name: index for index, name in enumerate(providers)}, len(inputs.units)
    of_units, of_batteries = [], []
    for index, product in enumerate(inputs.reserves):
        most, price = np.zeros((2, len(providers), inputs.periods))
        for offer in offers.get(product.name, ()):
            most[position[offer.provider]] = np.inf if offer.max_mw is None else offer.max_mw
            price[position[offer.provider]] = offer.price
        rows = solved.tables["reserve_awards"]
        now = solved.read(rows[rows["reserve"] == product.name], "provider", providers, "award_mw")
        holders = [f"{product.name} held by {name}" for name in providers]
        award = m.variable(
            Action("reserve", holders, "there would be {amount} MW {more} {name}", False), now, 0, most, price
        )
        held = award.sum(ITEM)
        if product.shortage_price is not None:
            short = Action("shortage", [product.name], "there would be {amount} MW {more} shortage of {name}", False)
            held += m.variable(short, solved["reserve_prices", "shortage_mw"][:, [index]], cost=product.shortage_price)
        m.hold(Rule("the requirement for {}", [product.name]), held)
        of_units.append(Awards(product, award.take(range(count), ITEM)))
        of_batteries.append(Awards(product, award.take(range(count, len(providers)), ITEM)))
    return of_units, of_batteries


def total(awards: Sequence[Awards], direction: str, minutes: float = np.inf) -> Amount:
    """Each provider's awards one way that are due within some minutes."""
    due = (each.mw for each in awards if each.product.direction == direction and each.product.minutes <= minutes)
    return sum(due, Amount.of(0))
