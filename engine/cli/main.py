"""The `switchyard` command: its arguments, and the one place where a failure becomes a message."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from engine.case.problems import CaseError
from engine.cli import console
from engine.cli.outcome import CommandOutput, Exit, failure
from engine.version import __version__

_COMMANDS = ("solve", "variants", "sweep", "analyse", "check", "convert", "new", "export")

_Fallback = Callable[[list[str], list[str]], CommandOutput]
"""What runs when no command is named. It is given the words typed and the commands on offer."""

_EXIT_HELP = "Exit status: 0 solved, 2 bad input, 3 infeasible or no schedule found, 4 failed verification."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CaseError(f"{message[:1].upper()}{message[1:]}. See '{self.prog} --help'.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="switchyard",
        usage="switchyard [CASE]\n       switchyard COMMAND ...",
        description="Plan electricity markets from Excel cases. With no command, the window opens.",
        epilog=_EXIT_HELP,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Switchyard {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND", prog="switchyard")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=help, description=help, epilog=_EXIT_HELP, allow_abbrev=False)

    def repeated(to: argparse.ArgumentParser, flag: str, help: str, metavar: str = "NAME=VALUE") -> None:
        to.add_argument(flag, action="append", default=[], metavar=metavar, help=f"{help}; may be repeated")

    solve = command("solve", "solve a case and write its report")
    check = command("check", "list every problem, without solving")
    convert = command("convert", "turn any importable file into a workbook")
    new = command("new", "write an empty case with help and drop-downs")
    variants = command("variants", "solve the case and all of its variants, and compare them")
    sweep = command("sweep", "solve a case once for each value of a setting or cell")
    analyse = command("analyse", "run one of the study's analyses")
    export = command("export", "write the case's whole model as an LP or MPS file, for any solver")

    analyse.add_argument("name", metavar="NAME", help="the analysis; an unknown name lists those on offer")
    for each in (solve, check, variants, sweep, analyse, export):
        each.add_argument("case", metavar="CASE", type=Path, help="a workbook or any importable file")
    convert.add_argument("case", metavar="SOURCE", type=Path, help="a workbook or any importable file")
    new.add_argument("study", metavar="STUDY", help="the study, such as clearing")
    for each in (convert, new):
        each.add_argument("target", metavar="CASE.xlsx", type=Path, help="the workbook to write")
        each.add_argument("--force", action="store_true", help="replace the workbook if it exists")
    export.add_argument("target", metavar="MODEL.lp", type=Path, help="the file to write, ending in .lp or .mps")
    export.add_argument("--force", action="store_true", help="replace the file even if it is not an earlier export")

    repeated(sweep, "--vary", "a setting or cell and its values", "NAME=V1,V2,...")
    repeated(analyse, "--option", "an option of the analysis")
    convert.add_argument("--series", type=Path, metavar="FILE", help="a price or load file to add to the profiles")
    repeated(convert, "--option", "an option of the series")
    repeated(variants, "--variant", "solve only this variant beside the base case", "NAME")
    for each in (solve, check, convert, sweep, analyse, export):
        each.add_argument("--variant", action="append", default=[], metavar="NAME", help="use this variant of the case")
    for each in (solve, check, convert, variants, sweep, analyse, export):
        repeated(each, "--set", "a setting (mip_gap=1e-4), a cell (lines.DE.limit_mw=200) or an importer's option")
    for each in (solve, variants, sweep, analyse):
        each.add_argument("--out", type=Path, metavar="FILE", help="an .xlsx for the report, or a .pdf for a brief")
    for each in (solve, check, variants, sweep, analyse, export):
        each.add_argument("--json", action="store_true", help="print the outcome as JSON on standard output")
    for each in (variants, sweep, analyse):
        each.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to solve on")
    return parser


def _run(words: list[str], fallback: _Fallback | None) -> CommandOutput:
    if fallback and not (words and (words[0] in _COMMANDS or words[0].startswith("-"))):
        return fallback(words, list(_COMMANDS))
    arguments = _parser().parse_args(words)
    if arguments.command is None:
        raise CaseError("Give a command or a case. See 'switchyard --help'.")
    with console.stdout_reserved():
        return _command(arguments.command)(arguments)


def _command(name: str) -> Callable[[argparse.Namespace], CommandOutput]:
    """The commands are imported only once the words are understood, so that `--help` is quick."""
    from engine.cli import exporting, files, solving

    return {
        "solve": solving.solve,
        "variants": solving.variants,
        "sweep": solving.sweep,
        "analyse": solving.analyse,
        "check": files.check,
        "convert": files.convert,
        "new": files.new,
        "export": exporting.export,
    }[name]


def main(argv: Sequence[str] | None = None, fallback: _Fallback | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    console.prepare()
    try:
        outcome = _run(words, fallback)
    except CaseError as error:
        outcome = failure(Exit.BAD_INPUT, error.problems)
    except KeyboardInterrupt:
        outcome = failure(Exit.INTERRUPTED, "Stopped.")
    except MemoryError:
        outcome = failure(Exit.FAULT, "The computer ran out of memory. Close other programs or make the case smaller.")
    except Exception as error:
        outcome = failure(Exit.FAULT, console.describe_fault(error))
    if words[:1] == ["sweep"] and isinstance(outcome.data, dict):
        outcome.data = [outcome.data]
    console.show(outcome, as_json="--json" in words)
    return int(outcome.exit)
