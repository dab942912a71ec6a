"""Solve a case, or run one of its study's analyses."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.case.case import Case, Cell
from engine.case.parsing import parse_options
from engine.case.problems import CaseError, Problem, listed
from engine.control import Control, Progress
from engine.parallel.mapping import reusing_workers
from engine.result import Result
from engine.studies import STUDIES, study_of
from engine.studies.runs.single import examine, inputs_of, run_case
from engine.studies.runs.solver_setting import missing_solver, on_its_solver
from engine.studies.study import Analysis, Findings
from engine.studies.variants.checking import variant_warnings


def check(case: Case) -> list[Problem]:
    """Every problem that shows without solving, in the case and in its variants."""
    return [*check_alone(case), *(variant_warnings(case) if case.study in STUDIES else ())]


def check_alone(case: Case) -> list[Problem]:
    try:
        inputs, problems = examine(case)
    except CaseError as error:
        return error.problems
    return [*problems, *missing_solver(study_of(case), inputs)]


def solve(
    case: Case,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """`engine.solve`, on a case as the engine holds it."""
    idle = Control()
    return run_case(case, Control(on_progress or idle.on_progress, cancelled or idle.cancelled))


def analysis_named(case: Case, name: str) -> Analysis:
    analyses = {analysis.name: analysis for analysis in study_of(case).analyses}
    if analysis := analyses.get(name.lower().replace("-", "_")):
        return analysis
    offered = listed((f"{each.name} ({each.title})" for each in analyses.values()), 20) or "none"
    raise CaseError(f"There is no analysis '{name}'. The {case.study} study has {offered}.")


@reusing_workers()
def run_analysis(analysis: Analysis, subject: Case | Result, options: Mapping[str, Cell], control: Control) -> Findings:
    """Run an analysis on a case or a result. One that needs a result and gets a case solves it first."""
    case = subject.case if isinstance(subject, Result) else subject.copy()
    chosen: object = parse_options(case, analysis.options, options)
    run = partial(on_its_solver, study_of(case), inputs_of(case), analysis.run)
    if not analysis.needs_result:
        return run(case, chosen, control, *[_open] * analysis.opens_files)
    result = subject if isinstance(subject, Result) else run_case(case, replace(control, on_schedule=None))
    if not result.verified:
        reason = Problem(f"'{analysis.title}' needs a verified solution, and this case has none.")
        raise CaseError([reason, *result.problems])
    return run(result, chosen, control)


def _open(path: Path) -> Case | Result:
    from engine.io.opening import read_case
    from engine.io.report.reading import is_report, read_report

    return read_report(path) if is_report(path) else read_case(path)
