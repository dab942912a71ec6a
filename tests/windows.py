"""Windows' ways with files and pipes, acted out on any system."""

import errno
import os
import sys
from pathlib import Path

import pytest

from engine.files import windows
from engine.parallel import process


class Locks:
    """A file that a program has open can be neither renamed, replaced nor removed."""

    def __init__(self, monkeypatch):
        self._refusals = {}
        monkeypatch.setattr(windows, "IS_WINDOWS", True)
        monkeypatch.setattr(windows, "_PAUSES_S", (0,) * 4)
        for name in ("rename", "replace", "unlink"):
            monkeypatch.setattr(os, name, self._guarded(getattr(os, name)))

    def hold(self, name, tries=float("inf")):
        """Excel holds a file for good, and a virus scanner for a few tries."""
        self._refusals[name] = tries

    def _guarded(self, call):
        def guarded(*paths, **options):
            for name in {Path(path).name for path in paths}:
                if self._refusals.get(name, 0) > 0:
                    self._refusals[name] -= 1
                    raise PermissionError(errno.EACCES, "The file is being used by another process")
            return call(*paths, **options)

        return guarded


@pytest.fixture
def locks(monkeypatch):
    return Locks(monkeypatch)


@pytest.fixture
def children_die_unheard(monkeypatch, tmp_path):
    """No child gets as far as its work, and the parent keeps a copy of the child's end of the pipe, as Windows does."""
    copies, pipe = [], process.SPAWN.Pipe

    def leaky():
        ends = pipe()
        copies.append(os.dup(ends[1].fileno()))
        return ends

    if sys.platform != "win32":
        process.resource_tracker.ensure_running()
        monkeypatch.setattr(process.SPAWN, "Pipe", leaky)
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    yield
    for copy in copies:
        os.close(copy)
