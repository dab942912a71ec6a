"""The size of train, the number of trains and the stations to build that give the best NPV.

Each size is first solved with every station. A station that was used is then either left unbuilt or paid for, which
splits the remaining choices without overlap. Fewer stations cannot give more benefit, so a branch is dropped once its
parent's benefit, less what the branch must pay, cannot beat the best design so far.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.problems import listed
from engine.control import Control
from engine.plots import Axis, Plot, Trace
from engine.result import Result
from engine.studies.business import wording
from engine.studies.business.appraisal import NOTHING, Alternative, appraise, baseline, solve_plans
from engine.studies.business.assumptions import assumptions
from engine.studies.business.designs import Size, plan_of, sizes_of
from engine.studies.business.market import Market, Plan
from engine.studies.business.options import SIZE_AND_SITE_TITLE, SizeOptions
from engine.studies.business.wording import money
from engine.studies.runs.figures import status_of
from engine.studies.study import Findings

_BATCH = 24
"""Solves at a time. Only the leaders' results are kept from one batch to the next."""
_LEADERS = 3


@dataclass(frozen=True)
class _Branch:
    size: Size
    unbuilt: frozenset[str] = frozenset()
    paid: frozenset[str] = frozenset()
    ceiling: float = np.inf
    """No design in it has a higher NPV."""


@dataclass(frozen=True)
class _Design:
    size: Size
    value: Alternative


class _Search:
    def __init__(self, market: Market, base: Result, sizes: Sequence[Size]) -> None:
        self.market, self.base = market, base
        self.waiting = [_Branch(size) for size in sizes]
        self.designs: list[_Design] = []
        """Best first, and of equals the cheapest."""
        self.failed: list[tuple[str, str, str]] = []
        self.leaders: dict[str, Result] = {}

    @property
    def solves(self) -> int:
        return len(self.designs) + len(self.failed)

    def advance(self, count: int, control: Control) -> None:
        batch, self.waiting = self.waiting[:count], self.waiting[count:]
        plans = [plan_of(self.market, branch.size, branch.unbuilt) for branch in batch]
        runs = solve_plans(plans, control, f"Trying designs {self.solves + 1} to {self.solves + len(plans)}")
        for branch, plan in zip(batch, plans, strict=True):
            result = runs[plan.name]
            if result.is_whole:
                value = appraise(self.market, plan, result, self.base)
                self.designs.append(_Design(branch.size, value))
                self.waiting += self._split(branch, plan, value)
            else:
                self.failed.append((plan.name, status_of(result), result.message))
        self.designs.sort(key=lambda each: (-round(each.value.npv, 2), each.value.investment.capital, each.size))
        known = self.leaders | runs
        self.leaders = {each.value.name: known[each.value.name] for each in self.designs[:_LEADERS]} or runs
        best = self.designs[0].value.npv if self.designs else -np.inf
        self.waiting = sorted((each for each in self.waiting if each.ceiling > best), key=lambda each: -each.ceiling)

    def _split(self, branch: _Branch, plan: Plan, value: Alternative) -> Iterator[_Branch]:
        costs, optional = self.market.build_costs, self.market.optional_stations()
        free_stations = value.investment.break_even - plan.equipment_cost + value.doubt
        paid = branch.paid
        for station in sorted(value.stations, key=lambda name: -costs[name]):
            if station in optional and station not in paid:
                ceiling = free_stations - sum(costs[name] for name in paid)
                yield _Branch(branch.size, branch.unbuilt | {station}, paid, ceiling)
                paid |= {station}


def size_and_site(market: Market, options: SizeOptions, control: Control) -> Findings:
    sizes = sizes_of(market, options)
    runs = solve_plans([Plan(NOTHING, "none", market.without_trains())], control, "Solving with no train")
    base = baseline(market, runs)
    if not base.is_whole:
        return Findings(SIZE_AND_SITE_TITLE, wording.no_baseline(market, base), market.case, runs=runs)
    search, most = _Search(market, base, sizes), max(options.most_solves, len(sizes))
    while search.waiting and search.solves < most:
        search.advance(min(_BATCH, most - search.solves), control)

    findings = Findings(SIZE_AND_SITE_TITLE, _conclusion(search, sizes), market.case, runs=search.leaders | runs)
    findings.assumptions = assumptions(market)
    findings.data = {"designs": [_record(each) for each in search.designs]}
    if search.designs:
        findings.tables["Designs"] = _table(market, search.designs)
        findings.plots = _plots(search.designs)
    if search.failed:
        findings.tables["Not valued"] = pd.DataFrame(search.failed, columns=["Design", "Status", "Note"])
    return findings


