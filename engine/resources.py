"""The files that ship with the program, wherever it runs from."""

from pathlib import Path

FIRST_SAMPLE = "first_train.xlsx"


def _folder(name: str) -> Path:
    """A wheel and the frozen application carry the folder inside the package; a checkout has it alongside."""
    package = Path(__file__).resolve().parent
    carried = package / "bundled" / name
    return carried if carried.is_dir() else package.parent / name


def asset(name: str) -> Path:
    return _folder("assets") / name


def samples() -> list[Path]:
    """The sample cases, the one for newcomers first. Excel's lock files and saved reports are not among them."""
    workbooks = _folder("sample_cases").glob("*.xlsx")
    cases = [path for path in workbooks if not path.name.startswith(("~$", ".")) and "_report" not in path.stem]
    return sorted(cases, key=lambda path: (path.name != FIRST_SAMPLE, path.name))


def manual() -> Path:
    """The folder with README.md and docs, whose links to each other are relative."""
    return _folder("docs").parent


def manual_pages() -> list[Path]:
    return [manual() / "README.md", *sorted(_folder("docs").rglob("*.md"))]
