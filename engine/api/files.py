"""Reading and writing cases and reports, for programs."""

import warnings
from pathlib import Path

from engine.api.case import Case, plain, public
from engine.case.case import Case as Sheets
from engine.case.case import Cell
from engine.case.problems import CaseError, Problem
from engine.io import opening
from engine.io.publishing import publish
from engine.io.report import reading
from engine.result import Result
from engine.studies.runs.single import verified
from engine.studies.study import Findings


def read_case(path: str | Path, **options: Cell) -> Case:
    """Read a workbook, a folder of CSV files, a saved report's case or another tool's file.

    `options` go to the importer of another tool's file. An unreadable file raises CaseError. Bad cells do not:
    they stay in the case to be mended, and solving it names them all.
    """
    return public(opening.read_case(path, **options))


def write_case(case: Sheets, path: str | Path, *, force: bool = False) -> None:
    """Save a case as an .xlsx or .xlsm workbook. One that came from a workbook keeps that workbook's other contents.

    Whatever of those cannot be kept, such as a formula that you replaced, is named in a warning. If `path` is the
    workbook itself, CaseError names it instead and nothing is written, unless `force` is given.
    """
    from engine.io.xlsx import saving  # The writers take half a second to load, which a solve need not wait for.

    path, sheets = Path(path), plain(case)
    in_place, losses = saving.is_source(sheets, path), saving.save_losses(sheets, path)
    if losses and in_place and not force:
        cure = f"{path.name} was not saved. Give another path, or force=True to save all the same."
        raise CaseError(map(Problem, [*losses, cure]))
    saving.write_case(sheets, path)
    if in_place:
        saving.adopt(case, path)
    for loss in losses:
        warnings.warn(f"{path.name}: {loss}", stacklevel=2)


def read_report(path: str | Path) -> Result:
    """The result in a saved report, with its case. The verifier checks it again, and nothing is solved."""
    result = reading.read_report(path)
    if result.verified:
        verified(result)
    result.case = public(result.case)
    return result


def write_report(result: Result | Findings, path: str | Path) -> None:
    """Write what `solve`, `sweep` or `analyse` returned as an Excel workbook, with its charts and its inputs.

    A path that ends in .pdf gets a brief of at most three pages instead.
    File trouble raises CaseError, and leaves any old file whole.
    """
    publish(result, Path(path))
