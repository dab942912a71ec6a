"""What a command has to say: its exit status, its text and its JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from engine.case.problems import CaseError, Problem, unused_in
from engine.case.variants import variant_name
from engine.result import Result


class Exit(IntEnum):
    OK = 0
    FAULT = 1
    BAD_INPUT = 2
    NO_SCHEDULE = 3
    UNVERIFIED = 4
    INTERRUPTED = 130


@dataclass
class CommandOutput:
    exit: Exit = Exit.OK
    lines: list[str] = field(default_factory=list)
    """For standard output, unless JSON was asked for."""
    data: Any = None
    """For standard output as JSON."""
    notes: list[str] = field(default_factory=list)
    """For standard error."""


def exit_of(results: Iterable[Result]) -> Exit:
    """4 if any schedule failed verification; otherwise 0 if there is a schedule, and 3 if there is none."""
    schedules = [result for result in results if result.solved and result.status != "infeasible"]
    if not schedules:
        return Exit.NO_SCHEDULE
    return Exit.OK if all(result.verified for result in schedules) else Exit.UNVERIFIED


def problem_lines(problems: Iterable[Problem]) -> list[str]:
    return [f"{problem.severity}: {problem}" for problem in problems]


def problem_data(problems: Iterable[Problem]) -> list[dict[str, str | None]]:
    return [
        {
            "severity": problem.severity,
            "place": str(problem.place) if problem.place else None,
            "message": str(Problem(problem.message, related=problem.related)),
        }
        for problem in problems
    ]


def result_data(result: Result) -> dict[str, Any]:
    """The object of `--json`."""
    from engine.studies import study_of
    from engine.studies.runs.extent import periods_left, windows_in

    rolled = {"windows": windows_in(result), "periods_left": periods_left(result)} if windows_in(result) else {}
    unused = [str(problem) for problem in unused_in(result.problems)]
    return {
        **{
            key: getattr(result, key) for key in ("study", "status", "objective", "bound", "gap", "verified", "seconds")
        },
        **({"variant": variant} if (variant := variant_name(result.case)) else {}),
        **({"unused": unused} if unused else {}),
        "absolute_gap": result.absolute_gap,
        **rolled,
        **study_of(result.case).json(result),
        "message": result.message,
        "problems": problem_data(result_problems(result)),
    }


def result_problems(result: Result) -> list[Problem]:
    return [*result.problems, *(Problem(f"Verification failed: {violation}") for violation in result.violations)]


def failure(exit: Exit, problems: str | Iterable[Problem]) -> CommandOutput:
    """A command that ended with no result."""
    problems = CaseError(problems).problems
    errors = [str(problem) for problem in problems if problem.severity != "warning"]
    data = {
        "study": None,
        "status": "bad_input" if exit is Exit.BAD_INPUT else "no_solution",
        **dict.fromkeys(("objective", "bound", "gap", "absolute_gap")),
        "verified": False,
        "seconds": 0.0,
        "message": errors[0] if len(errors) == 1 else f"The input has {len(errors)} errors.",
        "problems": problem_data(problems),
    }
    return CommandOutput(exit, data=data, notes=problem_lines(problems))
