"""The runs that outlast the window: a folder for each case, among the user's own application data, and a file a run.

Nothing here is ever deleted to make room. A run that would pass the limit is refused, and the window says so.
"""

import hashlib
import json
import shutil
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from engine.case.case import Sheet
from engine.case.problems import CaseError
from engine.files.disk import remove, replacing, write_atomically
from engine.files.windows import patiently
from engine.io.archive.runs import read_content, read_label, write_archive
from engine.result import Result
from engine.studies.study import Findings

MEGABYTE = 1_000_000
LIMIT_BYTES = 2_000 * MEGABYTE
_HOME = "case.txt"
_ABANDONED_S = 24 * 3600
_MADE = count()

Label = dict[str, Any]


@dataclass(frozen=True)
class Usage:
    home: str
    folder: Path
    runs: int
    size: int
    latest: datetime


def new_key() -> str:
    """Keys sort by age. Windows' clock moves in steps of 16 ms, so those of one step are counted."""
    return f"{time.time_ns() + next(_MADE):x}-{uuid.uuid4().hex[:6]}"


class RunStore:
    """`home` is the path of a case's file, or what stands for it. Every method may be slow, and may raise CaseError."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.limit = folder, LIMIT_BYTES

    def labels(self, home: str, known: Collection[str]) -> dict[str, Label | CaseError]:
        """By key, the oldest first, each run that is not known already, or why it cannot be read."""
        found: dict[str, Label | CaseError] = {}
        sheets: dict[str, Sheet] = {}
        for path in sorted(self.folder_of(home).glob("*.zip")):
            if path.stem not in known:
                try:
                    found[path.stem] = read_label(path, sheets) | _amendments(path)
                except CaseError as error:
                    found[path.stem] = error
        return found

    def read(self, home: str, key: str) -> Result | Findings:
        return read_content(self._file(home, key))

    def write(self, home: str, key: str, label: Label, content: Result | Findings) -> None:
        with self._within_limit(home, key) as file:
            write_archive(file, label, content)

    def amend(self, home: str, key: str, changes: Label) -> None:
        """A new name goes in a small file beside the run, which may be large."""
        if (path := self._file(home, key)).exists():
            write_atomically(path.with_suffix(".json"), json.dumps(changes).encode())

    def copy(self, home: str, key: str, other: str) -> None:
        source = self._file(home, key)
        with self._within_limit(other, key) as file, source.open("rb") as original:
            shutil.copyfileobj(original, file)
        self.amend(other, key, _amendments(source))

    def remove(self, home: str, key: str) -> None:
        path = self._file(home, key)
        with _deleting():
            remove(path)
            remove(path.with_suffix(".json"))
        if not any(path.parent.glob("*.zip")) and not any(path.parent.glob("*.tmp")):
            self.delete(path.parent)

    def delete(self, folder: Path) -> None:
        with _deleting(), suppress(FileNotFoundError):
            patiently(lambda: shutil.rmtree(folder))

    def usage(self) -> list[Usage]:
        """By case, the largest first."""
        found = []
        for folder in self.folder.glob("*/"):
            with suppress(OSError, ValueError):  # Another window may be deleting it.
                files = {path: path.stat() for path in folder.iterdir()}
                home = (folder / _HOME).read_text("utf-8", "replace") if folder / _HOME in files else ""
                runs, size = sum(path.suffix == ".zip" for path in files), sum(s.st_size for s in files.values())
                latest = datetime.fromtimestamp(max(each.st_mtime for each in files.values()))
                found.append(Usage(home, folder, runs, size, latest))
        return sorted(found, key=lambda each: -each.size)

    def folder_of(self, home: str) -> Path:
        return self.folder / hashlib.sha256(home.encode(errors="replace")).hexdigest()[:16]

    def _file(self, home: str, key: str) -> Path:
        return self.folder_of(home) / f"{key}.zip"

    @contextmanager
    def _within_limit(self, home: str, key: str) -> Iterator[BinaryIO]:
        folder = self.folder_of(home)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / _HOME).write_text(home, "utf-8", "replace")
            for draft in folder.glob("*.tmp"):  # What a crash cut short.
                if time.time() - draft.stat().st_mtime > _ABANDONED_S:
                    draft.unlink()
        except OSError as error:
            raise CaseError(f"Nothing can be written in {self.folder} ({error.strerror}).") from error
        used = sum(each.size for each in self.usage())
        with replacing(self._file(home, key)) as file:
            yield file
            if used + file.tell() > self.limit:
                raise CaseError(
                    f"The kept runs of all cases would pass their limit of {self.limit / MEGABYTE:,.0f} MB. "
                    "Remove some, or use Run > Kept runs."
                )


def _amendments(path: Path) -> Label:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.with_suffix(".json").read_bytes()))
    return {}


@contextmanager
def _deleting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CaseError(f"{error.filename} could not be deleted ({error.strerror}). Try Run > Kept runs.") from error
