"""Other tools' files as cases. Each importer says on the `about` sheet what it could not carry over."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from engine.case.case import Case, Cell
from engine.case.parsing import parse_options
from engine.studies.study import NoOptions, deferred


@dataclass(frozen=True)
class Importer:
    title: str
    patterns: tuple[str, ...]
    convert: Callable[[Path, Any], Case]
    """From the file and an instance of `options`."""
    options: type = NoOptions
    """A dataclass of declared fields."""
    recognises: Callable[[Path], bool] = Path.is_file
    """Whether a folder, or a file that fits `patterns`, is in this format."""

    def read(self, path: str | Path, options: Mapping[str, Cell] | None = None) -> Case:
        return self.convert(Path(path), parse_options(Case(), self.options, options or {}))


IMPORTERS = (Importer("MATPOWER case", ("*.m",), deferred(f"{__name__}.matpower", "read")),)


def importer_for(path: str | Path) -> Importer | None:
    """The importer of a file or folder, or None if it is in none of their formats."""
    path = Path(path)
    for importer in IMPORTERS:
        fits = path.is_dir() or any(fnmatchcase(path.name.lower(), pattern) for pattern in importer.patterns)
        if fits and importer.recognises(path):
            return importer
    return None
