"""What easing the batteries' ratings and the stations' connections is worth, in the studies that have trains."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.case.grid_tables import GridBattery
from engine.case.inputs import Inputs
from engine.case.outages import Outages
from engine.case.tables import Station
from engine.plots import Values
from engine.result import Result
from engine.studies.rolling import WINDOWS
from engine.studies.synopsis.declaration import Easing
from engine.studies.synopsis.limit_kinds import BATTERY_LIMITS, CONNECTION
from engine.studies.synopsis.stored_energy import DUST, Flags, Way, Worths, only_where_used, worths


@dataclass(frozen=True, eq=False)
class Trading:
    """One battery in one dispatch, by period."""

    price: Values
    """Weighted by the dispatch's probability, and NaN while it has no grid connection."""
    charge_mw: Values
    discharge_mw: Values
    energy_mwh: Values
    probability: float = 1.0


class Ratings:
    def __init__(
        self,
        result: Result,
        inputs: Inputs,
        stations: Sequence[Station],
        outages: Outages,
        tradings: Mapping[GridBattery, Sequence[Trading]],
        places: Mapping[GridBattery, Values],
    ) -> None:
        """`places` has each train's station in each period, or nothing while it travels."""
        self._inputs, self._outages, self._tradings = inputs, outages, tradings
        self._stays = {
            station: {train: place == station.name for train, place in places.items()}
            for station in stations
            if station.connection_mw is not None
        }
        self._seams = np.zeros(inputs.periods, dtype=bool)
        if WINDOWS.name in result.tables:
            self._seams[result.table(WINDOWS.name)["last"].to_numpy(int)[:-1] - 1] = True

    def easings(self, batteries: Sequence[GridBattery]) -> tuple[list[Easing], list[GridBattery]]:
        """Of these batteries, with those of them whose ratings the prices do not tell."""
        easings, untold = [], []
        connections: dict[Station, Values] = {}
        for battery in batteries:
            found = [self._worths(battery, dispatch) for dispatch in range(len(self._tradings[battery]))]
            told = [each for each in found if each]
            if len(told) < len(found) or self._uses_its_cycles(battery):
                untold.append(battery)
                continue
            for column in BATTERY_LIMITS:
                share = 1.0 if column == "energy_mwh" else self._outages.available("battery", battery.name)
                easings.append(self._easing(battery, column, share * np.sum([getattr(e, column) for e in told], 0)))
            at_stations = np.sum([each.connection_mw for each in told], axis=0)
            for station, stays in self._stays.items():
                gain = at_stations * stays.get(battery, False) * self._outages.available("station", station.name)
                connections[station] = max(connections.get(station, gain), gain, key=np.sum)
        return [*easings, *(self._easing(each, "connection_mw", gain) for each, gain in connections.items())], untold

    def _easing(self, item: GridBattery | Station, column: str, gain: Values) -> Easing:
        kind, size = BATTERY_LIMITS.get(column, CONNECTION), getattr(item, column)
        name, periods = item.name, int((gain > DUST).sum())
        return kind.easing(name, size, float(gain.sum()), self._inputs.at(item, column), periods)

    def _uses_its_cycles(self, battery: GridBattery) -> bool:
        if battery.daily_cycles is None:
            return False
        dt = self._inputs.settings.period_hours
        day = (np.arange(self._inputs.periods) * dt / 24 + 1e-9).astype(int)
        most = max(np.bincount(day, dt * each.discharge_mw).max() for each in self._tradings[battery])
        return bool(most > battery.daily_cycles * battery.energy_mwh - 1e-3)

    def _worths(self, battery: GridBattery, dispatch: int) -> Worths | None:
        """First with its modes free wherever it is idle, and failing that with them held."""
        tradings = self._tradings[battery]
        own, available = tradings[dispatch], self._outages.available("battery", battery.name)
        charges = np.any([each.charge_mw > DUST for each in tradings], axis=0)
        discharges = np.any([each.discharge_mw > DUST for each in tradings], axis=0)
        idles = ~np.isnan(own.price) & ~charges & ~discharges
        price, weight = np.nan_to_num(own.price), own.probability
        drawing, giving = self._held_back(battery, dispatch)
        ways = (
            Way(
                price + weight * battery.charge_cost,
                own.charge_mw,
                battery.charge_mw * available,
                charges | idles & (not battery.min_charge_mw),
                drawing,
            ),
            Way(
                price - weight * battery.discharge_cost,
                own.discharge_mw,
                battery.discharge_mw * available,
                discharges | idles & (not battery.min_discharge_mw),
                giving,
            ),
        )
        end = "cyclic" if getattr(battery, "cyclic", False) else "free" if battery.free_end else "fixed"
        dt = self._inputs.settings.period_hours
        for charge, discharge in (ways, map(only_where_used, ways)):
            if found := worths(battery, dt, charge, discharge, own.energy_mwh, end, self._seams):
                return found
        return None

    def _held_back(self, battery: GridBattery, dispatch: int) -> tuple[Flags, Flags]:
        """Whether the station where it stands can draw no more, and whether it can give no more."""
        drawing, giving = np.zeros((2, self._inputs.periods), dtype=bool)
        for station, stays in self._stays.items():
            if battery in stays:
                net = sum(self._given(stays, dispatch))
                most = self._outages.available("station", station.name) * (station.connection_mw or 0) - DUST
                drawing |= stays[battery] & (-net > most)
                giving |= stays[battery] & (net > most)
        return drawing, giving

    def _given(self, stays: Mapping[GridBattery, Flags], dispatch: int) -> Iterator[Values]:
        for train, is_there in stays.items():
            trading = self._tradings[train][dispatch]
            yield is_there * (trading.discharge_mw - trading.charge_mw)
