"""The command that writes a case's model to a file."""

from argparse import Namespace

from engine.case.problems import CaseError
from engine.cli import console
from engine.cli.loading import load
from engine.cli.outcome import CommandOutput, Exit, failure, problem_data, problem_lines
from engine.workflows.export import SUFFIXES, export_model, is_export


def export(arguments: Namespace) -> CommandOutput:
    target = arguments.target
    if target.is_dir():
        raise CaseError(f"'{target}' is a folder. Give the name of a file that ends in .lp or .mps.")
    if not target.parent.is_dir():
        raise CaseError(f"The folder '{target.parent}' does not exist. Create it or choose another.")
    if target.suffix.lower() in SUFFIXES and target.exists() and not (arguments.force or is_export(target)):
        raise CaseError(f"'{target}' exists already. Choose another name, or add --force to replace it.")
    case = load(arguments.case, arguments.set, arguments.variant)
    with console.watching() as control:
        done = export_model(case, target, control)
    if done is None:
        return failure(Exit.INTERRUPTED, "Stopped. No file was written.")
    lines = [f"The model is in {target.absolute()}", done.size, *done.notes]
    data = {
        "study": case.study,
        "status": "exported",
        "message": " ".join(done.notes),
        "problems": problem_data(done.problems),
        "file": str(target.absolute()),
        "variables": done.variables,
        "integers": done.integers,
        "constraints": done.constraints,
    }
    return CommandOutput(lines=lines, data=data, notes=problem_lines(done.problems))
