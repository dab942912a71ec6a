"""Export in the window writes a brief too."""

import pytest
from PySide6.QtWidgets import QFileDialog

import engine
from tests.io.brief.reading import pages_in


@pytest.fixture
def with_run(window):
    window.workspace.results_page().add_run(engine.solve(window.document.case))
    return window


@pytest.mark.parametrize(("action", "typed"), [("export", "brief.pdf"), ("export_brief", "brief")])
def test_a_brief_is_written_and_is_not_offered_as_a_recent_case(with_run, user, tmp_path, action, typed):
    user.files = [tmp_path / typed]
    getattr(with_run.menus, action).trigger()
    assert "Verified" in pages_in(tmp_path / "brief.pdf")[0] and with_run.preferences.recent == []


def test_the_kind_chosen_in_the_picker_gives_the_ending(with_run, tmp_path, monkeypatch):
    def choose_the_last_kind(parent, title, suggestion, kinds):
        return str(tmp_path / "plan v1.2"), kinds.split(";;")[-1]

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose_the_last_kind)
    assert with_run.saving.export() and pages_in(tmp_path / "plan v1.2.pdf")
