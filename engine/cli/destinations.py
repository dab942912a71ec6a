"""Where a command may write without costing the user a file. Checked before the work, not after it."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from engine import resources
from engine.case.problems import CaseError
from engine.files.disk import check_writable
from engine.io.publishing import is_brief


def _is_report(path: Path) -> bool:
    from engine.io.report.reading import is_report

    return is_report(path)


def _check(target: Path, *inputs: Path | None) -> None:
    with suppress(OSError):  # The trial below says what is wrong with such a name.
        if not target.parent.is_dir():
            raise CaseError(f"The folder '{target.parent}' does not exist. Create it or choose another.")
        if target.exists() and any(source and source.exists() and target.samefile(source) for source in inputs):
            raise CaseError(f"'{target}' is the input, which is never overwritten. Choose another name.")
    check_writable(target)


def _can_write(path: Path) -> bool:
    try:
        check_writable(path)
    except CaseError:
        return False
    return True


def for_case(target: Path, force: bool, *inputs: Path | None) -> Path:
    if target.suffix.lower() != ".xlsx":
        raise CaseError(f"'{target}' must end in .xlsx, as it will be an Excel workbook.")
    _check(target, *inputs)
    if target.exists() and not force:
        raise CaseError(f"'{target}' exists already. Choose another name, or add --force to replace it.")
    return target


def for_report(source: Path, out: Path | None, label: str = "report") -> Path:
    """`out` if given; otherwise a name beside the case that is free or holds an earlier report."""
    if out:
        if out.suffix.lower() != ".xlsx" and not is_brief(out):
            raise CaseError(f"'{out}' must end in .xlsx for an Excel report, or in .pdf for a brief.")
        _check(out, source)
        return out
    source = Path(os.path.abspath(source))  # noqa: PTH100 - resolve() would follow a link to another folder
    shipped = source.resolve() in resources.samples()
    folders = [Path.cwd(), Path.home()] if shipped else [source.parent, Path.cwd(), Path.home()]
    stem = f"{Path(source.name.removesuffix('.gz')).stem}_{label}"
    names = (_free_name(folder, stem) for folder in folders)
    return next(filter(_can_write, names), None) or _free_name(folders[0], stem)


def _free_name(folder: Path, stem: str) -> Path:
    """An earlier report keeps its name while Excel has it open."""
    names = (folder / f"{stem}{f'_{number}' if number > 1 else ''}.xlsx" for number in count(1))
    return next(path for path in names if not os.path.lexists(path) or (_is_report(path) and _can_write(path)))
