"""What a capacity auction's synopsis says."""

from collections.abc import Iterator

from engine.case.problems import listed
from engine.result import Result
from engine.studies.capacity_market.outputs import AREAS, PRICES
from engine.studies.synopsis.declaration import KEY_FIGURES, Easing, Reading, Sentence, Source
from engine.studies.synopsis.limit_kinds import LimitKind, place_of
from engine.studies.synopsis.wording import counted, key_figures, money, say

_PAYMENTS = ("generation_payment", "demand_response_payment", "upgrade_payment")
_COSTS = ("generation_cost", "demand_response_cost", "upgrade_cost")
_CLEARED = ("generation_mw", "demand_response_mw")
_IMPORTS = LimitKind("Import limit of {}", "Imports into {} are at their limit")
_FLOOR = LimitKind("Reliability floor of {}", "{} is held at its reliability floor", "1 MW less")
_GAP = LimitKind("Gap between CETO and CETL in {}", "{} must close a gap between CETO and CETL", "1 MW less")


def reading(result: Result) -> Reading:
    """The value to demand is the area under its curves, which is mostly a constant, so it and welfare come last."""
    first = ["total_payment", *_PAYMENTS, "total_cost", *_COSTS, "cleared_mw", *_CLEARED]
    return Reading(
        key_figures(result, first, [*_PAYMENTS, *_COSTS, *_CLEARED]),
        list(_happened(result)),
        list(_easings(result)),
        "No import limit, reliability floor or gap has a price, so easing one would save nothing.",
        cautions=list(_cautions(result)),
        per=" a day",
    )


def _happened(result: Result) -> Iterator[Sentence]:
    figures, prices = result.figures, result.table(PRICES.name)
    words = (
        f"The auction buys {figures['cleared_mw']:,.1f} MW for ${figures['total_payment']:z,.0f} a day, at a system "
        f"price of {money(figures['system_price'])}/MW-day."
    )
    yield say(words, KEY_FIGURES)
    if len(apart := prices[prices["price"] >= figures["system_price"] + 0.005]):
        dearest = apart.iloc[apart["price"].argmax()]
        words = f"The price is higher in {counted(len(apart), 'area')}, up to {money(dearest['price'])} in"
        yield say(f"{words} {dearest['area']}.", Source.of(PRICES))
    areas = result.table(AREAS.name)
    if built := [
        f"{mw:,.1f} MW into {area}" for area, mw in zip(areas["area"], areas["upgrade_mw"], strict=True) if mw >= 0.05
    ]:
        yield say(f"It builds upgrades of {listed(built, 4)}.", Source.of(AREAS))


def _easings(result: Result) -> Iterator[Easing]:
    """Each links to the area's whole row, since one cell, such as its CETO, moves several of its limits."""
    for row in result.table(PRICES.name).merge(result.table(AREAS.name)).to_dict("records"):
        for kind, price, size in (
            (_IMPORTS, "import_adder", "import_limit_mw"),
            (_FLOOR, "floor_price", "floor_mw"),
            (_GAP, "gap_price", "gap_mw"),
        ):
            if row[price] > 0:
                place = place_of(result.case, "areas", row["area"], "")
                yield kind.easing(row["area"], row[size], row[price], place, source=Source.of(PRICES))


def _cautions(result: Result) -> Iterator[Sentence]:
    for name, what in (("highest_floor_price", "meet a reliability floor"), ("highest_gap_price", "close a gap")):
        if (price := result.figures[name]) >= 0.005:
            words = f"Area prices are not all that is paid: up to {money(price)}/MW-day comes on top, to {what}."
            yield say(words, Source.of(PRICES))
