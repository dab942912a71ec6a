"""Plan a fleet on the merged railway, and then each real train within its corridor."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.case.problems import CaseError
from engine.control import Control, Progress
from engine.model.components.rail.timetable import Arc
from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.fallback import dispatched, nearest
from engine.solving.milp.heuristics import marked
from engine.solving.milp.outcome import MipResult
from engine.solving.milp.search import search
from engine.solving.milp.stretches import improve_by_stretches
from engine.solving.program import Solution, Vector
from engine.solving.reporting import progress_of
from engine.studies.clearing.built import Clearing
from engine.studies.clearing.fleet.corridors import MOST_VISITED, Corridor, corridors
from engine.studies.clearing.fleet.merged import merged
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.pricing import priced
from engine.studies.clearing.size import arc_count, check_size

_MANY_ARCS = 30_000
_SMALLER = 3
"""How many times fewer arcs the merged railway must have."""
_BOUND_TIME, _BOUND_GAP, _LEAST_GAP = 0.4, 0.1, 1e-3
"""The merged railway's shares of the time and of the gap, and the narrowest gap that is worth proving on it."""
_ANY_GAP = 0.2


def is_large_fleet(inputs: ClearingInputs) -> bool:
    settings = inputs.settings
    usual = (settings.method, settings.risk, settings.pricing) == ("search", "neutral", "fixed")
    if not usual or settings.losses or inputs.window.keep is not None or arc_count(inputs) <= _MANY_ARCS:
        return False
    return _SMALLER * arc_count(merged(inputs).inputs) <= arc_count(inputs)


def corridors_fit(inputs: ClearingInputs) -> bool:
    """Whether there is memory for the merged railway, and for corridors of the usual size."""
    few = MOST_VISITED + 2
    try:
        check_size(merged(inputs).inputs)
        check_size(replace(inputs, stations=inputs.stations[:few], tracks=inputs.tracks[:few]))
    except CaseError:
        return False
    return True


def plan_fleet(inputs: ClearingInputs, control: Control, clock: Clock) -> Result | None:
    """A schedule with a true bound, if one is found in time. It may be short of the gap."""
    with suppress(Stopped):
        if planned := _merged_plan(inputs, control, clock):
            bound, statuses, ways = planned
            control.on_progress(Progress("Building the model of the trains' corridors", bound=bound))
            clearing = Clearing(inputs, control, clock, only={name: way.arcs for name, way in ways.items()})
            if first := _parked(clearing, ways, statuses):
                return _improved(clearing, first, bound)
    return None


def _merged_plan(
    inputs: ClearingInputs, control: Control, clock: Clock
) -> tuple[float, Vector, dict[str, Corridor]] | None:
    """The bound, the units' statuses and the trains' corridors."""
    small, clock = merged(inputs), clock.share(_BOUND_TIME)
    settings = replace(inputs.settings, mip_gap=max(_BOUND_GAP * inputs.settings.mip_gap, _LEAST_GAP))
    quiet = replace(control, on_progress=lambda seen: control.on_progress(Progress(seen.phase, bound=seen.bound)))
    clearing = Clearing(replace(small.inputs, settings=settings), quiet, clock)
    model, program = clearing.model, clearing.model.program
    trains = [store.modes for store in model.batteries.stores if store.battery.bus is None]
    modes = [mode.columns for train in trains for mode in (train.charging, train.discharging)]
    divisible = marked(program, [*program.hints.paths, *modes])
    program = replace(program, integer=program.integer & ~divisible, hints=replace(program.hints, paths=()))
    found = clearing.search(program, None, "Planning the fleet as a whole")
    if found.best is None or not math.isfinite(found.bound):
        return None
    x = found.best.x
    return found.bound, x[marked(program, program.hints.timelines)], corridors(inputs, small, model.railway.routes, x)


def _parked(clearing: Clearing, ways: dict[str, Corridor], statuses: Vector) -> Solution | None:
    """Each train stands at its base, with the units as in the merged plan or, if they will not do, with others."""
    program, clock = clearing.model.program, clearing.clock
    units, routes = marked(program, program.hints.timelines), marked(program, program.hints.paths)
    wish = np.zeros(len(units))
    for name, route in clearing.model.railway.routes.items():
        wish[route.columns] = [_reluctance(arc, ways[name].base) for arc in route.uses]
    if (x := nearest(program.fixing(units, statuses.round()), wish, clock)) is None:
        return None
    found = dispatched(program, x, units | routes, clock)
    return found or search(program.fixing(routes, x[routes]), _ANY_GAP, clock).best


def _reluctance(arc: Arc, base: str) -> int:
    return 2 * (arc.arrives - arc.leaves) if not arc.is_stay else 0 if arc.origin == base else 1


def _improved(clearing: Clearing, first: Solution, bound: float) -> Result:
    model, gap = clearing.model, clearing.settings.mip_gap

    def outcome(best: Solution) -> MipResult:
        return MipResult(best, min(bound, best.objective))

    best = first
    with suppress(Stopped):
        for best in improve_by_stretches(model.program, first, clearing.clock):
            clearing.show_early(outcome(best))
            clearing.control.on_progress(progress_of("Improving the trains' routes", outcome(best)))
            if outcome(best).proves(gap):
                break
    return clearing.tabulated(priced(model, outcome(best), clearing.clock, compare=False))
