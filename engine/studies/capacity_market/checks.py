"""Faults across an auction's cells, and the shortfalls that no offer can close."""

from collections.abc import Iterator
from itertools import pairwise

from engine.case.inputs import grouped
from engine.case.problems import Problem
from engine.studies.capacity_market.auction import Auction, lineage
from engine.studies.capacity_market.curves import in_curve_order
from engine.studies.capacity_market.inputs import AuctionInputs

MAX_AREAS = 200
_ROUNDING_MW = 5e-9


def check(inputs: AuctionInputs) -> Iterator[Problem]:
    at = inputs.case.place
    if not inputs.areas:
        yield Problem("The auction has no areas. Add at least one.", at("areas"))
    if not inputs.demand_curves:
        yield Problem("No area has a demand curve. Add its points, one a row.", at("demand_curves"))
    if not inputs.generation_offers and not inputs.demand_response_offers:
        message = "No capacity is on offer yet. Add offers of generation or demand response, one row a block."
        yield Problem(message, at("generation_offers"))
    if len(inputs.areas) > MAX_AREAS:
        yield Problem(f"There are {len(inputs.areas):,} areas, and the limit is {MAX_AREAS}. Merge some.", at("areas"))
        return
    yield from list(_cycles(inputs)) or _curves_within_parents(inputs)
    yield from _rising_curves(inputs)


def _cycles(inputs: AuctionInputs) -> Iterator[Problem]:
    by_name = {area.name: area for area in inputs.areas}
    for area in inputs.areas:
        line = lineage(area, by_name)
        if line[-1].parent == area.name and area.row == min(each.row for each in line):
            circle = ", which is inside ".join(each.name for each in [*line[1:], area])
            yield Problem(
                f"The parents go round in a circle: {area.name} is inside {circle}. Clear the outermost area's parent.",
                inputs.at(area, "parent"),
                related=tuple(inputs.at(each, "parent") for each in line[1:]),
            )


def _rising_curves(inputs: AuctionInputs) -> Iterator[Problem]:
    for name, points in grouped(inputs.demand_curves, "area").items():
        for first, second in pairwise(in_curve_order([point for point in points if point.quantity_mw >= 0])):
            if second.price > first.price:
                message = (
                    f"The demand curve of {name} rises, from {first.price:g} at {first.quantity_mw:,.10g} MW to "
                    f"{second.price:g} at {second.quantity_mw:,.10g} MW. Its price must fall or stay level as "
                    "the quantity grows. Correct one of the two points."
                )
                yield Problem(message, inputs.at(second, "price"), related=(inputs.at(first, "price"),))


def _curves_within_parents(inputs: AuctionInputs) -> Iterator[Problem]:
    """Catches a parent's curve that was entered net of its children's. PJM's sibling curves can sum to more than it."""
    ends = {name: in_curve_order(points)[-1] for name, points in grouped(inputs.demand_curves, "area").items()}
    for area in inputs.areas:
        inner, outer = ends.get(area.name), ends.get(area.parent or "")
        if inner and outer and inner.quantity_mw > outer.quantity_mw:
            message = (
                f"The demand curve of {outer.area} ends at {_mw(outer.quantity_mw)}, short of the "
                f"{_mw(inner.quantity_mw)} of {inner.area} inside it. Make it include the demand of its inner areas."
            )
            yield Problem(message, inputs.at(outer, "quantity_mw"), "warning", (inputs.at(inner, "quantity_mw"),))


def find_conflicts(inputs: AuctionInputs) -> Iterator[Problem]:
    """More supply never breaks a limit, so the auction clears unless one fails with every offer taken."""
    auction = Auction(inputs)
    response = auction.inside(auction.demand_response, auction.demand_response.capacity_mw)
    supply = auction.inside(auction.generation, auction.generation.capacity_mw) + response
    upgrades = auction.by_area(auction.upgrades, auction.upgrades.capacity_mw)
    for a, area in enumerate(inputs.areas):
        if (short := auction.gap_mw[a] - response[a] - upgrades[a]) > _ROUNDING_MW:
            message = (
                f"{area.name} is {_mw(short)} short of closing the gap of {_mw(auction.gap_mw[a])} between its CETO "
                f"and CETL: only {_mw(response[a])} of demand response and {_mw(upgrades[a])} of upgrades are on "
                "offer there. Offer more of either, or raise its CETL."
            )
            yield Problem(message, inputs.at(area, "cetl_mw"), "conflict", (inputs.at(area, "ceto_mw"),))
        if (short := auction.floor_mw[a] - supply[a]) > _ROUNDING_MW:
            message = (
                f"{area.name} is {_mw(short)} short of its reliability floor: {_mw(auction.floor_mw[a])} (its "
                f"requirement less any CETO) must clear inside it, and only {_mw(supply[a])} is on offer there. "
                "Add offers, or lower or clear the requirement."
            )
            yield Problem(message, inputs.at(area, "reliability_requirement_mw"), "conflict")
        elif (short := -auction.import_limit_mw[a] - supply[a]) > _ROUNDING_MW:
            message = (
                f"{area.name} is {_mw(short)} short of the exports that its negative CETO calls for: only "
                f"{_mw(supply[a])} is on offer there. Add offers, raise its CETO, or set import_limit to cetl."
            )
            yield Problem(message, inputs.at(area, "ceto_mw"), "conflict")


def _mw(amount: float) -> str:
    return f"{round(amount, 8):,.9g} MW"
