import os

import pytest

from engine.case.problems import Place
from engine.io.opening import read_case
from engine.io.xlsx.saving import write_case
from engine.studies.overrides import apply
from gui.documents.merging import merged
from gui.shell.reloading import COPY, KEEP_BOTH, THEIRS
from tests.gui.driving import column
from tests.studies.variants.cases import town


@pytest.fixture
def book(tmp_path):
    write_case(town(), tmp_path / "town.xlsx")
    return tmp_path / "town.xlsx"


@pytest.fixture
def window(windows, book):
    window = windows()
    window.files.open(book)
    return window


@pytest.fixture
def offered(window, qtbot):
    def offered():
        """Whether the bar shows after a few polls."""
        for _ in range(3):
            qtbot.waitUntil(lambda: not window.reload_bar.looking.busy)
            window.reload_bar.timer.timeout.emit()
        qtbot.waitUntil(lambda: not window.reload_bar.looking.busy)
        return window.reload_bar.isVisible()

    return offered


def save_as_excel_does(book, target, value):
    write_case(apply(read_case(book), target, value), book.with_name("draft.xlsx"))
    book.unlink()
    book.with_name("draft.xlsx").rename(book)


def edit(window, target, value):
    window.document.commit("Edit", apply(window.document.case, target, value), Place("units"))


def test_each_save_by_another_program_is_offered_and_our_own_is_not(window, book, offered):
    edit(window, "units.G2.max_mw", 151)
    window.saving.save()
    os.utime(book, (1e9, 1e9))
    assert not offered()
    for mw in (61, 62):
        save_as_excel_does(book, "units.G1.max_mw", mw)
        assert offered() and "town.xlsx" in window.reload_bar.text.text()
        window.reload_bar.reload_button.click()
        assert column(window, "units", "max_mw") == [mw, 151] and not window.document.modified and not offered()
    save_as_excel_does(book, "units.G1.max_mw", 63)
    assert offered()
    window.reload_bar.ignore_button.click()
    assert not offered()
    save_as_excel_does(book, "units.G1.max_mw", 64)
    assert offered()


def test_unsaved_edits_in_other_cells_are_kept_and_saved_with_no_question(window, book, user):
    edit(window, "units.G2.max_mw", 151)
    save_as_excel_does(book, "units.G1.max_mw", 61)
    user.answers = [KEEP_BOTH]
    window.reload_bar.reload()
    assert window.document.modified and window.saving.save()
    assert read_case(book).sheet("units").column("max_mw") == [61, 151]


@pytest.mark.parametrize("answer", [COPY, THEIRS, "Cancel"])
@pytest.mark.slow
def test_edits_that_clash_are_never_lost(window, book, user, answer):
    edit(window, "units.G1.max_mw", 70)
    save_as_excel_does(book, "units.G1.max_mw", 61)
    user.answers, user.files = [answer], [book.with_name("mine.xlsx")] * (answer == COPY)
    window.reload_bar.reload()
    assert "changed units!C2 (max_mw)" in user.read[0] and window.document.path == book
    if answer == COPY:
        assert read_case(book.with_name("mine.xlsx")).sheet("units").get(0, "max_mw") == 70
    if answer != "Cancel":
        assert column(window, "units", "max_mw")[0] == 61
        window.menus.undo.trigger()
    assert column(window, "units", "max_mw")[0] == 70 and window.document.modified
    user.answers = ["Cancel"]
    assert not window.saving.save() and "another program has changed" in user.read[-1]


@pytest.mark.slow
def test_a_file_that_cannot_be_read_leaves_the_open_case(window, book, user, offered):
    book.unlink()
    assert not offered()
    book.write_bytes(b"PK half a file")
    user.answers = ["OK"]
    window.reload_bar.reload()
    assert "the open case stays" in user.read[0] and window.document.case == town()


def test_cells_are_not_matched_by_place_once_rows_have_moved():
    theirs = town()
    theirs.sheets["units"].rows.reverse()
    assert merged(town(), apply(town(), "units.G1.max_mw", 1), theirs)[1] == ["the rows or columns of units"]
    theirs = apply(town(), "offers.G2#1.price", 1)
    assert merged(town(), apply(town(), "offers.G2#2.price", 2), theirs)[1] == ["the rows or columns of offers"]
