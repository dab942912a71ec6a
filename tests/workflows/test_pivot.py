"""Totals that never mislead, against values worked out by hand and by plain loops. All the data is made up."""

from collections import defaultdict
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.case.case import Case
from engine.plots import Item
from engine.studies import STUDIES
from engine.studies.item_kinds import sheets_of
from engine.workflows.pivot.cube import Cube
from engine.workflows.pivot.gathering import FORCED, HIGHEST, LOWEST, MEAN, TOTAL, in_words
from engine.workflows.pivot.table import MOST_COLUMNS, Layout, pivot

HALF_HOURS = Case.of(
    {"period_hours": 0.5}, profiles=[{"period": 1}, {"period": 2}], units=[{"name": "A"}, {"name": "B"}]
)
nan = np.nan


def cube(table, study="clearing", case=HALF_HOURS, **columns):
    declared = next(each for each in STUDIES[study].results if each.name == table)
    return Cube(pd.DataFrame(columns), declared.columns, case, declared.title, table)


def two_by_two(table, key, study="clearing", **figures):
    """A, then B, each in periods 1 and 2."""
    return cube(table, study, **{key: ["A", "A", "B", "B"], "period": [1, 2, 1, 2]}, **figures)


def cells(found):
    titles = {each.name: each.title for each in found.columns}
    rows = [*found.frame.astype(object).to_numpy().tolist(), *([list(found.last_row)] if found.last_row else [])]
    return [[titles.get(name, name) for name in found.frame], *([None if c != c else c for c in row] for row in rows)]


def test_power_becomes_energy_by_the_periods_length_and_money_is_added():
    dispatch = two_by_two("dispatch", "unit", output_mw=[10.0, 30, 4, 2], cost=[1.0, 2, 3, 4])
    assert cells(pivot(dispatch, Layout(("unit",)))) == [
        ["Unit", "Output (MWh)", "Cost ($)"],
        ["A", 20, 3],
        ["B", 3, 7],
        ["Total", 23, 10],
    ]
    found = pivot(dispatch, Layout(("period",), "unit", "output_mw"))
    assert cells(found) == [
        ["Period", "A (MWh)", "B (MWh)", "Total (MWh)"],
        [1, 5, 2, 7],
        [2, 15, 1, 16],
        ["Total", 20, 3, 23],
    ]
    assert [(each.item, each.style, each.y.tolist()) for each in found.plot.traces] == [
        (Item("units", "A"), "stack", [5, 15]),
        (Item("units", "B"), "stack", [2, 1]),
    ]
    assert cells(pivot(two_by_two("commitment", "unit", on=[1, 1, 0, 1]), Layout(("unit",))))[::3] == [
        ["Unit", "On (h)"],
        ["Total", 1.5],
    ]


def test_the_peak_is_that_of_all_items_together():
    dispatch = two_by_two("dispatch", "unit", output_mw=[10.0, 30, 4, 2])
    lasts = [pivot(dispatch, Layout(("unit",), summary=word)).last_row for word in (MEAN, HIGHEST, LOWEST)]
    assert lasts == [["Mean", 23], ["Highest", 32], ["Lowest", 14]]
    words = "Output: total 23.00 MWh, mean 23.00 MW, highest 32.00 MW, lowest 14.00 MW (of each period's sum)"
    assert in_words(dispatch, dispatch.figures[0]) == words


def test_prices_are_averaged_and_never_stacked():
    found = pivot(two_by_two("prices", "bus", lmp=[10.0, 30, 20, 60]), Layout(("bus",), "period"))
    assert cells(found)[0][-1] == "Mean ($/MWh)" and cells(found)[1:] == [
        ["A", 10, 30, 20],
        ["B", 20, 60, 40],
        ["Mean", 15, 45, 30],
    ]
    assert {trace.style for trace in found.plot.traces} == {"bar"}


def test_stored_energy_adds_over_batteries_and_is_averaged_over_time():
    found = pivot(two_by_two("storage", "battery", energy_mwh=[10.0, 30, 4, 2]), Layout(("battery",)))
    assert cells(found) == [["Battery", "Stored, mean (MWh)"], ["A", 20], ["B", 3], ["Mean", 23]]


@pytest.mark.parametrize("summary", [TOTAL, MEAN, HIGHEST])
@pytest.mark.parametrize(("table", "key", "figure"), [("dispatch", "unit", "cost"), ("prices", "bus", "lmp")])
def test_stages_are_never_put_together(table, key, figure, summary):
    stages = cube(table, **{"stage": ["day-ahead", "expected"], key: ["A", "A"], "period": [1, 1], figure: [5.0, 7]})
    assert cells(pivot(stages, Layout((key,), summary=summary)))[1:] == [["A", None]]
    assert [row[1:] for row in cells(pivot(stages, Layout((key,), "stage", summary=summary)))[1:]] == [[5, 7]] * 2


def test_flows_add_over_time_but_not_over_lines():
    found = pivot(two_by_two("flows", "line", flow_mw=[10.0, -4, 10, 10], loss_mw=[1.0, 1, 2, 2]), Layout(("line",)))
    assert cells(found)[1:] == [["A", 3, 1], ["B", 10, 2], ["Total", None, 3]]
    assert "differ in Line" in found.note


