"""The commands that solve: solve, variants, sweep and analyse."""

import re
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.case.case import Case
from engine.case.parsing import parse_options
from engine.case.problems import CaseError, listed
from engine.case.variants import variant_name
from engine.cli import console, destinations
from engine.cli.loading import load, pairs
from engine.cli.outcome import (
    CommandOutput,
    Exit,
    exit_of,
    problem_data,
    problem_lines,
    result_data,
    result_problems,
)
from engine.cli.text import findings_lines, result_lines
from engine.control import Control
from engine.result import Result
from engine.studies.study import Findings
from engine.studies.variants.checking import variant_warnings
from engine.workflows.run import analysis_named, check, run_analysis, run_case


def solve(arguments: Namespace) -> CommandOutput:
    case = load(arguments.case, arguments.set, arguments.variant)
    wanted = arguments.out or not arguments.json
    label = "_".join([*re.findall(r"\w+", variant_name(case) if arguments.variant else ""), "report"])
    target = destinations.for_report(arguments.case, arguments.out, label) if wanted else None
    with console.watching() as control:
        result = run_case(case, control)
        result.problems += variant_warnings(case)
        notes = problem_lines(result_problems(result))
        outcome = CommandOutput(exit_of([result]), result_lines(result), result_data(result), notes)
        # With no schedule, only a report asked for by name is written, so that an earlier good one stays.
        if target and (result.solved or arguments.out):
            _save(result, target, outcome, arguments.json)
    return outcome


def variants(arguments: Namespace) -> CommandOutput:
    from engine.workflows.variants import solve_variants

    case = load(arguments.case, arguments.set)
    target = arguments.out and destinations.for_report(arguments.case, arguments.out)
    with console.watching(arguments.scheduler) as control:
        findings = solve_variants(case, arguments.variant, control)
        outcome = CommandOutput(exit_of(findings.runs.values()), data=_findings_data(findings, case))
        return _report(findings, outcome, target, arguments.json)


def sweep(arguments: Namespace) -> CommandOutput:
    from engine.workflows import sweep as sweeping

    vary = {name: values.split(",") for name, values in pairs("--vary", arguments.vary)}
    if not vary or len(vary) < len(arguments.vary):
        raise CaseError("Give --vary NAME=V1,V2,... once for each setting or cell that is to vary.")
    case = load(arguments.case, arguments.set, arguments.variant)
    target = arguments.out and destinations.for_report(arguments.case, arguments.out)
    with console.watching(arguments.scheduler) as control:
        findings = sweeping.sweep(case, vary, control)
        results = findings.runs.values()
        points = zip(results, sweeping.points(case, vary), strict=True)
        data = [{**result_data(result), "vary": point} for result, point in points]
        return _report(findings, CommandOutput(exit_of(results), data=data), target, arguments.json)


def analyse(arguments: Namespace) -> CommandOutput:
    case = load(arguments.case, arguments.set, arguments.variant)
    analysis = analysis_named(case, arguments.name)
    options = dict(pairs("--option", arguments.option))
    parse_options(case, analysis.options, options)  # So that a slip is met before a long solve.
    target = arguments.out and destinations.for_report(arguments.case, arguments.out)
    with console.watching(arguments.scheduler) as control:
        subject = _result_for(arguments, case, control) if analysis.needs_result else case
        if isinstance(subject, Result) and not subject.verified:
            notes = problem_lines(result_problems(subject))
            return CommandOutput(exit_of([subject]), result_lines(subject), result_data(subject), notes)
        findings = run_analysis(analysis, subject, options, control)
        data = {"analysis": analysis.name, **_findings_data(findings, case)}
        status = exit_of(findings.runs.values()) if findings.runs else Exit.OK
        return _report(findings, CommandOutput(status, data=data), target, arguments.json)


def _result_for(arguments: Namespace, case: Case, control: Control) -> Result:
    """A report's own result, unless its case has been changed. Anything else is solved."""
    from engine.io.report.reading import is_report, read_report

    if is_report(arguments.case) and not (arguments.set or arguments.variant):
        with suppress(CaseError):  # A report of many runs has no one result.
            if (result := read_report(arguments.case)).verified:
                return result
    return run_case(case, control)


def _findings_data(findings: Findings, case: Case) -> dict[str, Any]:
    return {
        "study": case.study,
        **({"variant": variant} if (variant := variant_name(case)) else {}),
        "message": findings.conclusion,
        "problems": problem_data(check(case)),
        "tables": {title: table.to_dict("records") for title, table in findings.tables.items()},
        "runs": {name: result_data(result) for name, result in findings.runs.items()},
        **findings.data,
    }


def _report(findings: Findings, outcome: CommandOutput, target: Path | None, as_json: bool) -> CommandOutput:
    """Complete the outcome with the findings' text and each run's problems, and write them if asked."""
    outcome.lines = findings_lines(findings)
    runs_by_note: dict[str, list[str]] = {}
    for name, result in findings.runs.items():
        for note in problem_lines(result_problems(result)):
            runs_by_note.setdefault(note, []).append(name)
    outcome.notes = [
        note if len(names) == len(findings.runs) else f"{note} [{listed(names)}]"
        for note, names in runs_by_note.items()
    ]
    if target:
        _save(findings, target, outcome, as_json)
    return outcome


def _save(what: Result | Findings, target: Path, outcome: CommandOutput, as_json: bool) -> None:
    """Write the report. If that fails, the result is still printed."""
    from engine.io.publishing import is_brief, publish

    try:
        publish(what, target)
    except CaseError as error:
        outcome.notes += problem_lines(error.problems)
        outcome.exit = outcome.exit or Exit.BAD_INPUT
        for entry in outcome.data if isinstance(outcome.data, list) else [outcome.data]:
            entry["problems"] += problem_data(error.problems)
    else:
        kind = "brief" if is_brief(target) else "report"
        (outcome.notes if as_json else outcome.lines).append(f"The {kind} is in {target.absolute()}")
