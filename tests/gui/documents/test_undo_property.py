import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from PySide6.QtWidgets import QApplication

from gui.common import dialogs
from gui.common.forms import OptionsDialog
from tests.gui.driving import at, filled, small_case

TEXTS = st.sampled_from(["", "A", "B", "N", "homes", "town", "name", "period", "1,5", "-3", "<b>x</b>", "=A1", "yes"])
BLOCKS = st.lists(st.lists(TEXTS, min_size=1, max_size=4).map("\t".join), min_size=1, max_size=3).map("\n".join)
COMMANDS = (
    *("type", "filter", "undo", "redo", "paste", "cut", "clear", "fill", "add", "insert", "duplicate", "delete"),
    *("add_column", "delete_columns", "rename", "ascending", "descending", "fold", "scale"),
    *("replace", "replace_everywhere"),
)
SHEETS = st.sampled_from(["settings", "profiles", "buses", "lines", "tariffs", "offers"])
STEPS = st.tuples(SHEETS, st.sampled_from(COMMANDS), st.tuples(*[st.integers(0, 5)] * 4), TEXTS, BLOCKS)


@pytest.mark.parametrize("examples", [8, pytest.param(100, marks=pytest.mark.slow)])
def test_any_sequence_of_edits_undone_gives_the_original_case(window, monkeypatch, examples):
    history, names = window.document.history, []

    def agree(dialog):
        if isinstance(dialog, OptionsDialog):
            filled(**{"name" if "name" in dialog.form.editors else "amount": names[-1]})(dialog)
        else:
            dialog.buttons()[0].click()

    monkeypatch.setattr(dialogs, "run", agree)
    window.hide()

    # Shrinking a failure takes minutes here, and its few steps can be read as they are.
    @settings(max_examples=examples, phases=[Phase.generate], suppress_health_check=[HealthCheck.too_slow])
    @given(st.lists(STEPS, min_size=3, max_size=12))
    def holds(steps):
        window.document.load(small_case())
        states = {0: small_case()}
        for sheet, command, (top, left, down, across), text, block in steps:
            page = at(window, sheet)
            model = page.grid.cells
            rows, columns = model.rowCount(), model.columnCount()
            top, left = top % rows, left % columns
            page.grid.select(top, left, min(top + down, rows - 1), min(left + across, columns - 1))
            names.append(text)
            QApplication.clipboard().setText(block)
            before = history.index()
            if command == "type":
                model.setData(model.index(top, left), text)
            elif command in ("undo", "redo"):
                getattr(window.menus, command).trigger()
                assert window.document.case == states[history.index()]
            elif command == "filter" and sheet != "settings":
                page.search.setText(text)
            elif command.startswith("replace"):
                bar = window.workspace.find_bar
                bar.scope.setCurrentIndex(int(command == "replace_everywhere"))
                bar.text.setText(block.split()[0] if block.split() else "B")
                bar.by.setText(text)
                bar.replace_all()
            elif command in page.commands:
                page.commands[command].trigger()
            window.workspace.finish_typing()  # As Undo does.
            assert history.index() <= before + 1
            assert all(
                len(row) == len(each.columns) for each in window.document.case.sheets.values() for row in each.rows
            )
            states[history.index()] = window.document.case.copy()
        last = history.index()
        for index in (*range(last, -1, -1), last, 0):
            history.setIndex(index)
            assert window.document.case == states[index]
        assert window.document.case == small_case() and not window.document.modified

    holds()