def _conclusion(search: _Search, sizes: Sequence[Size]) -> str:
    if not search.designs:
        return "No answer: no design has a verified schedule for the whole horizon."
    market, (best, *others) = search.market, search.designs
    value, deal = best.value, best.value.investment
    what = f"{best.size}, " + (f"using {listed(value.stations, 10)}" if value.stations else "left idle")
    figures = f"It costs {money(deal.capital)} and {market.verb} {money(deal.benefit)} a year"
    base_doubt = market.doubt(search.base) * market.per_year * deal.annuity
    if not value.is_costed:
        opening = [
            f"There is no recommendation, as the battery has no capital cost. {wording.ENTER_COSTS} to get one.",
            f"With free batteries the leader is {what}. It would break even at {money(deal.break_even)}.",
        ]
    elif value.npv > base_doubt:
        opening = [f"The best design found is {what}.", f"{figures}, for an NPV of {money(value.npv)}."]
    elif max(each.value.npv + each.value.doubt for each in search.designs) <= 0:
        opening = [
            f"No design that was tried earns back its capital. The smallest loss is with {what}.",
            f"{figures}, for an NPV of {money(value.npv)}.",
        ]
    else:
        opening = [
            f"Too close to tell whether any design pays, at the solver's gaps. The leader is {what}.",
            f"{figures}, for an NPV of {money(value.npv)}.",
        ]
    if edges := list(_edges(best.size, sizes)):
        opening.append(f"That is at the edge of what was searched, with {listed(edges)}: search beyond it.")

    rest = [f"All {len(search.designs)} designs are confirmed on the whole horizon, and none is only screened."]
    different = (each for each in others if (each.size, each.value.stations) != (best.size, value.stations))
    if close := [each.value.name for each in different if each.value.npv + each.value.doubt > value.npv + 0.005]:
        rest.append(f"Too close to tell from the leader, at the solver's gaps: {listed(close, 3)}.")
    if search.waiting:
        rest.append(
            f"The search stopped at most_solves. Other stations might raise the NPV, to at most "
            f"{money(search.waiting[0].ceiling)}."
            if np.isfinite(search.waiting[0].ceiling)
            else "The search stopped at most_solves. Other stations might raise the NPV."
        )
    if search.failed:
        rest.append(f"The table 'Not valued' lists {len(search.failed)} more, which have no whole, verified schedule.")
    rest.append("Each train keeps its rolling_stock_cost, fixed_om and transport_cost at every size.")
    return f"{' '.join(opening)}\n\n{' '.join([*wording.cautions(market, {}), *rest])}"


def _edges(best: Size, sizes: Sequence[Size]) -> Iterator[str]:
    for name, most, least in (
        ("power_mw", "the most power", "the least power"),
        ("energy_mwh", "the most energy", "the least energy"),
        ("trains", "the most trains", "the fewest trains" if best.trains > 1 else ""),
    ):
        tried = {getattr(size, name) for size in sizes}
        if len(tried) > 1 and (edge := {max(tried): most, min(tried): least}.get(getattr(best, name))):
            yield edge


def _record(design: _Design) -> dict[str, object]:
    size, deal = design.size, design.value.investment
    return {
        "trains": size.trains,
        "power_mw": size.power_mw,
        "energy_mwh": size.energy_mwh,
        "stations": list(design.value.stations),
        "annual_benefit": deal.benefit,
        "capital_cost": deal.capital,
        "npv": deal.npv,
        "confirmed": True,
    }


def _table(market: Market, designs: Sequence[_Design]) -> pd.DataFrame:
    rows = [
        {
            "Trains": each.size.trains,
            "Power (MW)": each.size.power_mw,
            "Energy (MWh)": each.size.energy_mwh,
            "Stations used": ", ".join(each.value.stations),
            "NPV ($)": each.value.npv,
            "Capital cost ($)": each.value.investment.capital,
            f"{market.benefit.capitalize()} a year ($)": each.value.investment.benefit,
            "Break-even capital ($)": each.value.investment.break_even,
            "Basis": "confirmed",
        }
        for each in designs
    ]
    return pd.DataFrame(rows)


def _plots(designs: Sequence[_Design]) -> list[Plot]:
    """A panel for each number of trains. Each point has the best stations that were found for its size."""
    best = {each.size: each.value.npv / 1e6 for each in reversed(designs)}
    plots = []
    for trains in sorted({size.trains for size in best}):
        traces = []
        for power in sorted({size.power_mw for size in best if size.trains == trains}):
            line = sorted(size for size in best if (size.trains, size.power_mw) == (trains, power))
            x, y = np.array([size.energy_mwh for size in line]), np.array([best[size] for size in line])
            traces.append(Trace(f"{power:g} MW", x, y, "line" if len(line) > 1 else "points"))
        if (top := designs[0].size).trains == trains:
            traces.append(Trace("Leader", np.array([top.energy_mwh]), np.array([best[top]]), "points", "alert"))
        title = f"NPV against size, with {trains} train{'s' * (trains > 1)}"
        plots.append(Plot(title, Axis("Energy of each train", "MWh"), Axis("NPV", "$ million"), tuple(traces)))
    return plots
