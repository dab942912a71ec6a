import engine
from engine.studies.runs.single import verified
from tests.studies.clearing.tiny_cases import solved, tiny_case, unit, values


def case_with(when, **cells):
    units = [unit("Cheap", 10), unit("Dear", 30, min_mw=20, must_run_when="when", **cells)]
    return tiny_case([50, 50, 50], profiles={"when": when}, units=units)


def test_the_unit_is_on_in_just_those_periods():
    result = solved(case_with([0, 1, 0]))
    assert values(result, "commitment", "on", unit="Dear") == [0, 1, 0]
    assert result.objective == 150 * 10 + 20 * (30 - 10)


def test_the_verifier_checks_it():
    result = solved(case_with([0, 1, 0]))
    result.case = case_with([0, 1, 1])
    assert "off against its must_run_when" in " ".join(verified(result).violations)


def test_a_clash_with_the_minimum_down_time_names_the_column():
    result = engine.solve(case_with([1, 0, 0], initial_h=-1, min_down_h=3))
    assert result.status == "infeasible"
    assert "must_run_when" in " ".join(map(str, result.problems))
