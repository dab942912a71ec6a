"""The marginal values of a battery's ratings, from its schedule and the prices that it faced.

A best schedule has a value of stored energy in each period, the dual of its energy balance. What the battery does
confines that value to a range: one that sells less than it could values a MWh at just the price, for example. The
value carries over between periods, and may rise only while the battery is full and fall only while it is empty. A
rating is worth the least that its duals can add up to within those ranges, which is the gain from easing it alone.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.case.tables import Battery
from engine.plots import Values

Flags = NDArray[np.bool_]

DUST = 1e-5
"""Of a MW or a MWh."""
_PRICE_DUST = 1e-3


@dataclass(frozen=True, eq=False)
class Way:
    """Charging or discharging, by period."""

    price: Values
    """What a MWh costs or brings at the grid, wear included."""
    mw: Values
    rating_mw: Values
    is_open: Flags
    """Whether its mode and its place let it trade this way."""
    is_held_back: Flags
    """Whether a station's connection is full."""

    @property
    def at_rating(self) -> Flags:
        return self.is_open & (self.mw > self.rating_mw - DUST)

    @property
    def could_rise(self) -> Flags:
        return self.is_open & ~self.at_rating & ~self.is_held_back


@dataclass(frozen=True, eq=False)
class Worths:
    """By period, the gain from one more unit. A connection's are those of the station where the battery stands."""

    charge_mw: Values
    discharge_mw: Values
    energy_mwh: Values
    connection_mw: Values


def worths(
    battery: Battery, dt: float, charge: Way, discharge: Way, energy: Values, end: str, seams: Flags
) -> Worths | None:
    """None if no values of stored energy make this the best schedule at these prices.

    `end` is fixed, free or cyclic. `seams` marks the last periods of windows that were solved apart.
    """
    periods = len(energy)
    if end == "cyclic":  # The middle of three rounds has the same neighbours as in an endless run.
        charge, discharge = (
            Way(*(np.tile(getattr(way, f.name), 3) for f in fields(Way))) for way in (charge, discharge)
        )
        found = worths(battery, dt, charge, discharge, np.tile(energy, 3), "fixed", np.tile(seams, 3))
        return found and Worths(*(getattr(found, f.name)[periods : 2 * periods] for f in fields(Worths)))
    decay = (1 - battery.self_discharge) ** (dt * np.arange(periods))
    if decay[-1] < 1e-200:
        return None
    buy, sell = charge.price / battery.charge_efficiency, discharge.price * battery.discharge_efficiency
    low, high = np.full(periods, -np.inf), np.full(periods, np.inf)
    for bound, tighter, price, applies in (
        (low, np.maximum, sell, discharge.could_rise),
        (high, np.minimum, sell, discharge.mw > battery.min_discharge_mw + DUST),
        (high, np.minimum, buy, charge.could_rise),
        (low, np.maximum, buy, charge.mw > battery.min_charge_mw + DUST),
    ):
        tighter(bound, price * decay, out=bound, where=applies)
    rises, falls = energy > battery.energy_mwh - DUST, energy < battery.min_energy_mwh + DUST
    if end == "free":  # What is left over is worth nothing.
        low[-1] = low[-1] if rises[-1] else max(low[-1], 0)
        high[-1] = high[-1] if falls[-1] or energy[-1] < battery.final_mwh + DUST else min(high[-1], 0)
    least, most = _carried(low, high, rises, falls)
    clashes = least > most + _PRICE_DUST * decay
    cut = seams & clashes
    if cut.any():
        least, most = _carried(low, high, rises | cut, falls | cut)
    if (least > most + _PRICE_DUST * decay).any():
        return None
    most = np.maximum(most, least)
    charging = dt * np.maximum(least / decay - buy, 0) * battery.charge_efficiency
    discharging = dt * np.maximum(sell - most / decay, 0) / battery.discharge_efficiency
    return Worths(
        charging * (charge.at_rating & ~charge.is_held_back),
        discharging * (discharge.at_rating & ~discharge.is_held_back),
        _rises(least, most, cut, end == "free") / decay,
        charging * (charge.is_open & charge.is_held_back & ~charge.at_rating)
        + discharging * (discharge.is_open & discharge.is_held_back & ~discharge.at_rating),
    )


def only_where_used(way: Way) -> Way:
    """With its mode held as idle wherever it does nothing."""
    return replace(way, is_open=way.is_open & (way.mw > DUST))


def _carried(low: Values, high: Values, rises: Flags, falls: Flags) -> tuple[Values, Values]:
    """Each period's range, narrowed by its neighbours'. `rises` and `falls` are of the step to the next period."""

    def highest(values: Values, stops_onwards: Flags, stops_backwards: Flags) -> Values:
        onwards = pd.Series(values).groupby(np.r_[0, stops_onwards[:-1].cumsum()]).cummax()
        backwards = pd.Series(values[::-1]).groupby(stops_backwards[::-1].cumsum()).cummax()
        return np.maximum(onwards.to_numpy(), backwards.to_numpy()[::-1])

    return highest(low, falls, rises), -highest(-high, rises, falls)


def _rises(least: Values, most: Values, cut: Flags, ends_at_zero: bool) -> Values:
    """The value rises least if it starts high, and moves only when its range forces it to."""
    rises, value = np.zeros(len(least)), most[0]
    for t in np.flatnonzero((least[1:] != least[:-1]) | (most[1:] != most[:-1]) | cut[:-1]).tolist():
        value = most[t + 1] if cut[t] else value
        rises[t] = least[t + 1] - value if least[t + 1] > value else 0.0
        value = min(max(value, least[t + 1]), most[t + 1])
    rises[-1] = max(-value, 0) if ends_at_zero else 0.0
    return rises
