"""One built clearing model: its searches, the schedules that it shows on the way, and its results."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.case.problems import Problem
from engine.control import Control, Progress
from engine.model.components.rail.timetable import Arc
from engine.result import Result
from engine.solving.clock import Clock, Stopped
from engine.solving.decisions import decisions_of, holding
from engine.solving.infeasibility.diagnosis import explain
from engine.solving.milp.chords import on_curves
from engine.solving.milp.direct import solve_directly
from engine.solving.milp.fallback import Fallback
from engine.solving.milp.outcome import MipResult
from engine.solving.milp.search import search
from engine.solving.program import Hints, Program, Solution, Vector
from engine.solving.reporting import progress_of, result_of
from engine.solving.stochastic.scenario_search import search_scenarios
from engine.studies.clearing import losses
from engine.studies.clearing.inputs import ClearingInputs
from engine.studies.clearing.model import ClearingModel
from engine.studies.clearing.pricing import Priced, priced
from engine.studies.clearing.relaxed import RelaxedPrices
from engine.studies.clearing.results import PriceSource, schedule_of
from engine.studies.clearing.scenarios import scenarios_of

_BUILD_SHARE = 0.7
"""A model that takes more than this share of the time left to build could not be solved as well."""
_FINISH_SHARE, _MOST_FOR_FINISHING = 0.7, 0.3
"""The time to keep for prices, tables and the verifier: as a share of the build's, and at most, of what is left."""
_NO_ROUTES = (
    "The time limit is too short to choose the trains' routes, so they make no journey but to their end stations. "
    "Raise time_limit_s or rail_span_periods, or keep fewer trains or stations."
)


def at_forecast(result: Result | None, risk: str) -> Result | None:
    """A schedule at the forecast as a first answer. It is one when averse, with alpha at 0, but not when seeking."""
    if result is None or result.objective is None or risk == "seeking":
        return None
    radius = {"alpha": 0.0, "base_objective": result.objective} if risk == "averse" else {}
    return replace(result, figures=result.figures | radius, problems=list(result.problems))


