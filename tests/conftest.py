import os
import shutil
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

import gui  # noqa: F401 - it sets how Qt is loaded
from tests.windows import children_die_unheard, locks  # noqa: F401 - fixtures

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if "WINDIR" in os.environ:  # There, Qt finds no fonts by itself when it is offscreen.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def checks():
    """Workbooks with reference values from a separate implementation."""
    return Path(__file__).parent / "checks"


@pytest.fixture(scope="session")
def shared_data():
    """Public data that is not ours to ship. Tests that need it skip without it."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the shared data folder is absent")
    return folder


@pytest.fixture
def one_core(monkeypatch):
    """Solves stay in this process, which spares each test the start of a pool."""
    monkeypatch.setattr("engine.parallel.mapping.cores", lambda: 1)


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr("engine.parallel.mapping.cores", lambda: 2)


@pytest.fixture
def pjm5(checks, tmp_path):
    return shutil.copy(checks / "pjm5.xlsx", tmp_path / "pjm5.xlsx")


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path_factory):
    """A run that one test leaves unfinished is not resumed by another, nor left in the user's cache."""
    monkeypatch.setenv("SWITCHYARD_CACHE", str(tmp_path_factory.getbasetemp() / "cache" / uuid.uuid4().hex))
