import pytest

from engine.io.xlsx.saving import new_case
from tests.gui.driving import idle, type_into
from tests.io.model_files.readers import optimum_in


@pytest.mark.slow
def test_the_case_on_screen_is_exported(qtbot, window, user, tmp_path):
    type_into(window, "units", 0, "linear_cost", "12")
    user.files, user.answers = [tmp_path / "day 1.5"], ["OK"]
    window.menus.export_model.trigger()
    assert not window.menus.export_model.isEnabled() and window.menus.stop.isEnabled()
    idle(qtbot, window)
    assert "The model is in day 1.5.lp" in user.read[-1] and "Its optimum is the objective" in user.read[-1]
    cost, benefit = 100 * 12 + 30 * 30, 90 * 90 + 40 * 70
    assert optimum_in(tmp_path / "day 1.5.lp") == pytest.approx(cost - benefit)


def test_a_study_with_no_model_says_why_before_asking_for_a_file(window, user):
    window.document.load(new_case("reactive_market"))
    user.answers = ["OK"]
    window.menus.export_model.trigger()
    assert "not linear" in user.read[-1] and window.solving.job is None
