"""A random case in several habits at once means what the clean one does, or is refused for its cause."""

import pytest

from engine.case.problems import unused_in
from engine.io.opening import read_case
from engine.io.xlsx.saving import save_losses, write_case
from engine.studies.overrides import apply
from engine.workflows.run import check, solve
from tests.io.xlsx.dressing import dress, meaning

EDITS = {"units.Coal.max_mw": 77.5, "profiles.2.town": 61, "batteries.Cell.charge_efficiency": 0.8, "voll": 700}


def holds(seed, folder):
    """The clean case and the dressed one, or None if that was rightly refused."""
    path = folder / f"{seed}.xlsx"
    clean, told = dress(seed, path)
    case = read_case(path)
    problems = check(case)
    errors = [str(problem) for problem in problems if problem.severity == "error"]
    if causes := [words.removeprefix("refused: ") for words in told if words.startswith("refused")]:
        assert errors and all(causes[0] in error for error in errors), seed
        return None
    assert errors == [], seed
    assert meaning(case) == meaning(clean), seed
    unused = " ".join(map(str, unused_in(problems)))
    assert all(words in unused for words in told) and bool(unused) == bool(told), (seed, unused)
    return clean, case


def survives_a_save(seed, folder):
    if not (cases := holds(seed, folder)):
        return
    clean, case = cases
    for name, value in EDITS.items():
        clean, case = apply(clean, name, value), apply(case, name, value)
    for each in (clean, case):
        units = each.sheets["units"]
        units.rows.append([None] * len(units.columns))
        for column, cell in {"name": "New", "bus": "Mid", "max_mw": 12, "linear_cost": 33}.items():
            units.set(len(units.rows) - 1, column, cell)
    path = folder / f"{seed} saved.xlsx"
    assert "Opened again" not in (losses := " ".join(save_losses(case, path))), (seed, losses)
    write_case(case, path)
    assert meaning(read_case(path)) == meaning(clean), seed


@pytest.mark.slow
def test_dressed_cases_have_the_clean_objective(tmp_path):
    pairs = [cases for seed in range(12) if (cases := holds(seed, tmp_path))]
    assert len(pairs) > 6
    for clean, case in pairs[:3]:
        assert solve(case).objective == pytest.approx(solve(clean).objective, rel=1e-7)


def test_dressed_cases_survive_an_edit_and_a_save(tmp_path):
    for seed in range(12, 15):
        survives_a_save(seed, tmp_path)


@pytest.mark.slow
def test_many_dressed_cases(tmp_path):
    for seed in range(100, 220):
        (holds if seed % 4 else survives_a_save)(seed, tmp_path)
