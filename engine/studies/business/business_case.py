"""Doing nothing, the train, the same battery fixed at each station and line upgrades, compared as investments."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.control import Control
from engine.plots import Axis, Plot, Trace
from engine.result import Result
from engine.studies.business import tornado, wording
from engine.studies.business.appraisal import NOTHING, Alternative, appraise, baseline, ranked, solve_plans
from engine.studies.business.assumptions import assumptions
from engine.studies.business.market import Market, Plan
from engine.studies.business.options import BUSINESS_CASE_TITLE
from engine.studies.runs.figures import gap_percent, status_of
from engine.studies.study import Findings

TRAIN = "Train"


def business_case(market: Market, control: Control) -> Findings:
    plans = _plans(market)
    runs = solve_plans(plans, control, "Comparing the alternatives")
    base = baseline(market, runs)
    results = {NOTHING: base, **runs}
    whole = [plan for plan in plans if base.is_whole and results[plan.name].is_whole]
    order = ranked([appraise(market, plan, results[plan.name], base) for plan in whole])
    data = {"alternatives": [_record(each) for each in order]}
    findings = Findings(BUSINESS_CASE_TITLE, "", market.case, runs=runs, data=data, assumptions=assumptions(market))
    if not base.is_whole:
        findings.conclusion = wording.no_baseline(market, base)
    elif len(order) == 1:
        findings.conclusion = " ".join(["No answer: no purchase could be valued.", *wording.cautions(market, runs)])
    else:
        findings.conclusion = _conclusion(market, order, base, runs)
        shown = _worth_showing(order)
        subject = next((each for each in shown if each.kind == "train"), shown[0])
        findings.tables = {
            "Alternatives": _table(market, order),
            "Cash flows": _cash_flows(order),
            "What would change the answer": tornado.table(order, subject),
            **market.tables(base, {each.name: runs[each.name] for each in order if each.kind != "none"}),
        }
        findings.plots = [_npv_plot(order), _cash_plot(shown), tornado.plot(subject)]
        if shown[0] is not subject:
            findings.plots.append(tornado.plot(shown[0]))
    findings.tables["Outcome"] = pd.DataFrame(
        [(name, status_of(run), gap_percent(run)) for name, run in runs.items()], columns=["Run", "Status", "Gap (%)"]
    )
    return findings


def _plans(market: Market) -> list[Plan]:
    trains = market.trains
    sites = {f"Fixed at {station}": (station,) * len(trains) for station in market.build_costs}
    homes = tuple(train.start_station for train in trains)
    if len(set(homes)) > 1 and set(homes) <= set(market.build_costs):
        sites["Fixed where each starts"] = homes
    return [
        Plan(NOTHING, "none", market.without_trains()),
        *market.upgrades(),
        *(Plan(name, "fixed", market.fixed_at(stations), trains) for name, stations in sites.items()),
        Plan(TRAIN, "train", market.case, trains),
    ]


def _conclusion(market: Market, order: Sequence[Alternative], base: Result, runs: Mapping[str, Result]) -> str:
    """The answer, and then a paragraph on how far to trust it."""
    opening = wording.opening(market, order)
    if any(not run.is_whole and run.status != "infeasible" for run in runs.values()):
        opening[0] = "No recommendation: not every alternative was solved, and one that was not might be the best."
        rest = []
    else:
        rest = [tornado.sentence(order)] if all(each.is_costed for each in order) else []
    if runs[TRAIN].is_whole:
        rest += market.remarks(base, runs[TRAIN])
    if len(market.trains) > 1:
        rest.append(f"The {len(market.trains)} trains are bought, or fixed, together.")
    return f"{' '.join(opening)}\n\n{' '.join([*wording.cautions(market, runs), *rest])}".strip()


def _record(each: Alternative) -> dict[str, Any]:
    deal = each.investment
    return {
        "name": each.name,
        "kind": each.kind,
        "annual_benefit": deal.benefit,
        "capital_cost": deal.capital,
        "npv": deal.npv,
        "irr": deal.irr,
        "payback_years": deal.payback_years,
        "break_even_capital_cost": deal.break_even,
    }


def _table(market: Market, order: Sequence[Alternative]) -> pd.DataFrame:
    deals = [each.investment for each in order]
    columns: dict[str, Any] = {
        "Alternative": [each.name for each in order],
        "NPV ($)": [deal.npv for deal in deals],
        "Capital cost ($)": [deal.capital for deal in deals],
        f"{market.benefit.capitalize()} a year ($)": [deal.benefit for deal in deals],
        "IRR (%)": 100 * np.array([deal.irr for deal in deals], dtype=float),
        "Payback (years)": np.array([deal.payback_years for deal in deals], dtype=float),
        "Break-even capital ($)": [deal.break_even for deal in deals],
        "Fixed O&M a year ($)": [float(deal.fixed_om) for deal in deals],
        "Gap, as NPV ($)": [each.doubt if np.isfinite(each.doubt) else np.nan for each in order],
        "Stations used": [", ".join(each.stations) for each in order],
    }
    return pd.DataFrame(columns)


def _cash_flows(order: Sequence[Alternative]) -> pd.DataFrame:
    flows = {f"{each.name} ($)": each.investment.cash_flows + 0.0 for each in order if each.kind != "none"}
    return pd.DataFrame({"Year": range(order[0].investment.life_years + 1), **flows})


def _worth_showing(order: Sequence[Alternative]) -> list[Alternative]:
    """The best purchase of each kind."""
    best: dict[str, Alternative] = {}
    for each in order:
        best.setdefault(each.kind, each)
    return [each for each in best.values() if each.kind != "none"]


def _npv_plot(order: Sequence[Alternative]) -> Plot:
    is_costed = all(each.is_costed for each in order)
    name = "NPV" if is_costed else "Break-even capital cost"
    values = np.array([each.npv if is_costed else each.investment.break_even for each in order]) / 1e6
    names = tuple(each.name.replace("Fixed at", "At") for each in order)
    trace = Trace(name, np.arange(len(order), dtype=float), values, "bar")
    return Plot(f"{name} of each alternative", Axis("Alternative", names=names), Axis(name, "$ million"), (trace,))


def _cash_plot(shown: Sequence[Alternative]) -> Plot:
    years = np.arange(shown[0].investment.life_years + 1.0)
    traces = [Trace(each.name, years, np.cumsum(each.investment.discounted) / 1e6) for each in shown]
    traces.append(Trace(NOTHING, years, np.zeros_like(years), role="reference"))
    return Plot("Discounted cash flow to date", Axis("Year"), Axis("Cash", "$ million"), tuple(traces))
