import pytest

from engine.case.variants import variant_name
from engine.io.opening import read_case
from engine.io.report.reading import is_report, read_report
from engine.io.xlsx.saving import write_case
from tests.cli.test_cli import run  # noqa: F401
from tests.studies.variants.cases import town, varied

# ruff: noqa: F811

pytestmark = pytest.mark.usefixtures("one_core")


@pytest.fixture
def book(tmp_path):
    case = varied(town(), ("remove", "units.G1"), ("scale", "loads.L.demand_mw", 0.5), name="no coal")
    write_case(varied(case, ("scale", "offers.G2.price", 2), name="high gas"), tmp_path / "town.xlsx")
    return tmp_path / "town.xlsx"


def test_one_variant_is_solved_and_its_report_says_so_and_reopens_verified(run, book):
    status, out, _ = run("solve", book, "--variant", "No Coal")
    assert status == 0 and out.startswith("Town, variant 'no coal': optimal, verified (")
    again = read_report(report := book.with_name("town_no_coal_report.xlsx"))
    assert again.verified and not again.problems and variant_name(again.case) == "no coal"
    data = run("solve", report, "--json")[1]
    assert (data["variant"], data["objective"]) == ("no coal", pytest.approx(65 * 30))
    data = run("solve", book, "--variant", "high gas", "--set", "offers.G2#1.price=11", "--json")[1]
    assert data["objective"] == pytest.approx(1000 + 30 * 11)


@pytest.mark.slow
def test_the_other_commands_take_a_variant(run, book):
    [data] = run("sweep", book, "--variant", "high gas", "--vary", "units.G1.linear_cost=0", "--json")[1]
    assert (data["variant"], data["objective"]) == ("high gas", pytest.approx(1800))
    assert run("convert", book, "flat.xlsx", "--variant", "no coal")[0] == 0
    flat = read_case(book.with_name("flat.xlsx"))
    assert flat.sheet("units").column("name") == ["G2"] and not flat.sheet("variants").rows
    for words in (["solve"], ["check"], ["analyse", "train_value"], ["variants"], ["export"]):
        status, _, err = run(*words, book, *["m.lp"] * (words == ["export"]), "--variant", "x")
        assert status == 2 and "The case has 'no coal' and 'high gas'" in _ + err
    assert "Give --variant once" in run("solve", book, "--variant", "no coal", "--variant", "high gas")[2]


def test_all_variants_are_solved_and_compared(run, book):
    status, data, _ = run("variants", book, "--json", "--out", "all.xlsx")
    assert status == 0 and is_report(book.with_name("all.xlsx"))
    costs = {name: each["objective"] for name, each in data["runs"].items() if each["verified"]}
    assert costs == pytest.approx({"Base case": 1900, "no coal": 1950, "high gas": 2800})
    assert "900.00" in data["message"]


def test_a_variant_that_no_longer_fits_is_never_passed_over(run, book):
    renamed = ("--set", "units.G1.name=Coal")
    for command, expected in (("solve", 0), ("check", 0), ("variants", 2)):
        status, data, _ = run(command, book, *renamed, "--json")
        assert status == expected and [each["place"] for each in data["problems"]] == ["variants!C2 (target)"]
