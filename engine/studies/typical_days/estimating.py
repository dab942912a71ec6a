"""Solve the typical days, and total a horizon in which each takes the place of the days that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.case.inputs import Inputs
from engine.control import Control
from engine.solving.clock import Clock
from engine.solving.reporting import why_stopped
from engine.studies.registry import study_of
from engine.studies.rolling import RollingSettings
from engine.studies.runs.rolling.blocks import Block, drafted
from engine.studies.runs.rolling.joining import joined
from engine.studies.runs.rolling.windows import inputs_at, when, windows_of
from engine.studies.runs.solver_setting import on_its_solver


@dataclass(frozen=True)
class Estimate:
    """The days do not join into one schedule, so the verifier has not seen these numbers."""

    objective: float | None
    figures: dict[str, float]
    message: str = ""
    """Why there is no objective, if there is none."""


def estimate(inputs: Inputs, stand_ins: Sequence[int], control: Control) -> Estimate:
    """Each day is solved after the day before it, which gives it a likely state, and with the case's look-ahead."""
    study = study_of(inputs.case)
    assert study.rolling and isinstance(inputs.settings, RollingSettings)
    rolling, daily = study.rolling, replace(inputs, settings=replace(inputs.settings, step_h=24.0))
    prepared, windows, days = rolling.prepare(daily), windows_of(daily), sorted(set(stand_ins))
    clock = Clock.for_run(control, inputs.settings.time_limit_s)
    work = (rolling.solve_window, prepared, windows, _blocks(days), control, clock, "Solving the typical days")
    drafts, _ = on_its_solver(study, inputs, drafted, *work)
    if missing := [windows[day] for day in days if day not in drafts]:
        if clock.expired():
            return Estimate(None, {}, f"{why_stopped(clock)} before every typical day was solved.")
        window, periods = missing[0]
        dates = when(inputs, window.first, window.first + periods - 1)
        return Estimate(None, {}, f"No schedule was found for {dates}. Solve the case itself to see why.")

    steps = [replace(drafts[day].step, first=window.first) for day, (window, _) in zip(stand_ins, windows, strict=True)]
    periods_taken = np.concatenate([drafts[day].step.first + np.arange(drafts[day].step.periods) for day in stand_ins])
    whole = joined(rolling, inputs_at(prepared, periods_taken), steps)
    return Estimate(whole.objective, whole.figures)


def _blocks(days: Sequence[int]) -> list[Block]:
    """Days that follow one another go together, as each is the next one's warm-up."""
    runs: list[range] = []
    for day in days:
        runs.append(range(runs.pop().start if runs and runs[-1].stop == day else day, day + 1))
    return [Block(run, warm_up=1) for run in runs]
