"""The limits that have a price in a clearing result, and what easing each is worth over the whole run."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case.grid_tables import GridBattery
from engine.case.outages import Outages
from engine.case.problems import Place
from engine.plots import Values
from engine.result import Result
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED, RESULTS
from engine.studies.synopsis.blocks import Blocks
from engine.studies.synopsis.declaration import KEY_FIGURES, Easing, Source
from engine.studies.synopsis.limit_kinds import LimitKind, place_of
from engine.studies.synopsis.ratings import Ratings, Trading
from engine.studies.synopsis.stored_energy import DUST

TABLES = {table.name: table for table in RESULTS}
_MOST_PLACED = 20
"""Of the grid's limits, so that a grid with thousands of them is not searched for each."""
_GRID = {
    "line": (LimitKind("Rating of line {}", "Line {} is full"), "lines", "limit_mw"),
    "contingency": (
        LimitKind("Emergency rating of line {}", "After a trip, line {} would be full"),
        "lines",
        "emergency_mw",
    ),
    "angle": (LimitKind("Angle limit of line {}", "Line {} is at its angle limit", "1 MW more flow"), "lines", ""),
    "interface": (LimitKind("Limit of interface {}", "Interface {} is full"), "interfaces", "limit_mw"),
}
_LINK = {
    "limit_mw": LimitKind("Limit of link {}", "Link {} is full"),
    "reverse_mw": LimitKind("Reverse limit of link {}", "Link {} is full in reverse"),
}
_REQUIREMENT = LimitKind("Requirement for {}", "The requirement for {} has a price", "1 MW less")
_SYSTEM = {"spinning_reserve": "spinning reserve", "flex_up": "ramping up", "flex_down": "ramping down"}
_CAP = LimitKind("Emission cap", "The emission cap is reached", "one unit more")


