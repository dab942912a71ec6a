"""Where `switchyard` starts. It adds the window to the engine's commands, and loads Qt only to open it."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from engine import resources
from engine.case.problems import CaseError, listed
from engine.cli import console
from engine.cli import main as cli
from engine.cli.outcome import CommandOutput, Exit, failure
from gui.shell import display


def main(argv: Sequence[str] | None = None) -> int:
    return cli.main(argv, _window)


def _window(words: list[str], commands: list[str]) -> CommandOutput:
    """`switchyard [CASE]`: the window or, with no display, a solve."""
    case = Path(words[0]) if words else None
    if case and not case.suffix and not case.exists():
        from engine.case.parsing import did_you_mean

        hint = did_you_mean(words[0], commands) or f" The commands are {listed(commands, 20)}."
        raise CaseError(f"'{words[0]}' is neither a command nor a file.{hint}")
    if len(words) > 1:
        raise CaseError("The window takes one case and no options. For options, use 'switchyard solve CASE ...'.")

    platforms = display.platforms()
    if not platforms:
        return _solve_instead(case)
    missing = min(map(display.missing_libraries, platforms), key=len)
    if missing:
        return failure(Exit.FAULT, display.advice(missing))

    from gui.shell import app

    return CommandOutput(Exit.FAULT if app.main(case) else Exit.OK)


def _solve_instead(case: Path | None) -> CommandOutput:
    from engine.cli.solving import solve

    case = case or next(iter(resources.samples()), None)
    if case is None:
        raise CaseError("There is no display for the window. Use 'switchyard solve CASE'.")
    console.say(f"There is no display for the window, so {case.name} is solved here instead.")
    with console.stdout_reserved():
        return solve(Namespace(case=case, set=[], variant=[], out=None, json=False))
