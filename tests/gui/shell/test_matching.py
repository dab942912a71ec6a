import pytest

from engine.io.opening import read_case
from gui.results.verdict import verdict_of
from tests.gui.driving import checked, column, idle
from tests.io.books import write_book
from tests.io.xlsx.test_matches import FLEET, LOADS


def choose(**meanings):
    def answer(dialog):
        for question in dialog.questions:
            if (word := question.name.split()[0]) in meanings:
                box = dialog.choices[question.subject]
                box.setCurrentIndex(box.findText(meanings.pop(word)))
        assert not meanings
        dialog.rest.click()
        dialog.accept()

    return answer


@pytest.mark.slow
def test_unknown_names_are_asked_about_once(windows, user, qtbot, tmp_path):
    path = write_book(tmp_path / "mine.xlsx", loads=LOADS, Sheet1=FLEET)
    window = windows()
    user.answers = [choose(Sheet1="units"), choose(Brennstoff="linear_cost", Ramp="ramp_up_mw_h and ramp_down_mw_h")]
    window.files.open(path)
    assert window.document.modified and column(window, "units", "ramp_down_mw_h") == [60]
    assert not [problem for problem in checked(qtbot, window) if problem.unused]
    window.menus.save.trigger()
    assert read_case(path).sheet("units").column("linear_cost") == [20]
    window.files.open(path)
    assert not window.document.modified


@pytest.mark.slow
def test_what_is_left_undecided_stands_beside_the_verdict(windows, user, qtbot, tmp_path):
    window = windows()
    user.answers = [lambda dialog: dialog.reject()]
    window.files.open(write_book(tmp_path / "mine.xlsx", loads=LOADS, units=[row[:4] for row in FLEET[:2]]))
    assert not window.document.modified
    window.menus.solve.trigger()
    idle(qtbot, window)
    verdict = verdict_of(window.workspace.results.current_result())
    assert (verdict.tone, verdict.headline) == ("warning", "Optimal, verified, but some data was not used")
    user.answers = [choose(Brennstoff="linear_cost")]
    window.menus.match.trigger()
    assert column(window, "units", "linear_cost") == [20]
