"""A capacity auction in which demand response competes with transmission upgrades (Vatani 2018, chapter 3)."""

from engine.case.case import Case
from engine.control import Control
from engine.result import Result
from engine.studies.capacity_market import charts, checks, digest
from engine.studies.capacity_market.inputs import AuctionInputs, ComparisonOptions
from engine.studies.capacity_market.outputs import FIGURES, RESULTS
from engine.studies.explaining.declaration import Explainer, Explanation
from engine.studies.explaining.options import AreaOptions
from engine.studies.study import Analysis, Chart, Findings, Preview, Study
from engine.studies.synopsis.declaration import Reading


def _solve(inputs: AuctionInputs, control: Control) -> Result:
    from engine.studies.capacity_market.method import solve

    return solve(inputs, control)


def _reading(result: Result) -> Reading:
    from engine.studies.capacity_market.reading import reading

    return reading(result)


def _verify(inputs: AuctionInputs, result: Result) -> list[str]:
    from engine.studies.capacity_market.verifier import verify

    return verify(inputs, result)


def _compare(case: Case, options: ComparisonOptions, control: Control) -> Findings:
    from engine.studies.capacity_market.comparison import compare

    return compare(case, options, control)


def _price(result: Result, area: str, period: int = 0, stage: str = "") -> Explanation:
    from engine.studies.capacity_market.explaining import explain_price

    return explain_price(result, area)


def _explain_price(result: Result, options: AreaOptions, control: Control) -> Findings:
    from engine.studies.explaining.asking import findings_of

    return findings_of(_price(result, options.area), result)


CAPACITY_MARKET = Study(
    name="capacity_market",
    title="Capacity auction",
    inputs=AuctionInputs,
    check=checks.check,
    find_conflicts=checks.find_conflicts,
    solve=_solve,
    verify=_verify,
    rechecks="every limit and sum, and whether each offer would choose its award at its price",
    figures=FIGURES,
    results=RESULTS,
    charts=(
        Chart("prices", "Prices by area", charts.prices),
        Chart("curves", "Supply and demand", charts.supply_and_demand),
        Chart("gaps", "Gaps and upgrades", charts.gaps, "No area's CETO is above its CETL."),
    ),
    json=digest.json_keys,
    digest=digest.digest,
    reading=_reading,
    analyses=(
        Analysis(
            "demand_response",
            "Demand response against upgrades",
            "Clear the auction with more and more demand response on offer, and chart upgrade cost and total cost.",
            _compare,
            ComparisonOptions,
        ),
        Analysis(
            "explain_price",
            "Why is a price what it is?",
            "The offer that sets an area's price, and what each import limit adds to it.",
            _explain_price,
            AreaOptions,
            needs_result=True,
        ),
    ),
    explainers=(Explainer("areas", _price, by_period=False),),
    previews=(Preview("demand_curves", charts.demand_preview),),
    unused=("profiles", "period_hours", "mip_gap", "solver"),
    no_model="The auction finds the prices at which supply meets sloping demand curves, area by area. That is an "
    "equilibrium, and not a linear or integer program.",
    own_solver="The auction is cleared exactly by Switchyard's own method, which needs no solver.",
)
