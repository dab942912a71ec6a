"""Finished windows on disk, from which a run that was stopped or killed goes on.

They are kept in the user's own cache folder, under a digest of the case's cells, so a changed case starts afresh.
"""

import hashlib
import os
import pickle
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from engine.case.case import Case
from engine.files.windows import patiently
from engine.studies.runs.rolling.joining import Draft, Step
from engine.version import __version__

_KEPT_FOR_S = 30 * 24 * 3600


def _runs() -> Path:
    return Path(os.environ.get("SWITCHYARD_CACHE") or platformdirs.user_cache_dir("Switchyard", False)) / "runs"


def digest_of(case: Case) -> str:
    """The time limit is left out, since no window that it cut short is kept."""
    digest = hashlib.sha256(__version__.encode())
    for name, sheet in sorted(case.sheets.items()):
        rows = [row for row in sheet.rows if name != "settings" or "time_limit_s" not in row]
        digest.update(repr((name, sheet.columns, rows)).encode())
    return digest.hexdigest()[:24]


class Checkpoints:
    def __init__(self, case: Case) -> None:
        self._folder = _runs() / digest_of(case)
        self.fault = ""
        """Why a window could not be written, if one could not."""

    def load(self) -> list[Step]:
        """The first windows, as far as they are whole."""
        steps: list[Step] = []
        while step := self._read(self._file(len(steps))):
            steps.append(step)
        return steps

    def load_drafts(self, count: int) -> dict[int, Draft]:
        return {number: draft for number in range(count) if (draft := self._read(self._file(number, "draft")))}

    def count_drafts(self) -> int:
        return len(list(self._folder.glob("*.draft")))

    def save(self, number: int, step: Step) -> None:
        self._write(self._file(number), step)

    def save_draft(self, number: int, draft: Draft) -> None:
        self._write(self._file(number, "draft"), draft)

    @staticmethod
    def _read(path: Path) -> Any:
        with suppress(Exception):  # It is missing, or was written with other versions of the libraries.
            content = path.read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return pickle.loads(content[32:])
        return None

    def _write(self, path: Path, kept: Step | Draft) -> None:
        content, partial = pickle.dumps(kept), path.with_suffix(f".{os.getpid()}")
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(hashlib.sha256(content).digest() + content)
                file.flush()
                os.fsync(file.fileno())
            patiently(lambda: partial.replace(path))
        except OSError as error:
            self.fault = f"{error.strerror}: {self._folder}"

    def clear(self) -> None:
        """Remove this run's windows, and those of runs that nobody came back to."""
        with suppress(OSError):  # A window that stayed would be taken up by the next run.
            patiently(lambda: shutil.rmtree(self._folder))
        with suppress(OSError):
            for folder in _runs().iterdir():
                if time.time() - folder.stat().st_mtime > _KEPT_FOR_S:
                    shutil.rmtree(folder, ignore_errors=True)

    def _file(self, number: int, kind: str = "window") -> Path:
        return self._folder / f"{number}.{kind}"
