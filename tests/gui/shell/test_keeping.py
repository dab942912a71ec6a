from dataclasses import replace

import pytest

from engine.case.problems import Place
from engine.io.xlsx.saving import write_case
from engine.workflows.compare import compare
from engine.workflows.run import solve
from gui.shell.navigator import RESULTS
from tests.gui.results.test_page import captions
from tests.studies.variants.cases import town


@pytest.fixture(scope="module")
def solved():
    return solve(town())


@pytest.fixture
def book(tmp_path):
    write_case(town(), tmp_path / "town.xlsx")
    return tmp_path / "town.xlsx"


@pytest.fixture
def opened(windows, book):
    def opened(path=book):
        window = windows()
        window.files.open(path)
        window.keeping.finish()
        return window, window.workspace.results_page()

    return opened


def edit(window, value):
    draft = window.document.draft()
    draft.write("units", [(0, "max_mw", value)])
    draft.insert_rows("units", 1, 1)
    window.document.commit("Edit", draft.case, Place("units"))


def files_in(window):
    window.keeping.finish()
    return sorted(path for path in window.keeping.store.folder.rglob("*") if path.is_file())


@pytest.mark.slow
def test_runs_come_back_after_a_crash_with_their_names_marks_and_verdicts(opened, solved, qtbot):
    window, page = opened()
    page.add_run(solved)
    page.rename("Before")
    edit(window, 70)
    page.add_run(replace(solved, case=window.document.case, verified=False, violations=["Too much"]))
    page.add_findings(compare({"a": solved, "b": solved}))
    window.saving.save()
    window.keeping.finish()  # And the window is never closed.

    window, page = opened()
    assert captions(page) == ["Before (stale)", "Run 2 (failed verification)", "Comparison of a and b (stale)"]
    assert window.remark.text() == "3 earlier runs are under Results."
    assert [entry.content for entry in page.entries] == [None] * 3
    window.workspace.show_page(RESULTS)
    page.select(0)
    qtbot.waitUntil(lambda: bool(page.badge.text()))
    assert page.badge.text().startswith("Optimal, verified") and page.current_result().objective == solved.objective
    page.compare(["Before", "Run 2"])
    qtbot.waitUntil(lambda: len(page.entries) == 4)
    assert "failed verification" in page.current_findings().conclusion
    edit(window, 60)
    page.add_run(solved)
    assert (captions(page)[0], captions(page)[-1]) == ("Before", "Run 3")


def test_closing_asks_nothing_of_a_kept_run_and_remove_deletes_it(opened, solved, user):
    window, page = opened()
    page.add_run(solved, waited_s=600)
    page.rename("Long")
    assert window.close()
    window, page = opened()
    assert captions(page) == ["Long"]
    user.answers = ["Remove"]
    page.buttons["Remove"].click()
    assert files_in(window) == [] and captions(page) == []


@pytest.mark.slow
def test_a_run_past_the_limit_says_so_and_is_kept_once_there_is_room(opened, solved, user):
    window, page = opened()
    page.add_run(solved)
    before = files_in(window)
    window.keeping.store.limit = 1.5 * sum(path.stat().st_size for path in before)
    page.add_run(solved, waited_s=600)
    assert files_in(window) == before and captions(page) == ["Run 1", "Run 2 (not kept)"]
    assert "would pass their limit" in page.notice.text() and "Run 2 will not be kept" in window.remark.text()
    user.answers = ["Cancel"]
    assert not window.close() and "Run 2, which took 10 min" in user.read[-1]

    def delete(dialog):
        assert [dialog.cases.topLevelItem(0).text(column) for column in (0, 2)] == ["town.xlsx", "1"]
        dialog.remove.click()

    user.answers = [delete, "Delete"]
    window.menus.kept_runs.trigger()
    window.keeping.finish()
    assert captions(page) == captions(opened()[1]) == ["Run 2"]


@pytest.mark.slow
def test_runs_follow_a_first_save_and_each_case_has_its_own(windows, opened, solved, user, book, tmp_path):
    window = windows()
    window.document.load(town())
    page = window.workspace.results_page()
    page.add_run(solved)
    user.files = [tmp_path / "new.xlsx"]
    window.saving.save()
    window.keeping.finish()
    other, other_page = opened()
    other_page.add_run(solved)
    other_page.add_run(solved)
    other.keeping.finish()
    window.files.open(book)
    window.keeping.finish()
    assert captions(page) == ["Run 1 of new.xlsx", "Run 1", "Run 2"]
    assert captions(opened(tmp_path / "new.xlsx")[1]) == ["Run 1"] and len(window.keeping.store.usage()) == 2


@pytest.mark.slow
def test_the_runs_of_a_case_that_was_never_saved_are_recovered_with_it_and_go_with_it(windows, solved, user, qtbot):
    window = windows()
    window.document.load(town())
    edit(window, 70)
    window.workspace.results_page().add_run(solved)
    qtbot.waitUntil(lambda: any(window.keeping.store.folder.parent.glob("recovery/*.unsaved")))
    window.keeping.finish()
    window.recovery._lock.unlock()
    window, user.answers = windows(), ["Recover", "Don't save"]
    window.files.offer_recovery(window.recovery)
    window.keeping.finish()
    assert captions(window.workspace.results) == ["Run 1 (stale)"]
    assert window.close() and files_in(window) == []


@pytest.mark.slow
def test_a_damaged_file_is_listed_with_its_cause(opened, solved, qtbot):
    window, page = opened()
    page.add_run(solved)
    next(path for path in files_in(window) if path.suffix == ".zip").write_bytes(b"PK")
    window, page = opened()
    window.workspace.show_page(RESULTS)
    assert captions(page) == ["Earlier run (cannot be read)"]
    qtbot.waitUntil(lambda: "is damaged. Remove it" in page._empty.text())
