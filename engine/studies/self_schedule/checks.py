"""Errors and warnings of the self-schedule that involve more than one cell."""

from collections.abc import Iterator

import numpy as np

from engine.case.problems import Problem, in_periods
from engine.case.rules import check_units, must_run_conflicts
from engine.studies.self_schedule.band import band_of
from engine.studies.self_schedule.inputs import Covariance, ScheduleInputs


def check(inputs: ScheduleInputs) -> Iterator[Problem]:
    if not inputs.units:
        yield Problem("The case has no units. Add at least one.", inputs.case.place("units"))
    yield from check_units(inputs, inputs.units, (), inputs.startup_costs)
    seen: dict[frozenset[int], Covariance] = {}
    for entry in inputs.covariance:
        first = seen.setdefault(frozenset((entry.period, entry.other_period)), entry)
        if abs(first.covariance - entry.covariance) > 1e-9 * abs(entry.covariance):
            message = f"Periods {entry.period} and {entry.other_period} have two different covariances. Delete one."
            yield Problem(message, inputs.at(entry, "covariance"), related=(inputs.at(first, "covariance"),))
    if inputs.covariance and inputs.settings.ellipsoid != "covariance":
        message = "The covariance sheet has no effect. To use it, set ellipsoid to covariance."
        yield Problem(message, inputs.case.setting_place("ellipsoid"), "warning")


def find_conflicts(inputs: ScheduleInputs) -> Iterator[Problem]:
    """The history is read here, once every cell is known to be good."""
    band = band_of(inputs)
    if (below := np.flatnonzero(band.low < inputs.settings.price_floor)).size:
        message = (
            f"The price band reaches below price_floor in {in_periods(below)}, and so will the offers. "
            "Lower price_floor, or narrow the band with price_deviation."
        )
        yield Problem(message, inputs.case.setting_place("price_floor"), "warning")
    yield from must_run_conflicts(inputs, inputs.units)
