"""Check a case, solve it and verify the result, whatever its study."""

import time
from dataclasses import replace

from engine.case.case import Case
from engine.case.inputs import Inputs
from engine.case.parsing import parse
from engine.case.problems import CaseError, Problem
from engine.control import Control
from engine.parallel.mapping import reusing_workers
from engine.result import INFEASIBLE, PERIODS_LEFT, Result
from engine.studies.registry import study_of
from engine.studies.runs.solver_setting import on_its_solver, unused_solver
from engine.studies.study import Study


def examine(case: Case) -> tuple[Inputs, list[Problem]]:
    """The inputs, with their warnings and conflicts. Raises CaseError if there is any error."""
    study = study_of(case)
    inputs, problems = parse(case, study.inputs)
    problems = [*case.remarks, *problems, *study.check(inputs)]
    if any(problem.severity == "error" for problem in problems):
        raise CaseError(problems)
    return inputs, [*problems, *unused_solver(study, inputs), *study.find_conflicts(inputs)]


def verified(result: Result) -> Result:
    """The result, with the verifier's verdict on it against its own case."""
    return _verify(study_of(result.case), inputs_of(result.case), result)


def _verify(study: Study, inputs: Inputs, result: Result) -> Result:
    if result.solved:
        result.violations = study.verify(inputs, result)
        result.verified = not result.violations
    return result


def inputs_of(case: Case) -> Inputs:
    """The checked inputs. Raises CaseError if there is any error."""
    return examine(case)[0]


@reusing_workers()
def run_case(case: Case, control: Control) -> Result:
    started = time.monotonic()
    control = replace(control, started=started)
    case = case.copy()
    study = study_of(case)
    inputs, problems = examine(case)

    def finished(result: Result) -> Result:
        result.problems = [*problems, *result.problems]
        _verify(study, inputs_of(result.case) if PERIODS_LEFT in result.figures else inputs, result)
        result.seconds = time.monotonic() - started
        return result

    conflicts = [problem for problem in problems if problem.severity == "conflict"]
    rolling = study.rolling if getattr(inputs.settings, "step_h", None) else None
    if conflicts and not (rolling and all(conflict.period for conflict in conflicts)):
        return finished(Result(case, "infeasible", message=INFEASIBLE))
    if show := control.on_schedule:
        control = replace(control, on_schedule=lambda early: show(finished(early)))
    if rolling:
        from engine.studies.runs.rolling.run import roll

        return finished(on_its_solver(study, inputs, roll, rolling, inputs, control, conflicts))
    return finished(on_its_solver(study, inputs, study.solve, inputs, control))
