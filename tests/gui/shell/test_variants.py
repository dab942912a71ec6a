import pytest

from engine.case.variants import variants_of
from engine.io.opening import read_case
from engine.workflows.run import solve
from gui.shell.variant_dialog import ADD_TO_IT, REPLACE
from tests.gui.driving import at, checked, column, filled, idle, type_into
from tests.gui.results.test_page import captions
from tests.studies.variants.cases import town, varied


@pytest.fixture
def window(windows):
    window = windows()
    window.document.load(varied(town(), ("scale", "offers.G2.price", 2), name="high gas"))
    return window


def written(case):
    return {name: [*map(str, changes)] for name, changes in variants_of(case).items()}


def named(name, since=None):
    def answer(dialog):
        dialog.name.setText(name)
        if since is not None:
            dialog.since.setCurrentIndex(since)
        dialog.save.click()

    return answer


def test_edits_become_a_variant_in_one_step_that_undo_reverses(window, user, tmp_path):
    type_into(window, "units", 0, "linear_cost", "12")
    type_into(window, "units", 0, "max_mw", "90")
    at(window, "renewables").commands["delete"].trigger()
    edited = window.document.case
    user.answers = [named("big coal", since=1)]
    window.variants.record.trigger()
    assert written(window.document.case)["big coal"] == ["remove renewables.W", "set units.G1.max_mw to 90"]
    assert [column(window, "units", name)[0] for name in ("linear_cost", "max_mw")] == [12, 60]
    assert window.workspace.editor.variant == "big coal" and window.variants.solve.text() == "Solve 'big coal'"
    user.files = [tmp_path / "town.xlsx"]
    window.saving.save()
    assert written(read_case(tmp_path / "town.xlsx")) == written(window.document.case)
    window.menus.undo.trigger()
    assert window.document.case == edited


@pytest.mark.parametrize(("answer", "kept"), [(ADD_TO_IT, ["scale offers.G2.price by 2"]), (REPLACE, [])])
@pytest.mark.slow
def test_edits_can_join_or_replace_a_variant(window, user, answer, kept):
    user.answers = ["OK"]
    window.variants.record.trigger()
    assert "no changes to save yet" in user.read[0]
    type_into(window, "units", 0, "max_mw", "90")
    user.answers = [named("High Gas"), answer]
    window.variants.record.trigger()
    assert written(window.document.case) == {"high gas": [*kept, "set units.G1.max_mw to 90"]}


@pytest.mark.slow
def test_a_rename_that_becomes_a_variant_leaves_the_others_fitting(window, user, qtbot):
    type_into(window, "units", 1, "name", "Gas")
    assert written(window.document.case) == {"high gas": ["scale offers.Gas.price by 2"]}
    user.answers = [named("renamed")]
    window.variants.record.trigger()
    assert written(window.document.case)["high gas"] == ["scale offers.G2.price by 2"]
    assert checked(qtbot, window) == []


def test_a_variant_is_typed_checked_renamed_and_deleted(window, user, qtbot):
    for name, text in (("variant", "dear"), ("target", "units.G9.linear_cost"), ("value", "1,5")):
        page = type_into(window, "variants", 1, name, text)
    assert column(window, "variants", "value") == [2, 1.5]
    assert [str(problem.place) for problem in checked(qtbot, window)] == ["variants!C3 (target)"]
    assert page.model.problems(1, 2) and "units.G1.linear_cost" in page.model.choices(1, 2)
    type_into(window, "variants", 1, "target", "units.G1.bus")
    assert page.model.choices(1, 3) == ["A", "B"]
    at(window, "variants", 1, "variant")
    user.answers = [filled(name="moved")]
    page.buttons[3].click()
    at(window, "variants", 0, "variant")
    page.buttons[4].click()
    assert list(variants_of(window.document.case)) == ["moved"]


def test_a_run_is_stale_only_if_the_base_case_or_its_own_variant_changes(window):
    page, case = window.workspace.results_page(), window.document.case
    page.add_run(result := solve(case))
    page.add_run(result, "high gas", basis=case, variants=("high gas",))
    type_into(window, "variants", 1, "variant", "other")
    assert captions(page) == ["Run 1", "high gas"]
    type_into(window, "variants", 0, "value", "3")
    assert captions(page) == ["Run 1", "high gas (stale)"]


@pytest.mark.slow
def test_one_variant_and_then_all_are_solved(window, qtbot):
    at(window, "variants").buttons[1].click()
    idle(qtbot, window)
    page = window.workspace.results
    assert page.current_result().objective == pytest.approx(2800) and page.current_result().verified
    assert page.notice.text() == "This is the variant 'high gas': scale offers.G2.price by 2."
    window.variants.solve_all.trigger()
    idle(qtbot, window)
    assert [run.objective for run in page.current_findings().runs.values()] == pytest.approx([1900, 2800])
    assert captions(page) == ["high gas", "Variants compared"]
