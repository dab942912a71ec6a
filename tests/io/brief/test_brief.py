"""What a brief says, of results and of findings."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from engine import resources
from engine.case.problems import Problem
from engine.io.brief.composing import brief_of
from engine.plots import Axis, HeatMap, Plot, Trace
from engine.studies.study import Findings
from engine.version import __version__
from engine.workflows.compare import compare
from gui.startup import main
from tests.io.brief.reading import pages_in, pages_of
from tests.studies.clearing.tiny_cases import buses, line, unit
from tests.studies.long_run import cases as long_run

pytestmark = pytest.mark.usefixtures("one_core")


@cache
def solved(**changes):
    return engine.solve(engine.read_case(Path(__file__).parents[2] / "checks" / "pjm5.xlsx").with_values(changes))


@pytest.fixture
def read(tmp_path):
    return lambda subject: " ".join(pages_of(subject, tmp_path / "brief.PDF"))


def test_a_result_has_its_conclusion_charts_assumptions_check_name_and_version(tmp_path):
    result = solved(name="Five buses", voll=900)
    pages = pages_of(result, tmp_path / "brief.pdf")
    for words in ("Verified. The solution is proved", "costs $17,480", "Line DE", "Price at each bus", "39.94"):
        assert words in pages[0]
    for words in ("voll = 900 $/MWh", "Buses 5, Lines 6", "What was verified", "found no fault"):
        assert words in " ".join(pages)
    for number, page in enumerate(pages, 1):
        assert re.search(f"Five buses Switchyard {__version__}, [-0-9]+, page {number} of {len(pages)}", page)


def test_an_infeasible_case_says_why_and_claims_no_check(read):
    text = read(solved(**{"units.*.max_mw": 1}))
    assert "Infeasible" in text and "What stands in the way" in text and "max_mw" in text
    assert "nothing to verify" in text and "Verified" not in text


def test_a_result_that_failed_the_check_gives_its_faults_and_no_figure(read):
    text = read(replace(solved(), verified=False, violations=["Line DE is over its limit."]))
    assert "NOT VERIFIED" in text and "Line DE is over its limit." in text and "did not pass" in text
    assert "17,4" not in text and "39.94" not in text and "no fault" not in text


def test_a_stopped_solve_claims_no_more_than_it_proved(read):
    text = read(
        replace(solved(), status="feasible", gap=0.02, bound=solved().objective - 350, message="Stopped early.")
    )
    assert "not proved to be the best" in text and "Stopped early." in text and "2.000%, or $350.00" in text
    assert "not proved to be the best" in read(replace(solved(), gap=None, bound=None))
    assert "No solution was found" in read(replace(solved(), status="no_solution", verified=False, tables={}))


def test_a_long_run_opens_on_its_months_and_a_part_of_one_says_so_on_every_page(read, tmp_path):
    text = read(long_run.solved())
    assert "25 Feb 2028 to 5 Mar 2028" in text and text.index("by month") < text.index("Price at each bus")
    for page in pages_of(long_run.infeasible_on_the_eighth_day(), tmp_path / "part.pdf"):
        assert "PART OF THE RUN: only the first 24 of 40 periods" in page


def test_a_crowd_of_warnings_is_counted_and_hides_no_other(read):
    crowd = [Problem(f"Unit 'G{n}' can never run. " + "It is idle. " * 20, severity="warning") for n in range(199)]
    text = read(
        replace(solved(), problems=[*crowd, Problem("The sheet 'Gas' was not read.", None, "warning", (), True)])
    )
    left_out = int(re.search(r"Left out for space: (\d+) more warnings", text)[1])
    assert text.count("can never run") + 1 + left_out == 200 and "See the 200 warnings" in text
    assert "'Gas' was not read" in text and "some data was not used" in text and "What was verified" in text


@pytest.mark.parametrize(
    "name",
    [
        "<b>A&B</b> &amp; <img src='x'/>",
        "$x^2$ %s {0} \\n (a",
        "Łódź Αθήνα Москва",
        "北京 東京ひ 서울",
        "กรุงเทพ 🚂",
        "חיפה",
    ],
)
def test_a_name_is_shown_as_typed_wherever_it_stands(tmp_path, name):
    case = engine.Case.of(
        {"name": name},
        buses=buses("AB"),
        lines=[line("AB", limit_mw=50) | {"name": f"L {name}"}],
        units=[unit(f"U {name}", 10), unit("Gas", 30, "B")],
        loads=[{"name": "Town", "bus": "B", "demand_mw": 80}],
        about=[{"topic": "Note", "note": f"N {name}"}],
    )
    pages = pages_of(engine.solve(case), tmp_path / "brief.pdf")
    assert name in pages[0][: len(name) + 2] and "".join(pages).count(name) >= 3 + len(pages)


def test_a_comparison_gives_the_difference_and_names_a_run_that_failed(read):
    runs = {"Base": solved(), "Strong": solved(**{"lines.DE.limit_mw": 300})}
    text = read(compare(runs))
    assert "Verified for both runs" in text and "lines.DE.limit_mw 240 300" in text
    assert "The total cost of Strong is $2,669.90 lower than that of Base." in text
    assert re.search(r"Not shown: \d+ rows of zeros", text) and "Shedding cost" not in text
    assert "repeats or mirrors another chart" in text and "Congestion rent: change from Base" in text
    assert "NOT VERIFIED: Strong" in read(compare(runs | {"Strong": replace(runs["Strong"], verified=False)}))
    assert "Verified for 2 of 3 runs" in read(compare(runs | {"Dark": solved(**{"units.*.max_mw": 1})}))


def test_far_too_much_of_everything_still_fits_and_says_what_is_left_out(read):
    long, x = "Wide" * 3000, np.arange(40.0)
    names, values = Axis(long, long, names=(long,) * 40), np.where(x == 3, np.nan, x - 9)
    styles = ("line", "step", "stack", "bar", "points", "outline")
    plots = [Plot(long, names, names, heat_map=HeatMap(x, np.outer(x, values), names))]
    plots += [
        Plot(long, names, Axis(long), tuple(Trace(long, x, values * n + n * n, s) for s in styles * 3))
        for n in range(9)
    ]
    wide = pd.DataFrame({f"{n} {long}": [long, 1.5, None] * 50 for n in range(30)})
    findings = Findings(long, f"{long}\n" * 50, solved(name=long).case, {f"{n} {long}": wide for n in range(12)}, plots)
    text = read(replace(findings, runs={f"{n} {long}": replace(solved(), verified=False) for n in range(9)}))
    for words in ("more paragraphs", "more rows", "the columns", "more charts", "was shortened for space"):
        assert words in text
    assert "Main assumptions" in text and "What was verified" in text


def test_odd_tables_and_empty_charts_are_taken_in_stride(read):
    odd = pd.DataFrame(
        [[0.0, np.inf, True, pd.Timestamp("2028-02-29"), pd.NA]], ["row"], ["a", "a", 7, "when", "blank"]
    )
    tables = {"Odd": odd, "Empty": pd.DataFrame(), "Zeros": pd.DataFrame(np.zeros((30, 6)))}
    one, none = np.array([2.0]), np.array([])
    traces = [(Trace("", one, one),), (Trace("", none, none),), (Trace("", one, one * np.nan, "bar"),), ()]
    text = read(Findings("", "", solved().case, tables, [Plot("Lone", Axis(""), Axis(""), each) for each in traces]))
    assert "row 0 inf yes 2028-02-29" in text and text.count("Lone") == 1 and "10 more rows" in text


@pytest.mark.slow
def test_every_command_with_out_writes_a_brief(pjm5, tmp_path, capsys):
    for words, expected in ((["solve"], "$17,480"), (["sweep", "--vary=lines.DE.limit_mw=240,300"], "14,810")):
        assert main([*words, str(pjm5), "--out", str(tmp_path / "out.pdf")]) == 0
        assert "The brief is in" in capsys.readouterr().out and expected in pages_in(tmp_path / "out.pdf")[0]
    assert main(["analyse", "outages", str(pjm5), "--out", str(tmp_path / "analysis.pdf")]) == 0
    assert "Conclusion" in pages_in(tmp_path / "analysis.pdf")[0]


def sample(name):
    return engine.read_case(next(path for path in resources.samples() if path.stem == name))


@pytest.mark.slow
def test_a_business_case_leads_with_its_answer_and_states_its_terms(read):
    findings = engine.analyse(sample("rail_trading"), "business_case")
    text = read(findings)
    assert text.index(findings.conclusion[:60]) < text.index("Alternatives") < text.index("NPV of each alternative")
    assert "Discount rate 7%" in text and "Life (years) 15" in text and "discount_rate" not in text
    assert "repeats or mirrors" not in text


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aggregator", "battery_bidding", "capacity_market", "energy_hub", "rail_trading"])
def test_a_study_has_a_conclusion_and_charts(read, name):
    result = engine.solve(sample(name))
    text, sections = read(result), {each.title: each.body.items for each in brief_of(result).sections}
    assert sections["Conclusion"][0][:40] in text and "found no fault" in text
    assert all(plot.title in text for plot in sections["Charts"][:3])
