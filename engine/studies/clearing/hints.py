"""What the search is told about a clearing model. A plain model has none of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from engine.model import hints
from engine.model.builder import LinearModel
from engine.model.components.component import Component
from engine.model.components.demand import Loads
from engine.model.components.ledger import Ledger
from engine.model.components.network.lines import Network
from engine.model.components.rail.railway import Railway
from engine.model.components.renewables import Renewables
from engine.model.components.reserves import ReserveMarket, SpinningReserve
from engine.model.components.scenario import Scenario
from engine.model.components.storage.batteries import Batteries
from engine.model.components.thermal.tight import TightGeneration
from engine.model.components.thermal.units import Units
from engine.model.reserve_hints import hold_enough
from engine.solving.milp.cuts import worth_cutting
from engine.solving.program import Program
from engine.solving.stochastic.by_scenario import like_scenarios
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.scenarios import heat_mw, load_mw

_TELLING_FLEET = 0.1
"""Trains with less than this share of the peak demand gain so little by splitting that carrying their charge only slows
the search."""


@dataclass(frozen=True)
class SearchHints:
    m: LinearModel
    inputs: ClearingInputs
    units: Units
    renewables: Renewables
    loads: Loads
    batteries: Batteries
    railway: Railway
    network: Network
    reserves: ReserveMarket

    def __post_init__(self) -> None:
        for plant in self.units.plants:
            hints.hint_commitment(self.m, plant.commitment)
        for route in self.railway.routes.values():
            hints.hint_route(self.m, route)

    def after(self, component: Component, ledger: Ledger) -> None:
        """Add what there is to say of the dispatch that a component has just made."""
        m, probability = self.m, ledger.scenario.probability
        if component is self.batteries:
            for store in self.batteries.stores:
                hints.hint_storage(m, store.dispatches[-1])
        elif isinstance(component, SpinningReserve):
            m.structure.second_pass_rows += component.rows[-1]
        elif isinstance(component, ReserveMarket):
            m.structure.second_pass_rows += [row for rows in component.rows[-1] for row in rows]
        elif component is self.network:
            hints.hint_balance(m, self.network.balances[-1])
            if probability == 1 or (probability and worth_cutting(m.structure.switches)):  # Else it only slows.
                units = [cast(TightGeneration, plant.dispatches[-1].generation) for plant in self.units.plants]
                hints.commit_enough(m, ledger, units, self.inputs.settings.spinning_reserve_mw)
                if self.inputs.reserves and worth_cutting(m.structure.switches):
                    hold_enough(m, ledger, units, self.inputs.reserves, self.reserves.shortages)

    def carry_charge(self, scenarios: Sequence[Scenario]) -> None:
        """Once for the expected dispatch: that tightens the bound nearly as much as once for each scenario."""
        trains = [store.battery for store in self.batteries.stores if store.battery.bus is None]
        if sum(train.discharge_mw for train in trains) < _TELLING_FLEET * load_mw(self.inputs).max():
            return
        for store in self.batteries.stores:
            route = self.railway.routes.get(store.battery.name)
            if route and store.battery.name not in self.batteries.levels:
                weighed = [(one.probability, own) for one, own in zip(scenarios, store.dispatches, strict=True)]
                gain = {
                    slot: sum(probability * own.gain[slot] for probability, own in weighed if probability)
                    for slot in store.modes.slots
                }
                hints.carry_charge(self.m, route, gain, self.inputs.settings.period_hours)

    def about_scenarios(
        self, program: Program, scenarios: Sequence[Scenario], blocks: Sequence[tuple[slice, slice]]
    ) -> Program:
        """`blocks` are each dispatch's columns and rows."""
        # The day-ahead schedule has no cost of its own, and unless ramping ties the scenarios to it, it seldom matters.
        if scenarios[0].probability == 0 and not any(plant.award for plant in self.units.plants):
            rows = np.arange(self.m.row_count)[blocks[0][1]]
            program = replace(program, hints=replace(program.hints, dispensable=rows))
        real = [index for index, scenario in enumerate(scenarios) if scenario.probability]
        lazy = self.network.lazy_rows()
        if len(real) < 2 or lazy is None or real[0] > 1 or len(real) + real[0] < len(scenarios):
            return program
        periods = np.full(self.m.row_count, -1)
        for row, (_, period) in self.m.row_tags.items():
            periods[row] = -1 if period is None else period
        data, none = [], np.zeros(self.inputs.periods)
        for index in real:
            load = sum((demand.demand_mw for demand in self.loads.dispatches[index]), none)
            renewable = sum(self.renewables.forecast_mw(scenarios[index]), none)
            data.append(np.column_stack([load - renewable, heat_mw(self.inputs) * scenarios[index].heat_factor]))
        chances = np.array([scenarios[index].probability for index in real])
        alike = like_scenarios(program, blocks[real[0] :], chances, periods, np.array(data), lazy)
        return replace(program, hints=replace(program.hints, scenarios=alike))
