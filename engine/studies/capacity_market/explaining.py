"""Why an area's capacity price is what it is."""

from collections.abc import Iterator
from typing import Any, cast

from engine.case.problems import listed
from engine.result import Result
from engine.studies.behind import inputs_behind
from engine.studies.capacity_market.inputs import PRICE, AuctionInputs
from engine.studies.explaining.declaration import Breakdown, Explanation
from engine.studies.explaining.wording import dollars

_DUST = 1e-6
_PER = PRICE.removeprefix("$")


def explain_price(result: Result, area: str) -> Explanation:
    parents = {each.name: each.parent for each in cast(AuctionInputs, inputs_behind(result, AuctionInputs)).areas}
    prices, areas = (result.table(name).set_index("area").to_dict("index") for name in ("prices", "areas"))

    def outwards(name: str | None) -> Iterator[str]:
        while name is not None:
            yield name
            name = parents[name]

    def limited(name: str) -> list[str]:
        """The areas around it, itself included, whose import limits part it from the system's price."""
        return [each for each in outwards(name) if abs(prices[each]["import_adder"]) > _DUST]

    price, limits = prices[area]["price"], limited(area)[::-1]
    adders = [(f"Import limit of {name}", prices[name]["import_adder"]) for name in limits]
    system = result.figures["system_price"]
    grid = [
        f"Imports into {name} are at their limit of {areas[name]['import_limit_mw']:,.0f} MW, which adds "
        f"{dollars(adder)}."
        for name, (_, adder) in zip(limits, adders, strict=True)
    ]
    opening = f"The price in {area} is {dollars(price)}{_PER}."
    place = f"The system's price is {dollars(system)}." if grid else "No import limit parts it from the system's price."
    zone = {name for name in parents if limited(name) == limits[::-1]}
    marginal = list(_partly_cleared(result, zone, price))
    extras = [
        f"{who} there also earns a {kind} price of {dollars(amount)}, {why}."
        for kind, who, why in (
            ("floor", "Capacity", "for meeting a reliability floor"),
            ("gap", "Demand response", "for closing the gap between CETO and CETL"),
        )
        if (amount := sum(prices[name][f"{kind}_price"] for name in outwards(area))) > _DUST
    ]
    return Explanation(
        f"Price in {area}",
        [" ".join([opening, place, *grid]), " ".join([_setters(marginal), *extras])],
        [Breakdown("By place", PRICE, [("System price", system), *adders], "Price")],
        data={"price": price, "marginal": [{"name": each["name"], "area": each["area"]} for each in marginal]},
    )


def _partly_cleared(result: Result, zone: set[str], price: float) -> Iterator[dict[Any, Any]]:
    """The blocks that share this price, ask just that, and are paid nothing on top."""
    for table in ("generation", "demand_response"):
        for block in result.table(table).to_dict("records"):
            is_part = _DUST < block["cleared_mw"] < block["offered_mw"] - _DUST
            if is_part and block["area"] in zone and abs(block["offer_price"] - price) < _DUST:
                yield block


def _setters(marginal: list[dict[Any, Any]]) -> str:
    if not marginal:
        return "No block that asks this price is partly cleared, so no one offer sets it."
    blocks = (f"{each['name']} ({each['cleared_mw']:,.0f} of {each['offered_mw']:,.0f} MW)" for each in marginal)
    return (
        f"It is set by {listed(blocks)}, which {'ask' if marginal[1:] else 'asks'} that price and only partly "
        f"{'clear' if marginal[1:] else 'clears'}."
    )
