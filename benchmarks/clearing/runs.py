"""Run a job as a process of its own, and set the runs of one case side by side."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import geometric_mean

from benchmarks.answer import Answer
from benchmarks.clearing.entrants import Job
from benchmarks.measure import Measurement, measure

HEADER = (
    f"{'case':<36}{'seed':>4}  {'entrant':<20}{'seconds':>9}{'peak MB':>9}{'objective':>18}{'gap':>9}"
    f"{'to 1%':>8}{'ratio':>9}  status"
)
_OBJECTIVE_ROUNDING = 2e-5


@dataclass(frozen=True)
class Run:
    job: Job
    measured: Measurement
    answer: Answer

    @property
    def finished(self) -> bool:
        return self.answer.status == "optimal"

    @property
    def failed(self) -> bool:
        return self.answer.status not in ("optimal", "feasible", "no_solution", "overran")

    def seconds_to(self, objective: float) -> float:
        """When it first had a schedule this good."""
        times = [clock - self.measured.started for clock, found in self.answer.schedules if found <= objective]
        return min(times, default=math.inf)


@dataclass(frozen=True)
class Ratio:
    """Of two times. A run that met its time limit would have taken longer, which makes the ratio a bound."""

    value: float
    at_least: bool = False
    at_most: bool = False

    @staticmethod
    def mean(ratios: Sequence["Ratio"]) -> "Ratio":
        value = geometric_mean(r.value for r in ratios) if all(r.value for r in ratios) else 0.0
        return Ratio(value, any(r.at_least for r in ratios), any(r.at_most for r in ratios))

    def __str__(self) -> str:
        return f"{['', '>', '<', '?'][self.at_least + 2 * self.at_most]}{self.value:.2f}"


def run_job(job: Job, python: str, seconds: float = math.inf) -> Run:
    """The solver has the time limit; the process gets as long again, and a minute, before it is ended. It is
    ended after `seconds` in any case."""
    command = [python, "-m", "benchmarks.clearing.entrants", json.dumps(asdict(job))]
    measured = measure(command, min(2 * (job.options.time_limit_s or math.inf) + 60, seconds))
    if measured.exit_status == 0:
        return Run(job, measured, Answer(**json.loads(measured.output.splitlines()[-1])))
    if measured.exit_status is None:
        return Run(job, measured, Answer("overran"))
    reason = (measured.errors.strip().splitlines() or [f"exit status {measured.exit_status}"])[-1]
    return Run(job, measured, Answer(f"failed: {reason}"))


def best_bound(runs: Sequence[Run]) -> float:
    return max((run.answer.bound for run in runs if run.answer.bound is not None), default=-math.inf)


def agree(runs: Sequence[Run]) -> bool:
    """Models of one problem agree if none has a schedule below another's proved bound."""
    best = min((run.answer.objective for run in runs if run.answer.objective is not None), default=math.inf)
    return best_bound(runs) <= best + _OBJECTIVE_ROUNDING * abs(best)


def line(case: str, run: Run, to_one_percent: float | None, ratio: Ratio | None) -> str:
    job, objective, bound = run.job, run.answer.objective, run.answer.bound
    lacks = "trains" if job.no_trains else job.without
    name = f"{job.scenarios} scenarios" if job.scenarios else f"no {lacks}" if lacks else job.entrant
    found = "" if objective is None else f"{objective:,.2f}"
    gap = "" if objective is None or bound is None else f"{(objective - bound) / max(abs(objective), 1):.3%}"
    early = "" if to_one_percent is None else f"{to_one_percent:.1f}" if math.isfinite(to_one_percent) else "never"
    return (
        f"{case:<36}{job.options.seed:>4}  {name:<20}{run.measured.seconds:>9.1f}{run.measured.peak_mb:>9,.0f}"
        f"{found:>18}{gap:>9}{early:>8}{ratio or ''!s:>9}  {run.answer.status}"
    )
