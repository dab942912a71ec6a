"""The two-stage clearing model: its components, their shared decisions, and a dispatch for each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.case.inputs import grouped
from engine.case.outages import Outages
from engine.model.builder import LinearModel
from engine.model.components.component import Component
from engine.model.components.demand import Loads
from engine.model.components.emissions import EmissionCap
from engine.model.components.heat import HeatLoads
from engine.model.components.ledger import Horizon, Ledger
from engine.model.components.network.grid import Grid
from engine.model.components.network.limits import GridLimits
from engine.model.components.network.lines import Network
from engine.model.components.network.links import Links
from engine.model.components.rail.railway import Railway
from engine.model.components.rail.timetable import Arc, Timetable
from engine.model.components.renewables import Renewables
from engine.model.components.reserves import ReserveMarket, SpinningReserve
from engine.model.components.scenario import Scenario
from engine.model.components.storage.batteries import Batteries
from engine.model.components.thermal.commitment import Commitment
from engine.model.components.thermal.derating import Derating
from engine.model.components.thermal.generation import Generation
from engine.model.components.thermal.plant import MarketRules, Plant
from engine.model.components.thermal.tight import TightGeneration
from engine.model.components.thermal.units import Units
from engine.solving.algebra import PauseGC
from engine.solving.clock import Clock
from engine.solving.milp.chords import Chords
from engine.studies.clearing.hints import SearchHints
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.scenarios import forecast


@dataclass(frozen=True, eq=False)
class Dispatch:
    ledger: Ledger
    columns: slice
    rows: slice


class ClearingModel:
    def __init__(
        self,
        inputs: ClearingInputs,
        scenarios: Sequence[Scenario],
        clock: Clock,
        day_ahead: bool = True,
        direct: bool = False,
        plain: bool = False,
        lazy: bool | None = None,
        only: Mapping[str, Sequence[Arc]] | None = None,
    ) -> None:
        """Without `day_ahead` there are only the scenarios, as when a schedule is replayed. With `direct`, trains
        only wait or head for their end stations. A `plain` model has the rules as documented and nothing for the
        search; unless `lazy` is given, it states every limit of the grid too. A train that is named in `only` keeps
        to those arcs."""
        self.inputs, self.settings, self.m = inputs, inputs.settings, LinearModel(clock)
        self.horizon, self._outages = (
            Horizon(inputs.periods, self.settings.period_hours, inputs.window),
            Outages(inputs, inputs.outages),
        )
        self.scenarios = [*([forecast(inputs, 0.0 if scenarios else 1.0)] if day_ahead else []), *scenarios]
        self.stages: list[Dispatch] = []
        with PauseGC():
            self._add_components(direct, plain, not plain if lazy is None else lazy, only)
            parts = (self.units, self.renewables, self.loads, self.batteries, self.railway, self.network, self.reserves)
            hints = None if plain else SearchHints(self.m, inputs, *parts)
            for scenario in self.scenarios:
                self._add_dispatch(scenario, hints)
            self.m.begin_section("")
            if hints and day_ahead:
                hints.carry_charge(self.scenarios)
            shared_cost = [term for component in self.components for term in component.cost]
            expected = [1.0, *(scenario.probability for scenario in self.scenarios)]
            costs = [shared_cost, *(stage.ledger.cost for stage in self.stages)]
            whole, first = self.m.compile(costs, np.array([expected, np.arange(len(costs)) == 1]))

        self.program = replace(whole, lazy=self.network.lazy_rows())
        if hints:
            blocks = [(stage.columns, stage.rows) for stage in self.stages]
            self.program = hints.about_scenarios(self.program, self.scenarios, blocks)
        self.day_ahead_cost, self.error = first.cost, self.renewables.error

    def curves(self, priced: bool = False) -> list[Chords]:
        """The lines' losses in every dispatch, or only in those that count in the objective."""
        chosen = [index for index, scenario in enumerate(self.scenarios) if scenario.probability or not priced]
        return [curve for index in chosen for curve in self.network.chords(index)]

    def _add_components(self, direct: bool, plain: bool, lazy: bool, only: Mapping[str, Sequence[Arc]] | None) -> None:
        m, inputs, settings, outages = self.m, self.inputs, self.settings, self._outages
        self.renewables = Renewables(m, inputs.renewables, outages, settings.risk != "neutral")
        self.units = self._units(Generation if plain else TightGeneration)
        self.loads = Loads(m, inputs.loads, inputs.tariffs, settings.voll)
        spans = (inputs.periods, settings.period_hours, settings.rail_span_periods)
        timetable = Timetable(inputs.stations, inputs.tracks, *spans, direct, outages, inputs.window.later)
        trains = [battery for battery in inputs.batteries if battery.bus is None]
        self.railway = railway = Railway(
            m, timetable, inputs.stations, trains, outages, settings.carbon_price, inputs.window, only
        )
        cyclic = [battery for battery in inputs.batteries if battery.cyclic]
        self.batteries = Batteries(
            m, self.horizon, inputs.batteries, outages, railway.stays, railway.bus_of, len(self.scenarios) > 1, cyclic
        )
        grid = Grid(inputs.buses, inputs.lines, settings.base_mva, inputs.periods, outages)
        secure = settings.security == "n-1"
        limits = GridLimits(grid, inputs.interfaces, inputs.interface_lines, secure, settings.overload_price)
        self.network = Network(m, limits, self._largest_flow_mw(grid) if settings.losses else None, lazy)
        self.heat = HeatLoads(m, inputs.heat_loads)
        self.reserves = ReserveMarket(m, inputs.reserves, inputs.reserve_offers, {one.name for one in inputs.batteries})
        self.components: list[Component] = [
            self.reserves,
            self.units,
            self.renewables,
            self.loads,
            self.batteries,
            self.railway,
            Links(m, inputs.links, outages),
            self.network,
            SpinningReserve(m, settings.spinning_reserve_mw),
            self.heat,
            EmissionCap(m, self.horizon, settings.emission_cap),
        ]
        """In the order in which they dispatch: one that limits a sum of the ledger follows those that add to it."""

    def _units(self, formulation: type[Generation]) -> Units:
        m, inputs, settings = self.m, self.inputs, self.settings
        rules = MarketRules(
            settings.cost_segments,
            settings.carbon_price,
            settings.emission_cap is not None,
            bool(settings.spinning_reserve_mw.any()),
            settings.flex_up_mw,
            settings.flex_down_mw,
            formulation,
        )
        tiers, offers = grouped(inputs.startup_costs, "unit"), grouped(inputs.offers, "unit")
        corners, free = grouped(inputs.chp_regions, "unit"), np.zeros(inputs.periods)
        fuel_prices: dict[str | None, np.ndarray] = {fuel.name: fuel.price for fuel in inputs.fuels}
        plants = []
        for unit in inputs.units:
            derating = Derating.under(self._outages, unit, inputs.periods, self.horizon.dt)
            commitment = Commitment(m, self.horizon, unit, tiers.get(unit.name, ()), derating)
            if unit.must_run_when is not None:
                commitment.keep_on(m, unit.must_run_when)
            own = (offers.get(unit.name, ()), corners.get(unit.name, ()), fuel_prices.get(unit.fuel, free))
            plants.append(Plant(m, rules, unit, commitment, *own))
        return Units(m, rules, plants)

    def _largest_flow_mw(self, grid: Grid) -> float:
        """Twice all that could ever feed the grid, which leaves room for flows that go round a loop."""
        inputs = self.inputs
        factor = max(max(each.load_factor.max(), 2 * each.renewable_factor.max()) for each in self.scenarios)
        series = [plant.available_mw * plant.scale for plant in inputs.renewables]
        series += [np.maximum(-load.demand_mw * load.scale, 0) for load in inputs.loads]
        supply = sum(max(unit.max_mw, 0) for unit in inputs.units) + factor * sum(each.max() for each in series)
        supply += sum(battery.discharge_mw for battery in inputs.batteries)
        supply += sum(max(link.limit_mw, link.reverse_mw) for link in inputs.links)
        return float(2 * supply + max(np.abs(each.unloaded_flows).max(initial=0) for each in grid.topologies))

    def _add_dispatch(self, scenario: Scenario, hints: SearchHints | None) -> None:
        m, ledger = self.m, Ledger(self.horizon, scenario)
        first_column, first_row = m.column_count, m.row_count
        m.begin_section(scenario.name if scenario.probability < 1 or len(self.scenarios) > 1 else "")
        for component in self.components:
            component.dispatch(ledger)
            if hints:
                hints.after(component, ledger)
        self.stages.append(Dispatch(ledger, slice(first_column, m.column_count), slice(first_row, m.row_count)))
