import shutil

import pytest

from engine.solving import parallel


@pytest.fixture
def one_core(monkeypatch):
    """Solves stay in this process, which spares each test the start of a pool."""
    monkeypatch.setattr(parallel, "cores", lambda: 1)


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)


@pytest.fixture
def pjm5(checks, tmp_path):
    return shutil.copy(checks / "pjm5.xlsx", tmp_path / "pjm5.xlsx")
