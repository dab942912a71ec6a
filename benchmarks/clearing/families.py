"""Families of made-up rail cases. A draw's number is its seed, so it is the same case on every machine."""

from collections.abc import Callable
from functools import partial

import numpy as np

import engine
from benchmarks.measure import ROOT
from engine.case.case import Case
from engine.uncertainty.scenarios import reduce_scenarios, sample_factors

_SAMPLED = 32


def _scale(case: Case, sheet: str, columns: tuple[str, ...], factor: float) -> None:
    table = case.sheet(sheet)
    for row in range(len(table.rows)):
        for column in columns:
            table.set(row, column, round(factor * table.get(row, column), 4))


def other_scenarios(name: str, load_error_sd: float, draw: int) -> Case:
    """A check case with as many scenarios as it has, reduced from a new sample of its load's error."""
    case: Case = engine.read_case(ROOT / "tests" / "checks" / f"{name}.xlsx")
    profiles, scenarios = case.sheet("profiles"), case.sheet("scenarios")
    (factors,) = sample_factors(_SAMPLED, len(profiles.rows), [load_error_sd], draw)
    reduction = reduce_scenarios(factors * np.array(profiles.column("load")), len(scenarios.rows), lambda: None)
    for row, (kept, probability) in enumerate(zip(reduction.kept, reduction.probabilities, strict=True)):
        scenarios.set(row, "probability", float(probability))
        for period, factor in enumerate(factors[kept].round(3).tolist()):
            profiles.set(period, scenarios.get(row, "load_factor"), factor)
    return case


def varied(draw: int) -> Case:
    """The six-bus case with other scenarios, loads, stations and trains, and in every other draw a cap."""
    case, random = other_scenarios("six_bus_train", 0.05, draw), np.random.default_rng(draw)
    load = random.uniform(0.92, 1.04)
    _scale(case, "loads", ("scale",), load)
    for row, bus in enumerate(random.choice(case.sheet("buses").column("name"), 3, replace=False).tolist()):
        case.sheet("stations").set(row, "bus", bus)
    fleet, count = case.sheet("batteries"), int(random.integers(1, 3))
    _scale(case, "batteries", ("energy_mwh", "charge_mw", "discharge_mw"), random.uniform(0.6, 1.4) / count)
    _scale(case, "batteries", ("transport_cost",), random.uniform(0.2, 1.2))
    fleet.rows[:] = [list(fleet.rows[0]) for _ in range(count)]
    for row in range(count):
        fleet.set(row, "name", f"Train {row + 1}")
    if draw % 2:
        case.set_setting("emission_cap", round(3000 * load * random.uniform(0.98, 1.04)))
    return case


FAMILIES: dict[str, Callable[[int], Case]] = {
    **{
        name: partial(other_scenarios, name, 0.05)
        for name in ("six_bus_train", "six_bus_train_cap", "six_bus_train_cap_shift")
    },
    "rail118": partial(other_scenarios, "rail118", 0.02),
    "varied": varied,
}
