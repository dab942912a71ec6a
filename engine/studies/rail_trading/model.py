"""The study as an integer program, from the rail and storage components that clearing uses."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.model import hints
from engine.model.builder import LinearModel
from engine.model.components.ledger import Ledger
from engine.model.components.rail.railway import Railway
from engine.model.components.rail.timetable import Arc
from engine.model.components.storage.batteries import Batteries
from engine.solving.algebra import PauseGC
from engine.solving.clock import Clock
from engine.solving.named import NamedProgram
from engine.solving.program import Vector
from engine.studies.rail_trading.inputs import TradingInputs
from engine.studies.rail_trading.market import Market, Trip
from engine.studies.rail_trading.size import check_model_size

_DUST_MW = 1e-7


class TradingModel:
    """It minimises the loss, which is the profit's negative."""

    def __init__(
        self, market: Market, clock: Clock, plain: bool = False, routes: Mapping[str, Sequence[Arc]] | None = None
    ) -> None:
        """A `plain` model has the rules as documented and nothing for the search. `routes` hold trains to them."""
        inputs, timetable, m = market.inputs, market.timetable, LinearModel(clock)
        self.m, only = m, dict(routes or {})
        for battery in inputs.batteries:
            if not battery.mobile:
                at = battery.start_station
                only[battery.name] = [Arc(at, at, span, span + 1) for span in range(timetable.spans)]
        with PauseGC():
            self.railway = railway = Railway(
                m,
                timetable,
                inputs.stations,
                inputs.batteries,
                market.outages,
                np.zeros(inputs.periods),
                inputs.window,
                only,
            )
            self.batteries = Batteries(
                m, market.horizon, inputs.batteries, market.outages, railway.stays, railway.bus_of
            )
            ledger = Ledger(market.horizon)
            self.batteries.dispatch(ledger)
            railway.dispatch(ledger)
            purchases = [
                market.dt * price * -mw
                for station, by_period in ledger.injection.items()
                for price, terms in zip(market.price[:, market.position[station]].tolist(), by_period, strict=True)
                for mw in terms
            ]
            for store in () if plain else self.batteries.stores:
                if store.battery.name not in only:
                    hints.hint_route(m, route := railway.routes[store.battery.name])
                    hints.carry_charge(m, route, store.dispatches[0].gain, market.dt)
            self.program = m.minimise([*purchases, *ledger.cost, *railway.cost])

    def trips(self, x: Vector) -> list[Trip]:
        trips = []
        for store in self.batteries.stores:
            (storage,) = store.dispatches
            charge, discharge = (np.where(mw > _DUST_MW, mw, 0) for mw in storage.power_mw(x))
            arcs = self.railway.routes[store.battery.name].taken(x)
            trips.append(Trip(arcs, charge, discharge, x[storage.energy.columns]))
        return trips

    def integers_of(self, trips: Sequence[Trip]) -> Vector:
        """A start for the search."""
        x = np.zeros(self.m.column_count)
        for store, trip in zip(self.batteries.stores, trips, strict=True):
            route, modes, taken = self.railway.routes[store.battery.name], store.modes, set(trip.arcs)
            x[route.columns] = [arc in taken for arc in route.uses]
            there = np.array([trip.arcs[t].is_stay and trip.arcs[t].origin == site for site, t in modes.slots], bool)
            when = [t for _, t in modes.slots]
            gives = trip.discharge_mw[when] > _DUST_MW
            takes = trip.charge_mw[when] > _DUST_MW if store.battery.min_charge_mw else ~gives
            x[modes.charging.columns], x[modes.discharging.columns] = there & takes, there & gives
        return x


def whole_model(inputs: TradingInputs, clock: Clock) -> NamedProgram:
    check_model_size(inputs)
    program = TradingModel(Market(inputs), clock, plain=True).program
    note = "It maximises the profit. Its optimum is the objective of a solve."
    if inputs.settings.step_h is not None or inputs.settings.forecast == "history":
        note = (
            "It maximises the profit over the whole horizon with every price known, so its optimum is the objective "
            "with forecast perfect and step_h blank. No one file can state a solve that takes one window at a time."
        )
    return NamedProgram.of(program, program.names, note, maximise=True)
