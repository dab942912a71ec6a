"""Why a household can have no plan. Each test gives it the benefit of every doubt, so none is a false alarm."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from engine.case.fields import Series
from engine.case.problems import Problem, in_periods, listed
from engine.studies.aggregator.homes import Home, Uncertainty, homes_of
from engine.studies.aggregator.inputs import AggregatorInputs, Store

_MOST_NAMED = 200
_DUST = 1e-6


def find_conflicts(inputs: AggregatorInputs) -> list[Problem]:
    homes = homes_of(inputs)
    uncertainty = Uncertainty.of(inputs.settings, homes)
    return list(islice((problem for home in homes for problem in _conflicts(inputs, home, uncertainty)), _MOST_NAMED))


def _conflicts(inputs: AggregatorInputs, home: Home, uncertainty: Uncertainty) -> Iterator[Problem]:
    row = home.row
    least_pv = home.pv * (1 - inputs.settings.pv_deviation * uncertainty.reach)
    spare = home.connection_kw + least_pv - home.load + home.reducible
    helped = spare + (home.battery.discharge_kw if home.battery else 0)
    if (helped < -_DUST).any():
        message = (
            f"{row.name} needs up to {-helped.min():.3g} kW more than its connection in "
            f"{in_periods(np.flatnonzero(helped < -_DUST))}. Raise connection_kw or lower its load."
        )
        yield Problem(message, inputs.at(row, "connection_kw"), "conflict")
        return
    if home.battery:
        drain = np.full(inputs.periods, home.battery.discharge_kw / home.battery.discharge_efficiency)
        charge = np.clip(spare, 0, home.battery.charge_kw)
        yield from _range(inputs, home, home.battery, "battery", charge, 0 * drain, drain)
    if home.car:
        charge = np.clip(helped, 0, home.car.charge_kw) * (home.away == 0)
        yield from _range(inputs, home, home.car, "car", charge, home.driving, home.driving)


def _range(
    inputs: AggregatorInputs, home: Home, store: Store, what: str, charge: Series, least: Series, most: Series
) -> Iterator[Problem]:
    """Follow the fullest and the emptiest that a store can be, given the least and most that can be drawn."""
    dt, row = inputs.settings.period_hours, home.row
    kept, fullest, emptiest = (1 - store.self_discharge) ** dt, [store.initial_kwh], store.initial_kwh
    for gain, drawn in zip((dt * (store.charge_efficiency * charge - least)).tolist(), most.tolist(), strict=True):
        fullest.append(min(kept * fullest[-1] + gain, store.energy_kwh))
        emptiest = kept * emptiest - dt * drawn
    low = np.flatnonzero(np.array(fullest[1:]) < store.min_energy_kwh - _DUST)
    whose, cell, other = f"The {what} of {row.name}", what, "final_kwh"
    if len(low) and least[low[0]] > 0:
        at_home = np.flatnonzero(home.away == 0)
        start = at_home[at_home < low[0]].max(initial=-1) + 1
        end = at_home[at_home > low[0]].min(initial=inputs.periods)
        charging = f"after charging in {in_periods(at_home[at_home < start])}" if start else "with no time to charge"
        message = (
            f"{whose} cannot be charged before it leaves at hour {row.leaves_h:g}. It is away until hour "
            f"{row.returns_h:g} ({in_periods(range(start, end))}) and needs "
            f"{fullest[start] + store.min_energy_kwh - fullest[end]:.1f} kWh on board, but holds at most "
            f"{fullest[start]:.1f} kWh {charging}. Shorten the trip, let it leave later, or raise its initial_kwh, "
            "charge_kw, energy_kwh or the household's connection_kw."
        )
        cell, other = "trip_kwh", "charge_kw"
    elif len(low):
        message = f"{whose} loses energy faster than it can charge, in {in_periods(low)}. Lower its self_discharge."
        other = "self_discharge"
    elif fullest[-1] < store.final_kwh - _DUST:
        when = f"in {in_periods(np.flatnonzero(charge))}" if charge.any() else "in no period"
        message = (
            f"{whose} must end with {store.final_kwh:g} kWh, but can charge {when} and reaches at most "
            f"{fullest[-1]:.1f} kWh. Lower final_kwh, or let it charge faster or for longer."
        )
    elif emptiest > store.final_kwh + _DUST:
        message = (
            f"{whose} must end with {store.final_kwh:g} kWh, but keeps {emptiest:.1f} kWh or more. Raise final_kwh."
        )
    else:
        return
    yield Problem(message, inputs.at(row, cell), "conflict", (inputs.at(store, other),))


def no_plan_for(inputs: AggregatorInputs, homes: list[Home], uncertainty: Uncertainty) -> list[Problem]:
    """For households that only the solver found to have no plan."""
    problems = []
    for home in homes[:_MOST_NAMED]:
        row, needs = home.row, []
        over = home.load - home.pv * (1 - inputs.settings.pv_deviation * uncertainty.reach) > home.connection_kw
        if over.any():
            needs.append(f"cover its load in {in_periods(np.flatnonzero(over))}")
        if home.car:
            needs.append(f"charge its car for the trip from hour {row.leaves_h:g} to hour {row.returns_h:g}")
        if home.battery:
            needs.append(f"bring its battery, which serves only the home, to {home.battery.final_kwh:g} kWh")
        limited = row.connection_kw is not None
        cure = f" on its {row.connection_kw:g} kW connection. Raise that, or ask" if limited else ". Ask"
        message = f"{row.name} cannot {listed(needs)}{cure} less of its equipment."
        problems.append(Problem(message, inputs.at(row, "connection_kw" if limited else "battery"), "conflict"))
    return problems
