"""The commands that do not solve: check, convert and new."""

from argparse import Namespace
from collections import Counter

from engine.case.problems import CaseError, Problem, listed
from engine.cli import destinations
from engine.cli.loading import load, options_of, pairs
from engine.cli.outcome import CommandOutput, Exit, problem_data, problem_lines
from engine.studies import STUDIES
from engine.workflows import run


def _tally(problems: list[Problem]) -> str:
    counts = Counter(problem.severity for problem in problems)
    return listed(f"{count} {severity}{'s' * (count > 1)}" for severity, count in counts.items()) or "no problems"


def check(arguments: Namespace) -> CommandOutput:
    try:
        case = load(arguments.case, arguments.set, arguments.variant)
        study, problems = case.study, run.check(case)
    except CaseError as error:
        study, problems = None, error.problems
    severities = {problem.severity for problem in problems}
    if "error" in severities:
        exit, status = Exit.BAD_INPUT, "bad_input"
    elif "conflict" in severities:
        exit, status = Exit.NO_SCHEDULE, "infeasible"
    else:
        exit, status = Exit.OK, "valid"
    message = f"{arguments.case} has {_tally(problems)}."
    data = {"study": study, "status": status, "message": message, "problems": problem_data(problems)}
    return CommandOutput(exit, [*problem_lines(problems), message], data)


def convert(arguments: Namespace) -> CommandOutput:
    from engine.io.xlsx.saving import save_losses, write_case

    if arguments.option and not arguments.series:
        raise CaseError("--option belongs with --series FILE. An importer's options are given with --set.")
    target = destinations.for_case(arguments.target, arguments.force, arguments.case, arguments.series)
    case = load(arguments.case, arguments.set, arguments.variant)
    if arguments.series:
        from engine.io.importers.series import add_series

        case = add_series(case, arguments.series, options_of(pairs("--option", arguments.option)))
    losses = [Problem(loss, severity="warning") for loss in save_losses(case, target)]
    write_case(case, target)
    problems = [*losses, *run.check(case)]
    lines = [f"The case is in {target.absolute()}, with {_tally(problems)}."]
    return CommandOutput(lines=lines, notes=problem_lines(problems))


def new(arguments: Namespace) -> CommandOutput:
    from engine.io.xlsx.saving import new_case, write_case

    study = arguments.study.lower()
    if study not in STUDIES:
        raise CaseError(f"There is no study '{arguments.study}'. Give one of: {', '.join(STUDIES)}.")
    target = destinations.for_case(arguments.target, arguments.force)
    write_case(new_case(study), target)
    return CommandOutput(lines=[f"The new case is in {target.absolute()}"])
