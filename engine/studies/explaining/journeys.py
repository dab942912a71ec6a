"""What each of a train's journeys earned, for any study with trains."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from engine.case.fields import Series
from engine.case.problems import in_periods
from engine.result import Result
from engine.studies.explaining.declaration import Breakdown, Explanation, WhatIf
from engine.studies.explaining.wording import dollars, per_mwh

_DUST_MWH = 0.005


@dataclass(frozen=True, eq=False)
class Trades:
    """One train's energy and money, by period."""

    sold_mwh: Series
    bought_mwh: Series
    stored_mwh: Series
    sales: Series
    purchases: Series
    wear_cost: Series
    reserve_profit: Series
    basis: str
    """A sentence on the prices that these are counted at."""


@dataclass(frozen=True)
class Journey:
    """A journey and the stay that follows it. Periods count from 0, and each end is the first that is not included."""

    origin: str
    destination: str
    ready: int
    """Since when the train has been at the origin."""
    leaves: int
    arrives: int
    stays_until: int

    @property
    def during(self) -> slice:
        return slice(self.leaves, self.stays_until)

    @property
    def words(self) -> str:
        return f"from {self.origin} to {self.destination} in {in_periods(range(self.leaves, self.arrives))}"


def route_of(result: Result, train: str) -> pd.DataFrame:
    routes = result.tables["routes"]
    return routes[routes["battery"] == train].sort_values("period")


def journeys_on(route: pd.DataFrame) -> list[Journey]:
    # A train cannot run one track twice in a row in one direction, so equal neighbours are one journey.
    origin, destination = route["from_station"].to_numpy(), route["to_station"].to_numpy()
    starts = np.flatnonzero(np.r_[True, (origin[1:] != origin[:-1]) | (destination[1:] != destination[:-1])]).tolist()
    legs = [
        (first, end)
        for first, end in zip(starts, [*starts[1:], len(route)], strict=True)
        if origin[first] != destination[first]
    ]
    ready, until = [0, *(end for _, end in legs)], [*(first for first, _ in legs[1:]), len(route)]
    return [
        Journey(origin[first], destination[first], since, first, end, last)
        for (first, end), since, last in zip(legs, ready, until, strict=False)
    ]


def journey_at(journeys: Sequence[Journey], period: int) -> Journey:
    """The last that has begun by then, or else the first."""
    return next((each for each in reversed(journeys) if each.leaves <= period), journeys[0])


def explain_journeys(result: Result, train: str, period: int, trades: Trades) -> Explanation:
    route = route_of(result, train)
    journeys, transport = journeys_on(route), route["transport_cost"].to_numpy(float)
    streams = {
        "Sales": trades.sales,
        "Purchases": -trades.purchases,
        "Reserve": trades.reserve_profit,
        "Battery wear": -trades.wear_cost,
        "Transport": -transport,
    }
    net = np.sum(list(streams.values()), axis=0)
    home = route["from_station"].iloc[0]
    if not journeys:
        words = f"{train} makes no journey. It stays at {home}, where {_trading(trades, slice(None))}."
        whole = Breakdown("What it earned", "$", _totals(streams, slice(None)), "Profit")
        return Explanation(f"Route of {train}", [words, trades.basis], [whole], data={"journeys": []})

    this, earned = journey_at(journeys, period), [float(net[each.during].sum()) for each in journeys]
    parts = [(f"At {home}, before it first leaves", float(net[: journeys[0].leaves].sum()))] * (journeys[0].leaves > 0)
    parts += [
        (f"To {each.destination}, leaving in period {each.leaves + 1}", amount)
        for each, amount in zip(journeys, earned, strict=True)
    ]
    breakdowns = [
        Breakdown("This journey and its stay", "$", _totals(streams, this.during), "Earned"),
        Breakdown("Each journey with its stay", "$", parts, "Profit"),
    ]
    what_if = WhatIf(
        f"What if {train} did not make this journey?", "what_if_journey", {"train": train, "period": this.leaves + 1}
    )
    listing = [_told(each) | {"earned": amount} for each, amount in zip(journeys, earned, strict=True)]
    paragraphs = [
        " ".join(_account(train, this, trades, transport, net)),
        f"Over the whole horizon it earns {dollars(net.sum())}. {trades.basis}",
    ]
    return Explanation(
        f"{train} from {this.origin} to {this.destination}", paragraphs, breakdowns, what_if, {"journeys": listing}
    )


def _told(journey: Journey) -> dict[str, object]:
    ends = {key: value for key, value in asdict(journey).items() if key in ("origin", "destination")}
    return ends | {"first": journey.leaves + 1, "last": journey.arrives, "stays_until": journey.stays_until}


def _totals(streams: dict[str, Series], during: slice) -> list[tuple[str, float]]:
    totals = ((label, float(amounts[during].sum())) for label, amounts in streams.items())
    return [(label, amount) for label, amount in totals if abs(amount) > 1e-9]


def _trading(trades: Trades, during: slice) -> str:
    done = [
        f"{verb} {mwh:,.1f} MWh at {per_mwh(float(money[during].sum()) / mwh)}"
        for verb, energy, money in (
            ("sells", trades.sold_mwh, trades.sales),
            ("buys", trades.bought_mwh, trades.purchases),
        )
        if (mwh := float(energy[during].sum())) > _DUST_MWH
    ]
    return f"it {' and '.join(done)} on average" if done else "it neither buys nor sells"


def _account(train: str, journey: Journey, trades: Trades, transport: Series, net: Series) -> Iterator[str]:
    carried, left = trades.stored_mwh[journey.arrives - 1], trades.stored_mwh[journey.stays_until - 1]
    load = f"with {carried:,.1f} MWh on board" if carried > _DUST_MWH else "empty"
    yield f"{train} travels {journey.words}, {load}, at a cost of {dollars(transport[journey.during].sum())}."
    if journey.arrives < journey.stays_until:
        stay = in_periods(range(journey.arrives, journey.stays_until))
        yield f"It stays at {journey.destination} in {stay}, where {_trading(trades, journey.during)}."
        yield f"The journey and the stay together earn {dollars(net[journey.during].sum())}."
    elif journey.stays_until < len(net):
        yield f"It only passes through {journey.destination}, so what this leg is for shows in a later one."
    else:
        yield "The horizon ends as it arrives, so this journey earns nothing."
    if left > carried + _DUST_MWH and journey.stays_until < len(net):
        yield (
            f"It leaves with {left - carried:,.1f} MWh more than it brought, whose sale counts towards a later journey."
        )
    elif left < carried - _DUST_MWH:
        yield "That does not count what the energy on board cost when it was stored."
