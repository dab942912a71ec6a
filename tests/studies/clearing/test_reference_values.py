"""Values from a separate implementation of the model, and from Li and Bo (2010)."""

import csv
from pathlib import Path

import pytest

import engine
from engine.resources import samples
from engine.studies.overrides import apply
from engine.workflows.run import check

with (Path(__file__).parents[2] / "checks" / "expected.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
QUICK = ("pjm5", "small_1", "chp_1")


def cases(rows):
    return [
        pytest.param(
            row,
            id=f"{row['workbook']} {row['settings']}".strip(),
            marks=[] if row["workbook"].startswith(QUICK) else [pytest.mark.slow],
        )
        for row in rows
    ]


@pytest.mark.parametrize("row", cases(row for row in ROWS if not row["workbook"].startswith("six_bus")))
def test_reference_values_at_a_tight_gap(checks, row):
    case = engine.read_case(checks / row["workbook"])
    for setting in ["mip_gap=1e-6", *row["settings"].split()]:
        case = apply(case, *setting.split("="))
    result = engine.solve(case)
    if row["key"] == "status":
        assert result.status == row["value"]
        assert "Lower beta" in result.message
        return
    assert (result.status, result.violations) == ("optimal", [])
    if row["key"] == "alpha":
        assert result.figures["alpha"] == pytest.approx(float(row["value"]), abs=2e-4)
    else:
        assert result.objective == pytest.approx(float(row["value"]), rel=2e-5)


@pytest.mark.parametrize("row", cases(row for row in ROWS if row["workbook"].startswith("six_bus")))
def test_six_bus_values_at_the_default_gap(checks, row):
    result, optimum = engine.solve(engine.read_case(checks / row["workbook"])), float(row["value"])
    assert (result.status, result.violations) == ("optimal", [])
    rounding = 1e-5 * abs(optimum)
    assert result.bound - rounding <= optimum <= result.objective + rounding
    assert result.objective == pytest.approx(optimum, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least", "most"), [("grid118", 1_272_931, 1_273_246), ("rail118", 1_251_624, 1_253_227)]
)
def test_118_bus_results_bracket_the_known_range(checks, name, least, most):
    result = engine.solve(apply(engine.read_case(checks / f"{name}.xlsx"), "mip_gap", 0.005))
    assert (result.status, result.violations) == ("optimal", [])
    assert result.objective >= least
    assert result.bound <= most


def test_published_prices_of_the_five_bus_system(checks):
    prices = engine.solve(engine.read_case(checks / "pjm5.xlsx")).table("prices")
    assert prices["lmp"].tolist() == pytest.approx([16.98, 26.38, 30.00, 39.94, 10.00], abs=0.005)


@pytest.mark.parametrize("path", samples(), ids=lambda path: path.stem)
def test_each_sample_is_clean_and_says_where_its_data_came_from(path):
    case = engine.read_case(path)
    assert check(case) == []
    assert len(case.sheet("about").rows) >= 2