@pytest.mark.parametrize(
    ("study", "table", "key", "figure"),
    [
        ("capacity_market", "areas", "area", "cleared_mw"),
        ("rail_trading", "fixed_sites", "station", "profit"),
        ("aggregator", "households", "household", "bill"),
        ("aggregator", "outcomes", "draw", "cash_profit"),
        ("clearing", "windows", "window", "objective"),
    ],
)
def test_alternatives_and_overlapping_rows_have_a_mean_and_no_total(study, table, key, figure):
    rows = cube(table, study, **{key: [1, 2], figure: [5.0, 7]})
    assert not pivot(rows, Layout((key,))).last_row
    assert pivot(rows, Layout((key,), summary=MEAN)).last_row == ["Mean", 6]


def test_findings_add_over_time_and_otherwise_only_when_asked():
    columns = {"Method": ["x", "x", "y"], "Day": [1, 2, 1], "Profit ($)": [1.0, 2, 4], "Price ($/MWh)": [10.0, 20, 60]}
    rows = Cube.of_headers(pd.DataFrame(columns | {"Mean cost ($)": [2.0, 4, 6]}), HALF_HOURS, "Days")
    assert cells(pivot(rows, Layout(("method",))))[1:] == [
        ["x", 3, 15, 3],
        ["y", 4, 60, 6],
        ["Total or mean", None, 30, 4],
    ]
    assert pivot(rows, Layout(("method",), summary=FORCED)).last_row[1:] == [7, 30, 4]


def test_a_sweep_of_two_inputs_makes_a_grid_with_no_totals():
    columns = {"voll ($/MWh)": [1, 1, 2, 2], "loads.L.scale": [1.0, 2, 1, 2], "Cost ($)": [3.0, 4, 5, 6]}
    found = pivot(
        Cube.of_headers(pd.DataFrame(columns), HALF_HOURS, "Sweep"), Layout(("voll ($/mwh)",), "loads.l.scale")
    )
    assert cells(found)[1:] == [[1, 3, 4], [2, 5, 6]] and {trace.style for trace in found.plot.traces} == {"bar"}


def test_figures_in_different_units_share_neither_a_mean_nor_an_axis():
    columns = {"Figure": ["Cost ($)", "Shed (MWh)", "Rent ($)"], "high gas": [1.0, 2, 3]}
    found = pivot(Cube.of_headers(pd.DataFrame(columns), HALF_HOURS, "Figures"), Layout(("figure",)))
    assert cells(found)[0] == ["Figure", "high gas"] and not found.last_row
    assert (found.plot.x.names, found.plot.y.unit) == (("Cost ($)", "Rent ($)"), "$")


def test_too_many_columns_and_no_rows_are_said_in_words():
    names = [f"G{n}" for n in range(MOST_COLUMNS + 1)]
    many = cube("dispatch", unit=names, period=1, cost=1.0)
    assert "401 columns" in pivot(many, Layout(("period",), "unit")).note
    assert "no figures" in pivot(many.of_rows(np.arange(0)), Layout(("unit",))).note


@pytest.mark.parametrize("seed", range(4))
def test_a_long_run_by_month_agrees_with_a_plain_loop(seed):
    random, stamps = np.random.default_rng(seed), [datetime(2027, 1, 26) + timedelta(hours=6 * t) for t in range(44)]
    case = Case.of({"period_hours": 6}, profiles=[{"period": stamp} for stamp in stamps])
    rows = [(f"G{n}", t + 1, random.normal()) for n in range(5) for t in range(44) if random.random() < 0.8]
    rows = [(unit, t, nan if random.random() < 0.1 else mw) for unit, t, mw in rows]
    energy, power = defaultdict(float), defaultdict(float)
    for unit, t, mw in rows:
        if mw == mw:
            month = f"{stamps[t - 1]:%b %Y}"
            for key in ((month, unit), (month, "Total"), ("Total", unit), ("Total", "Total")):
                energy[key] += 6 * mw
            power[month, t] += mw
    year = cube(
        "dispatch", case=case, **dict(zip(("unit", "period", "output_mw"), zip(*rows, strict=True), strict=True))
    )
    head, *body = cells(pivot(year, Layout(("month",), "unit")))
    assert {(row[0], name[:-6]): v for row in body for name, v in zip(head[1:], row[1:], strict=True)} == approx(energy)
    peaks = pivot(year, Layout(("month",), summary=HIGHEST))
    assert [row[1] for row in cells(peaks)[1:3]] == approx(
        [max(mw for (own, _), mw in power.items() if own == month) for month in ("Jan 2027", "Feb 2027")]
    )
    assert peaks.spans.tolist() == [[0, 24], [24, 44]]


def test_every_column_of_names_leads_to_a_sheet_of_its_study():
    not_items = {"stage", "mode", "kind", "begins", "status", "joining", "region", "topic", "note", "sheet", "column"}
    for study in STUDIES.values():
        for table in study.results:
            for column in table.columns:
                if column.decimals is None and column.name not in not_items:
                    assert any(map(study.table, sheets_of(table.name, column.name))), (study.name, table.name, column)
