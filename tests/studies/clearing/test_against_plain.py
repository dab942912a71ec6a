"""The product against the plain model, which was written apart from it, and the plain model against the references."""

import csv
from pathlib import Path

import pytest

import engine
from benchmarks.plain_model import solve_plainly
from engine.case.case import Sheet
from engine.control import Control
from engine.workflows.run import run_case
from tests.studies.clearing.random_cases import random_case

QUICK_SEEDS = range(18, 24)
SLOW_SEEDS = range(24, 324)
QUICK_REFERENCES = {("pjm5.xlsx", ""), ("chp_3.xlsx", "")}

with (Path(__file__).parents[2] / "checks" / "expected.csv").open(encoding="utf-8") as file:
    REFERENCES = [
        pytest.param(
            row,
            id=f"{row['workbook']} {row['settings']}".strip(),
            marks=() if (row["workbook"], row["settings"]) in QUICK_REFERENCES else pytest.mark.slow,
        )
        for row in csv.DictReader(file)
        # The plain model takes minutes over these two; the benchmark compares them.
        if not row["workbook"].startswith("six_bus_train_cap")
    ]


def chp_leeway(result):
    """Each model has its own approximation of a CHP unit's curved cost, which may be 0.1% off."""
    curved = any(result.case.sheet("units").column("heat_quadratic_cost"))
    return 1e-3 * abs(result.figures["chp_true_cost"]) if curved else 0


@pytest.mark.parametrize("row", REFERENCES)
def test_plain_model_meets_the_reference(checks, row):
    case = engine.read_case(checks / row["workbook"])
    gap = 1e-3 if row["workbook"].startswith("six_bus") else 1e-6
    case.set_setting("mip_gap", gap)
    for setting in row["settings"].split():
        case.set_setting(*setting.split("="))
    found = getattr(solve_plainly(case), row["key"])
    if row["key"] == "status":
        assert found == row["value"]
    elif row["key"] == "alpha":
        assert found == pytest.approx(float(row["value"]), abs=2e-4)
    else:
        assert found == pytest.approx(float(row["value"]), rel=max(gap, 2e-5))


@pytest.mark.parametrize("seed", [*QUICK_SEEDS, *(pytest.param(seed, marks=pytest.mark.slow) for seed in SLOW_SEEDS)])
def test_random_case_agrees(seed):
    case, early = random_case(seed), []
    result, plain = run_case(case, Control(on_schedule=early.append)), solve_plainly(case)
    assert [schedule.violations for schedule in early if not schedule.verified] == []
    assert result.status == plain.status
    if not result.solved:
        assert result.message
        return
    assert result.violations == []
    leeway = chp_leeway(result)
    if plain.alpha is None:
        assert result.objective == pytest.approx(plain.objective, rel=2e-6, abs=1e-3 + leeway)
    else:
        assert result.figures["base_objective"] == pytest.approx(plain.base_objective, rel=2e-6, abs=1e-3 + leeway)
        assert result.figures["alpha"] == pytest.approx(plain.alpha, abs=2e-3 if leeway else 2e-4)
        assert result.objective == pytest.approx(plain.objective, rel=2e-5, abs=1e-2 + 2 * leeway)


@pytest.mark.parametrize("seed", [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))])
def test_sampled_scenarios_are_solved_as_they_are_reported(seed):
    case = random_case(seed)
    case.sheets.pop("scenarios", None)
    for name, value in {"scenarios_sampled": 40, "scenarios_kept": 3, "seed": seed, "risk": "neutral"}.items():
        case.set_setting(name, value)
    result = engine.solve(case)
    if not result.solved:
        pytest.skip("these draws leave the case infeasible, so they are not reported")
    for row, (name, outcome) in enumerate(result.tables["outcomes"].groupby("scenario")):
        scenarios = case.sheets.setdefault("scenarios", Sheet(["name", "probability"]))
        scenarios.rows.append([name, outcome["probability"].iloc[0], *[None] * (len(scenarios.columns) - 2)])
        for factor in ("load_factor", "heat_factor", "renewable_factor"):
            scenarios.set(row, factor, f"{name} {factor}")
            for period, value in zip(outcome["period"], outcome[factor], strict=True):
                case.sheets["profiles"].set(period - 1, f"{name} {factor}", value)
    case.set_setting("scenarios_sampled", 0)
    assert result.violations == []
    assert result.objective == pytest.approx(solve_plainly(case).objective, rel=2e-6, abs=1e-3 + chp_leeway(result))


@pytest.mark.parametrize("seed", QUICK_SEEDS[:3])
def test_an_interior_start_gives_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr("engine.solving.milp.relaxation._INTERIOR_ABOVE", 0)
    test_random_case_agrees(seed)
