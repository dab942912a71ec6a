"""The licence notices that the self-contained application carries."""

import runpy
import shutil
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
notices = SimpleNamespace(**runpy.run_path(str(ROOT / ".ci" / "notices.py")))


def test_the_notices_are_those_of_what_is_bundled(tmp_path):
    bundled = [find_spec(name).origin for name in ("engine", "highspy", "PySide6", "pyomo_pounce")]
    zlib = next(Path("/usr/lib").glob("*/libz.so.1"), None) if shutil.which("dpkg-query") else None
    written = notices.gather([*bundled, None, zlib], tmp_path)

    def said(package):
        return "".join(file.read_text("utf-8") for file in written if tmp_path / package in file.parents)

    folders = {path.name for path in tmp_path.iterdir()} - {"README.txt", "pyinstaller"}
    assert folders == {"python", "highspy", "pyside6-essentials", "pyomo-pounce", *["zlib1g"] * bool(zlib)}
    assert "Permission is hereby granted" in said("highspy") and "PYTHON SOFTWARE FOUNDATION" in said("python")
    for words in ("GNU LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE", "Source: https://"):
        assert words in said("pyside6-essentials")
    assert "EPL-2.0" in said("pyomo-pounce") and "highspy" in (tmp_path / "README.txt").read_text("utf-8")
    missing = notices.missing_from(tmp_path)
    assert "numpy" in missing and not {"Python", "highspy", "PySide6-Essentials"} & set(missing)


def test_each_shipped_font_has_its_notice(tmp_path):
    fonts = list((ROOT / "assets" / "fonts").iterdir())
    written = notices.gather(map(str, fonts), tmp_path)
    assert {path.name for path in fonts if path.suffix == ".txt"} <= {path.name for path in written}
    assert not [name for name in notices.missing_from(tmp_path) if "fonts" in name]


def test_a_package_that_states_no_licence_stops_the_build(tmp_path, monkeypatch):
    about = tmp_path / "made_up-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: made-up\nVersion: 1\n", encoding="utf-8")
    (about / "RECORD").write_text("made_up.py,,\n", encoding="utf-8")
    (tmp_path / "made_up.py").touch()
    monkeypatch.setattr(notices.metadata, "distributions", lambda: [notices.metadata.PathDistribution(about)])
    with pytest.raises(SystemExit, match="made-up states no licence"):
        notices.gather([str(tmp_path / "made_up.py")], tmp_path / "notices")