class CostlyLimits:
    """A day-ahead price is the sum of every dispatch's dual, so it holds the saving in all scenarios together."""

    def __init__(self, result: Result, inputs: ClearingInputs) -> None:
        self._result, self._inputs, self._dt = result, inputs, inputs.settings.period_hours
        self._outages = Outages(inputs, inputs.outages)
        outcomes = result.table("outcomes")[["scenario", "probability"]].drop_duplicates()
        scenarios = dict(outcomes.itertuples(index=False, name=None))
        self._probabilities: dict[str, float] = {DAY_AHEAD: float(not scenarios), **scenarios}

    def all(self) -> tuple[list[Easing], list[GridBattery]]:
        """With the batteries whose ratings the prices do not tell."""
        ratings, untold = self._ratings()
        return [*self._grid(), *self._links(), *self._requirements(), *self._cap(), *ratings], untold

    def _priced(self, table: str, column: str) -> pd.DataFrame:
        frame = self._result.table(table)
        rows = frame[frame[column].to_numpy(float) > DUST]
        return rows[rows["stage"] == DAY_AHEAD]

    def _binding(self) -> pd.DataFrame:
        if "binding_limits" in self._result.tables:
            return self._priced("binding_limits", "shadow_price").fillna({"contingency": ""})
        rows = self._priced("flows", "shadow_price")  # A report of the first release.
        return rows.assign(kind="line", name=rows["line"], contingency="", limit_mw=rows["flow_mw"])

    def _grid(self) -> Iterator[Easing]:
        rows = self._binding()
        groups = rows.assign(rent=rows["shadow_price"] * rows["limit_mw"].abs()).groupby(["kind", "name"], sort=False)
        sums = groups.agg(price=("shadow_price", "sum"), rent=("rent", "sum"), periods=("period", "nunique"))
        ranked = sums.sort_values("rent", ascending=False, kind="stable").reset_index()
        for rank, (which, name, price, rent, periods) in enumerate(ranked.itertuples(index=False)):
            (kind, sheet, column), place, after = _GRID[which], None, ""
            if rank < _MOST_PLACED:
                own = groups.get_group((which, name))
                if which == "interface" and (own["direction"] < 0).all():
                    column = "reverse_mw"
                place = place_of(self._result.case, sheet, name, column)
                if which == "contingency":
                    lost = own["contingency"].unique()
                    after = f"After the loss of {lost[0] if len(lost) == 1 else f'any of {len(lost)} others'}, line"
            source = Source.of(TABLES["binding_limits"], stage=DAY_AHEAD, name=name)
            if source.table not in self._result.tables:
                source = Source.of(TABLES["flows"], stage=DAY_AHEAD, line=name)
            easing = kind.easing(name, rent / price, self._dt * price, place, periods, source)
            yield replace(easing, clause=f"{after} {name} would be full") if after else easing

    @cached_property
    def _prices(self) -> Blocks:
        return Blocks(self._result.table("prices"), ["stage", "bus"], self._inputs.periods)

    def _dual(self, stage: str, bus: str) -> Values:
        """One dispatch's own part of the day-ahead price."""
        lmp = self._prices.of("lmp", stage, bus)
        if stage == DAY_AHEAD and len(self._probabilities) > 1:
            return lmp - self._prices.of("lmp", EXPECTED, bus)
        return self._probabilities[stage] * lmp

    def _links(self) -> Iterator[Easing]:
        if not self._inputs.links:
            return
        flows = Blocks(self._result.table("link_flows"), ["stage", "link"], self._inputs.periods)
        for link in self._inputs.links:
            share, source = self._outages.available("link", link.name), Source.of(TABLES["link_flows"], link=link.name)
            for column, way in (("limit_mw", 1), ("reverse_mw", -1)):
                (start, end), most = (link.from_bus, link.to_bus)[::way], getattr(link, column)
                gain = np.zeros(self._inputs.periods)
                for stage in self._probabilities:
                    is_full = way * flows.of("flow_mw", stage, link.name) > most * share - DUST
                    margin = (1 - link.loss) * self._dual(stage, end) - self._dual(stage, start)
                    gain += self._dt * share * is_full * np.maximum(margin, 0)
                place, periods = self._inputs.at(link, column), int((gain > DUST).sum())
                yield _LINK[column].easing(link.name, most, float(gain.sum()), place, periods, source)

    def _requirement(
        self, name: str, price: Values, mw: Values, place: Place | None, source: Source
    ) -> Iterator[Easing]:
        if (priced := (price > DUST) & (mw > 0)).any():
            size, worth = float(np.average(mw[priced], weights=price[priced])), self._dt * float(price[priced].sum())
            yield _REQUIREMENT.easing(name, size, worth, place, int(priced.sum()), source)

    def _requirements(self) -> Iterator[Easing]:
        case, periods = self._result.case, self._inputs.periods
        system = Blocks(self._result.table("system_prices"), ["stage"], periods)
        for column, name in _SYSTEM.items():
            if (mw := getattr(self._inputs.settings, f"{column}_mw")) is not None:
                source = Source.of(TABLES["system_prices"], stage=DAY_AHEAD)
                yield from self._requirement(
                    name, system.of(column, DAY_AHEAD), mw, case.setting_place(f"{column}_mw"), source
                )
        for product in self._inputs.reserves:
            price = self._reserves.of("price", DAY_AHEAD, product.name)
            source = Source.of(TABLES["reserve_prices"], stage=DAY_AHEAD, reserve=product.name)
            place = self._inputs.at(product, "requirement_mw")
            yield from self._requirement(product.name, price, product.requirement_mw, place, source)

    @cached_property
    def _reserves(self) -> Blocks:
        return Blocks(self._result.table("reserve_prices"), ["stage", "reserve"], self._inputs.periods)

    def _cap(self) -> Iterator[Easing]:
        if price := self._result.figures.get("emission_price"):
            place = self._result.case.setting_place("emission_cap")
            yield _CAP.easing("", self._inputs.settings.emission_cap or 0, price, place, source=KEY_FIGURES)

    def _ratings(self) -> tuple[list[Easing], list[GridBattery]]:
        """A battery that holds reserve keeps power and energy back, which its schedule does not show."""
        inputs, result = self._inputs, self._result
        storage = Blocks(result.table("storage"), ["stage", "battery"], inputs.periods)
        routes = Blocks(result.table("routes"), ["battery"], inputs.periods)
        tradings: dict[GridBattery, list[Trading]] = {}
        places: dict[GridBattery, Values] = {}
        for battery in inputs.batteries:
            at, buses = pd.factorize(storage.of("bus", DAY_AHEAD, battery.name))
            tradings[battery] = []
            for stage, probability in self._probabilities.items():
                price = np.full(inputs.periods, np.nan)
                for index, bus in enumerate(buses):
                    price = np.where(at == index, self._dual(stage, str(bus)), price) if bus else price
                charge, discharge, energy = (
                    storage.of(name, stage, battery.name) for name in ("charge_mw", "discharge_mw", "energy_mwh")
                )
                tradings[battery].append(Trading(price, charge, discharge, energy, probability))
            if battery.start_station:
                origin, destination = (routes.of(end, battery.name) for end in ("from_station", "to_station"))
                places[battery] = np.where(origin == destination, origin, "")
        holders = self._reserve_holders()
        ratings = Ratings(result, inputs, inputs.stations, self._outages, tradings, places)
        easings, untold = ratings.easings([each for each in inputs.batteries if each.name not in holders])
        return easings, [each for each in inputs.batteries if each.name in holders or each in untold]

    def _reserve_holders(self) -> set[str]:
        batteries = {battery.name for battery in self._inputs.batteries}
        offers = [offer for offer in self._inputs.reserve_offers if offer.provider in batteries]
        if not offers:
            return set()
        awards = Blocks(self._result.table("reserve_awards"), ["stage", "reserve", "provider"], self._inputs.periods)
        return {
            offer.provider
            for offer in offers
            if any(awards.of("award_mw", s, offer.reserve, offer.provider).max() > DUST for s in self._probabilities)
        }
