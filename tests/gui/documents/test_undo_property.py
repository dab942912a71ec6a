import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st
from PySide6.QtWidgets import QApplication, QMessageBox

from gui.common import dialogs
from gui.common.forms import OptionsDialog
from gui.shell.navigator import MAP
from tests.gui.driving import at, filled, small_case
from tests.gui.mapping import Builder

TEXTS = st.sampled_from(["", "A", "B", "N", "homes", "town", "name", "period", "1,5", "-3", "<b>x</b>", "=A1", "yes"])
BLOCKS = st.lists(st.lists(TEXTS, min_size=1, max_size=4).map("\t".join), min_size=1, max_size=3).map("\n".join)
COMMANDS = (
    *("type", "filter", "undo", "redo", "paste", "cut", "clear", "fill", "add", "insert", "duplicate", "delete"),
    *("add_column", "delete_columns", "rename", "ascending", "descending", "fold", "scale"),
    *("replace", "replace_everywhere"),
)
SHEETS = st.sampled_from(["settings", "profiles", "buses", "lines", "tariffs", "offers"])
GESTURES = ("use", "use", "use", "drag", "drag", "delete", "enter", "profile", "undo", "redo")
DETAILS = (st.tuples(*[st.integers(0, 59)] * 4), TEXTS, BLOCKS)
STEPS = st.tuples(SHEETS, st.sampled_from(COMMANDS), *DETAILS) | st.tuples(
    st.just(MAP), st.sampled_from(GESTURES), *DETAILS
)
ONE_OF_EACH = {
    "Add line": (MAP, "use", (0, 1, 1, 0), "", ""),
    "Add track": (MAP, "use", (0, 1, 4, 0), "", ""),
    "Add bus": (MAP, "use", (-1, 0, 0, 0), "", ""),
    "Move bus": (MAP, "drag", (0, -2, 0, 0), "", ""),
    "Move unit": (MAP, "drag", (9, 1, 1, 0), "", ""),
    "Add renewable": (MAP, "use", (0, 0, 6, 0), "", ""),
    "Add profile": (MAP, "profile", (12, 0, 0, 0), "", ""),
    "Edit name": (MAP, "enter", (0, 0, 0, 0), "N", ""),
    "Delete bus": (MAP, "delete", (0, 0, 0, 0), "", ""),
    "Scale in Profiles": ("profiles", "scale", (0, 1, 1, 0), "1,5", ""),
    "Replace": ("buses", "replace_everywhere", (0, 0, 0, 0), "N", "B"),
}
"""Chance alone may miss some of these, or aim them where they do nothing."""


def on_the_map(window, gesture, numbers, text):
    map = Builder(window)
    sketch, (first, second, which, _) = map.page.sketch, numbers
    drawn = [entry for entry in sketch.part if entry not in sketch.loose]
    places = [*map.spots().values(), *map.spots().values(), (0.1, 0.2), (0.6, 0.9)]
    start, end = places[first % len(places)], places[second % len(places)]
    if gesture == "use":
        part = sketch.parts[which % len(sketch.parts)]
        map.tool(part.noun)
        map.drag(start, end) if len(part.ends) == 2 else map.click(start)
        map.tool("select")
    elif drawn and gesture == "drag":
        map.drag(sketch.title(drawn[first % len(drawn)]) if which % 2 else start, end)
    elif drawn:
        map.page.choose(drawn[first % len(drawn)])
        fields = [row for row in map.page.panel.form.rows.values() if row.isVisible()]
        if gesture == "delete":
            map.page.commands["delete"].trigger()
        elif gesture == "enter":
            fields[which % len(fields)].line.setText(text)
        elif series := [row for row in fields if row.profile.isVisible()]:
            series[0].profile.click()


def in_a_table(window, sheet, command, numbers, text, block):
    page, (top, left, down, across) = at(window, sheet), numbers
    model = page.grid.cells
    rows, columns = model.rowCount(), model.columnCount()
    top, left = top % rows, left % columns
    page.grid.select(top, left, min(top + down % 6, rows - 1), min(left + across % 6, columns - 1))
    QApplication.clipboard().setText(block)
    if command == "type":
        model.setData(model.index(top, left), text)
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


@pytest.mark.parametrize("examples", [8, pytest.param(60, marks=pytest.mark.slow)])
def test_any_sequence_of_edits_undone_gives_the_original_case(window, monkeypatch, examples):
    history, names, made = window.document.history, [], set()

    def agree(dialog):
        if isinstance(dialog, OptionsDialog):
            filled(**{"name" if "name" in dialog.form.editors else "amount": names[-1]})(dialog)
        elif isinstance(dialog, QMessageBox):
            dialog.buttons()[0].click()
        else:
            dialog.accept()

    monkeypatch.setattr(dialogs, "run", agree)

    # Shrinking a failure takes minutes here, and its few steps can be read as they are.
    @settings(
        max_examples=examples, phases=[Phase.explicit, Phase.generate], suppress_health_check=[HealthCheck.too_slow]
    )
    @given(st.lists(STEPS, min_size=3, max_size=12))
    @example(list(ONE_OF_EACH.values()))
    def holds(steps):
        window.document.load(small_case())
        states = {0: small_case()}
        for sheet, command, numbers, text, block in steps:
            names.append(text)
            before = history.index()
            if command in ("undo", "redo"):
                window.workspace.show_page(sheet)
                getattr(window.menus, command).trigger()
                assert window.document.case == states[history.index()]
            elif sheet == MAP:
                on_the_map(window, command, numbers, text)
            else:
                in_a_table(window, sheet, command, numbers, text, block)
            window.workspace.finish_typing()  # As Undo does.
            assert history.index() <= before + 1
            assert all(
                len(row) == len(each.columns) for each in window.document.case.sheets.values() for row in each.rows
            )
            states[history.index()] = window.document.case.copy()
        last = history.index()
        made.update(map(history.text, range(last)))
        for index in (*range(last, -1, -1), last, 0):
            history.setIndex(index)
            assert window.document.case == states[index]
        assert window.document.case == small_case() and not window.document.modified

    holds()
    assert made >= ONE_OF_EACH.keys()