class Clearing:
    """One built model, which serves every solve of a case."""

    def __init__(
        self,
        inputs: ClearingInputs,
        control: Control,
        clock: Clock,
        direct: bool = False,
        only: Mapping[str, Sequence[Arc]] | None = None,
    ) -> None:
        """With `direct`, trains make no journey but to their end stations. With `only`, they keep to those arcs.
        Raises Stopped."""
        self.inputs, self.settings, self.control = inputs, inputs.settings, control

        def poll() -> None:
            if clock.expired():
                raise Stopped

        scenarios, self._distance = scenarios_of(inputs, poll)
        began, time_to_build = time.monotonic(), _BUILD_SHARE * clock.overtime().seconds_left
        building = replace(clock, deadline=min(clock.deadline, began + time_to_build))
        self._is_plain = self.settings.method == "plain"
        self.model = ClearingModel(inputs, scenarios, building, direct=direct, plain=self._is_plain, only=only)
        self.build_seconds = time.monotonic() - began
        self._relaxed = RelaxedPrices(inputs, scenarios, clock, direct) if self.settings.pricing == "relaxed" else None
        if self._relaxed:
            self._relaxed.at(0.0, clock)  # Now, so that the search cannot use up its time.
        self.clock = clock.earlier(min(_FINISH_SHARE * self.build_seconds, _MOST_FOR_FINISHING * clock.seconds_left))
        self._shown, self._next_showing = math.inf, 0.0
        self._last: tuple[Solution | None, Priced, Result] | None = None
        """Kept so that Stop need not price and tabulate again a schedule that was shown."""

    def search_at_forecast(self, with_fallback: bool) -> MipResult:
        found = False

        def watch(outcome: MipResult) -> None:
            nonlocal found
            found = found or outcome.best is not None
            self.show_early(outcome)

        program, window = self.model.program, self.inputs.window
        program = program if window.held is None else holding(program, window.held, window.held_from)
        fallback = Fallback(self.model.program, self.clock, lambda: with_fallback and not found)
        try:
            base = self.search(program, None, "Searching for the best schedule", watch)
        except BaseException:
            fallback.collect(wait_for_it=False)
            raise
        out_of_time = self.clock.seconds_left == 0 and not base.infeasible
        plain = fallback.collect(wait_for_it=out_of_time and base.best is None)
        if plain and self.clock.expired() and plain.objective < base.objective:
            return MipResult(plain, min(base.bound, plain.objective))
        return base

    def ease_final_energy(self) -> bool:
        """Let a window before the last end as near to each final_mwh as it can. False if that does not help."""
        program, misses = self.model.program, self.model.batteries.final_misses()
        if not misses:
            return False
        cost, upper = np.zeros_like(program.cost), program.upper.copy()
        cost[misses], upper[misses] = 1, np.inf
        hints = replace(program.hints, scenarios=None)
        self.model.program = replace(program, upper=upper)  # So that what is left of a conflict is what is explained.
        nearest = search(replace(program, cost=cost, offset=0.0, upper=upper, hints=hints), 1e-4, self.clock).best
        if nearest:
            upper[misses] = nearest.x[misses] + 1e-7
        return nearest is not None

    def stopgap(self, found: Solution | None, to_beat: float | None = None) -> Result | None:
        """A schedule of the model with direct journeys, as a result of the whole case, for which it has no bound."""
        if found is None or (to_beat is not None and found.objective >= to_beat):
            return None
        result = self.tabulated(priced(self.model, MipResult(found, -math.inf), self.clock, compare=False))
        result.message = _NO_ROUTES
        if self.control.on_schedule and (early := at_forecast(result, self.settings.risk)):
            self.control.on_schedule(replace(early, message="The search is still going on."))
        return result

    def search(
        self, program: Program, start: Vector | None, phase: str, watch: Callable[[MipResult], None] | None = None
    ) -> MipResult:
        def report(outcome: MipResult) -> None:
            if watch:
                watch(outcome)
            self.control.on_progress(progress_of(phase, outcome))

        self.control.on_progress(Progress(phase))
        gap, clock = self.settings.mip_gap, self.clock
        found = (solve_directly if self._is_plain else search_scenarios)(program, gap, clock, report, start)

        def again(held: Program) -> MipResult:
            self.control.on_progress(Progress("Searching again with the lines' true losses"))
            return self._solved(held, gap, clock)

        return losses.with_true_losses(program, self.model.curves(), found, gap, clock, again)

    def _solved(self, program: Program, gap: float, clock: Clock) -> MipResult:
        return solve_directly(program, gap, clock) if self._is_plain else search(program, gap, clock)

    def show_early(self, outcome: MipResult) -> None:
        """Hand out each better schedule at the forecast, unless that would take a real share of the time."""
        show, began = self.control.on_schedule, time.monotonic()
        if not show or outcome.best is None or outcome.objective >= self._shown or began < self._next_showing:
            return
        if (
            self.settings.risk == "seeking"
            or self.clock.expired()
            or not on_curves(self.model.curves(True), outcome.best.x)
        ):
            return
        if self.settings.risk == "neutral" and outcome.proves(self.settings.mip_gap):
            return
        early = priced(self.model, outcome, self.clock, compare=False)
        result = self.tabulated(early)
        self._last = outcome.best, early, result
        if first := at_forecast(result, self.settings.risk):
            show(replace(first, status="feasible", message="The search is still going on."))
        self._shown, self._next_showing = outcome.objective, began + 5 * (time.monotonic() - began)

    def failure(self, outcome: MipResult) -> Result:
        result = result_of(self.inputs.case, outcome, self.settings.mip_gap, self.clock)
        if outcome.infeasible:
            self.control.on_progress(Progress("Finding the limits that conflict"))
            result.problems = explain(self.model.m, self.model.program, self.inputs, self.clock)
        elif self.settings.losses and not self.clock.expired():
            result.message = losses.NOT_FOUND
        return result

    def _same_schedule(self, one: Solution | None, other: Solution | None) -> bool:
        """The search may price one schedule twice: first for show, and then for itself."""
        if one is None or other is None or not math.isclose(one.objective, other.objective, rel_tol=1e-7):
            return False
        decided = self.model.program.integer.copy()
        decided[self.model.error.columns] = True
        return bool(np.allclose(one.x[decided], other.x[decided], rtol=0, atol=1e-6))

    def priced(self, outcome: MipResult) -> Priced:
        if self._last and self.clock.expired() and self._same_schedule(self._last[0], outcome.best):
            early = self._last[1].outcome
            return Priced(replace(early, bound=min(outcome.bound, early.objective)))
        return priced(self.model, outcome, self.clock)

    def tabulated(self, settled: Priced) -> Result:
        best = settled.outcome.best
        assert best is not None
        result = result_of(self.inputs.case, settled.outcome, self.settings.mip_gap, self.clock)
        result.problems = list(settled.warnings)
        if self.inputs.window.keep is not None:
            result.decisions = decisions_of(self.model.program, best.x)
        if self._last and self._last[1].outcome.best is best and self.clock.expired():
            shown = self._last[2]
            return replace(result, figures=shown.figures, stages=shown.stages, tables=shown.tables, state=shown.state)
        if result.status == "feasible" and self.settings.losses and not self.clock.expired():
            result.message = losses.NOT_PROVED
        schedule = schedule_of(
            self.model, self._with_cheapest_day_ahead(best), best, self._relaxed_prices(best, result)
        )
        figures = schedule.figures | ({} if self._distance is None else {"scenario_distance": self._distance})
        return replace(result, figures=figures, stages=schedule.stages, tables=schedule.tables, state=schedule.state)

    def _relaxed_prices(self, best: Solution, result: Result) -> PriceSource | None:
        """If they are wanted. Where there are none to be had, the result gets a warning, and the fixed ones."""
        if not self._relaxed:
            return None
        with suppress(Stopped):
            if found := self._relaxed.at(float(best.x[self.model.error.columns][0]), self.clock.overtime()):
                return found
        message = "The relaxed prices were not found in time, so these are the fixed ones. Raise time_limit_s."
        result.problems.append(Problem(message, self.inputs.case.setting_place("pricing"), "warning"))
        return self.model, best

    def _with_cheapest_day_ahead(self, solution: Solution) -> Vector:
        """With scenarios the objective leaves the day-ahead schedule open; choose the cheapest that fits."""
        model = self.model
        if len(model.stages) == 1:
            return solution.x
        settled = np.ones(len(solution.x), dtype=bool)
        settled[model.stages[0].columns] = False
        program = model.program.with_lazy(solution.lazy or model.program.lazy).forked()
        program = replace(program.fixing(settled, solution.x[settled]), cost=model.day_ahead_cost, offset=0.0)
        program = replace(program, integer=program.integer & ~settled, hints=Hints(program.hints.deferred))
        program = program.without(np.flatnonzero(abs(program.rows.matrix) @ ~settled == 0))
        gap, clock = min(self.settings.mip_gap, 1e-6), self.clock.overtime()

        def best_of(program: Program) -> MipResult:
            return self._solved(program, gap, clock)

        cheapest = losses.with_true_losses(program, model.network.chords(0), best_of(program), gap, clock, best_of).best
        return cheapest.x if cheapest else solution.x
